"""A verdict on a claim, and the ways in which an experiment gets one."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ntrlib.checks.findings.explanation import Explanation
from ntrlib.comparison import Comparison
from ntrlib.comparison.agreement import mean_ratio

PROVED, ATTACKED, SEEN = EVIDENCE = "proved", "survived attack", "seen in runs"
STANDINGS = (*EVIDENCE, "fails", "undecided")


def loose(value: float, spec: str = ".0f") -> str:
    """A figure whose digits may depend on the processor. Notebook validation holds it to a recorded range."""
    return f"~{value:{spec}}"


class Verdict(NamedTuple):
    """A line of a paper's verdict box."""

    name: str
    statement: str
    verdict: str  # "holds", "fails", "inconclusive" or "not exercised"
    detail: str
    kind: str = "experiment"
    counterexample: str = ""
    evidence: str = SEEN  # the strongest that there is, if the claim holds
    outcome: str = ""  # the verdict as measured, if a gap that we filled makes it inconclusive
    explanation: Explanation | None = None  # of the counterexample
    rests_on: tuple[str, ...] = ()  # the claims that fail, and that its proof uses

    @property
    def standing(self) -> str:
        """One of `STANDINGS`."""
        return {"holds": self.evidence, "fails": "fails"}.get(self.verdict, "undecided")

    def resting_on(self, failed: Sequence[str]) -> "Verdict":
        if not failed:
            return self
        return self._replace(rests_on=tuple(failed), detail=f"{self.detail}. The argument for it {rests(failed)}")


def rests(failed: Sequence[str]) -> str:
    return f"rests on {' and '.join(failed)}, which {'fails' if len(failed) == 1 else 'fail'}"


def experiment(name: str, statement: str, holds: Any, detail: str) -> Verdict:
    """A claim that a computation settles. `detail` says what was measured."""
    return Verdict(name, statement, "holds" if holds else "fails", detail)


def decided(name: str, statement: str, ratios: Any, problems: Any = None, what: str = "cost ratio") -> Verdict:
    """A claim that the ratios are below 1. It is inconclusive if their 95% interval, by problem, contains 1."""
    mean, low, high = mean_ratio(ratios, problems)
    labels = np.arange(np.size(ratios)) if problems is None else np.ravel(problems)
    given, compared = np.unique(labels).size, np.unique(labels[~np.isnan(ratios)]).size
    count = given if compared == given else f"{loose(compared)} of {given}"  # rounding may change which are left out
    detail = f"{what} {loose(mean, '.2f')}, from {loose(low, '.2f')} to {loose(high, '.2f')}"
    verdict = "holds" if high < 1 else "fails" if low > 1 else "inconclusive"
    return Verdict(name, statement, verdict, f"{detail}, over {count} problems")


def contest(
    name: str, statement: str, comparison: Comparison, *pairs: tuple[str, str], problems: Any = None
) -> Verdict:
    """A claim that the first method of each pair is the cheaper: like for like, and with failures charged."""
    ratios = [comparison.ratios(*pair, charged=True) for pair in pairs]
    labels = np.tile(comparison.problems if problems is None else problems, len(pairs))
    return decided(name, statement, np.concatenate(ratios), labels)


def untestable(name: str, statement: str, reason: str) -> Verdict:
    """A claim that is listed, and that no run can test."""
    return Verdict(name, statement, "not exercised", reason, "no run can test it")

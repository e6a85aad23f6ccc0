"""A verdict on a claim, and the ways in which an experiment gets one."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ntrlib.checks.findings.explanation import Explanation
from ntrlib.checks.findings.verdicts import ClaimVerdict
from ntrlib.comparison import Comparison
from ntrlib.comparison.agreement import mean_ratio


class Standing(StrEnum):
    """Where a paper's claim stands. The first three are the evidence for one that holds, the strongest first."""

    PROVED = "proved"
    """It holds for every k, over the ranges that the proof covers."""
    SURVIVED_ATTACK = "survived attack"
    """A search for a counterexample met its premises, and found none."""
    SEEN_IN_RUNS = "seen in runs"
    """It held in ordinary runs, or in an experiment."""
    FAILS = "fails"
    """It is false as printed: a run or a measurement contradicts it."""
    UNDECIDED = "undecided"
    """The evidence is inconclusive, or no run exercised the claim."""
    TEXT_MISSING = "text missing"
    """Our copy of the paper lacks the text that the claim is about, so we do not judge it."""

    __repr__ = str.__repr__  # inside a tuple or a dict too, it prints as the plain string


EVIDENCE = Standing.PROVED, Standing.SURVIVED_ATTACK, Standing.SEEN_IN_RUNS
STANDINGS = tuple(Standing)
PROVED, ATTACKED, SEEN = EVIDENCE  # the names that earlier releases import


def loose(value: float, spec: str = ".0f") -> str:
    """Format a `value` whose digits may depend on the processor, by the format `spec` and after a tilde.

    Notebook validation holds such a figure to a recorded range.
    """
    return f"~{value:{spec}}"


class Verdict(NamedTuple):
    """A line of a paper's verdict box: a claim, its `ClaimVerdict` and the evidence."""

    name: str
    statement: str
    verdict: ClaimVerdict
    detail: str
    kind: str = "experiment"
    counterexample: str = ""
    evidence: Standing = Standing.SEEN_IN_RUNS  # the strongest that there is, if the claim holds
    outcome: ClaimVerdict | Literal[""] = ""  # the verdict as measured, if a gap that we filled makes it inconclusive
    explanation: Explanation | None = None  # of the counterexample
    rests_on: tuple[str, ...] = ()  # the claims that fail, and that its proof uses
    lacks_text: bool = False  # our copy of the paper does not have what the claim is about

    @property
    def standing(self) -> Standing:
        """The evidence for a claim that holds; otherwise whether it fails, is undecided, or cannot be judged."""
        if self.lacks_text:
            return Standing.TEXT_MISSING
        if self.verdict == ClaimVerdict.HOLDS:
            return self.evidence
        return Standing.FAILS if self.verdict == ClaimVerdict.FAILS else Standing.UNDECIDED

    def resting_on(self, failed: Sequence[str]) -> "Verdict":
        if not failed:
            return self
        return self._replace(rests_on=tuple(failed), detail=f"{self.detail}. The argument for it {rests(failed)}")


def rests(failed: Sequence[str]) -> str:
    return f"rests on {' and '.join(failed)}, which {'fails' if len(failed) == 1 else 'fail'}"


def experiment(name: str, statement: str, holds: object, detail: str) -> Verdict:
    """The `Verdict` on a claim that a computation settles.

    `name` and `statement` are the claim's, `holds` is whether it is true, and `detail` says what was measured.
    """
    return Verdict(name, statement, ClaimVerdict.HOLDS if holds else ClaimVerdict.FAILS, detail)


def decided(
    name: str, statement: str, ratios: ArrayLike, problems: ArrayLike | None = None, what: str = "cost ratio"
) -> Verdict:
    """The `Verdict` on a claim that the `ratios` are below 1. It is inconclusive if their 95% interval contains 1.

    `name` and `statement` are the claim's. `problems` labels each ratio, and those with one label are resampled
    together. `what` names the ratios in the verdict's detail.
    """
    mean, low, high = mean_ratio(ratios, problems)
    labels = np.arange(np.size(ratios)) if problems is None else np.ravel(problems)
    given, compared = np.unique(labels).size, np.unique(labels[~np.isnan(ratios)]).size
    count = given if compared == given else f"{loose(compared)} of {given}"  # rounding may change which are left out
    detail = f"{what} {loose(mean, '.2f')}, from {loose(low, '.2f')} to {loose(high, '.2f')}"
    verdict = ClaimVerdict.HOLDS if high < 1 else ClaimVerdict.FAILS if low > 1 else ClaimVerdict.INCONCLUSIVE
    return Verdict(name, statement, verdict, f"{detail}, over {count} problems")


def contest(
    name: str, statement: str, comparison: Comparison, *pairs: tuple[str, str], problems: ArrayLike | None = None
) -> Verdict:
    """The `Verdict` on a claim that the first method in each of the `pairs` is the cheaper in this `comparison`.

    Costs are like for like, with failures charged. `problems` may give the comparison's problems other labels, so that
    related ones count as one. `name` and `statement` are the claim's.
    """
    ratios = [comparison.ratios(*pair, charged=True) for pair in pairs]
    labels = np.tile(comparison.problems if problems is None else problems, len(pairs))
    return decided(name, statement, np.concatenate(ratios), labels)


def untestable(name: str, statement: str, reason: str) -> Verdict:
    """The `Verdict` on a claim, with this `name` and `statement`, that no run can test for the `reason` given."""
    return Verdict(name, statement, ClaimVerdict.NOT_EXERCISED, reason, "no run can test it")

"""What a paper's reproduction consists of, and its result."""

import csv
import tomllib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ntrlib.checks import Claim, Run, check
from ntrlib.comparison import Comparison
from ntrlib.core.arrays import Array
from ntrlib.reproductions.kit.cells import Cell, Shake, unshaken
from ntrlib.solver.method import Method

BETTER = 0.95  # one method beats another if it costs at most this share, in the geometric mean
_PACKAGE = Path(__file__).parents[2]
DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent  # a wheel, or a checkout


def read_csv(key: str, name: str) -> list[dict[str, str]]:
    with (DATA / "papers" / key / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def recorded_cells(key: str) -> dict[tuple[str, ...], dict[str, str]]:
    """The recorded rows, by `Cell.key`."""
    return {tuple(row.values())[:5]: row for row in read_csv(key, "recorded-cells.csv")}


def loose(value: float, spec: str = ".0f") -> str:
    """A figure whose digits may depend on the processor. Notebook validation masks what follows a tilde."""
    return f"~{value:{spec}}"


class Lemma(NamedTuple):
    """A paper's statement, the broken run on which its check must fail, and the runs it is checked on."""

    claim: Claim
    control: Callable[[], Run]
    runs: Callable[[], Sequence[Run]] | None = None  # by default the paper's
    kind: str = "check"  # or "evidence", for a statement about a limit


class Verdict(NamedTuple):
    """A line of a paper's verdict box."""

    name: str
    statement: str
    verdict: str
    detail: str
    kind: str = "experiment"
    counterexample: str = ""


def experiment(name: str, statement: str, holds: Any, detail: str) -> Verdict:
    return Verdict(name, statement, "holds" if holds else "fails", detail)


def cost_ratio(costs: Any, rival: Any) -> float:
    """The geometric mean of the ratios."""
    return float(np.exp(np.log(np.divide(costs, rival)).mean()))


def duel(name: str, statement: str, costs: Any, rival: Any) -> Verdict:
    """A claim that one method is cheaper than another. A failed run must come at the cost of its budget."""
    ratio, wins, losses = cost_ratio(costs, rival), np.less(costs, rival).sum(), np.less(rival, costs).sum()
    detail = f"cost ratio {loose(ratio, '.2f')} with {loose(wins)} wins and {loose(losses)} losses"
    return experiment(name, statement, ratio <= BETTER, f"{detail} in {np.size(costs)} pairs of runs")


def charged(comparison: Comparison) -> dict[str, Array]:
    """Each method's costs, where an unsolved problem costs the whole budget of 1,000 values and gradients."""
    return dict(zip(comparison.methods, comparison.costs().clip(max=2000).T))


def untestable(name: str, statement: str, reason: str) -> Verdict:
    return Verdict(name, statement, "not exercised", reason, "no run can test it")


@dataclass(frozen=True, eq=False)
class Paper:
    key: str
    build: Callable[..., Method]  # the method, from the paper's parameters
    lemmas: Sequence[Lemma]
    runs: Callable[[], Sequence[Run]]
    experiments: Callable[[], Iterable[Verdict]]
    cells: Callable[[Shake], Iterable[Cell]] = lambda shake: ()
    readings: Sequence[str] = ()  # methods that each try to regenerate the same published cells

    @cached_property
    def about(self) -> dict[str, Any]:
        """The citation, the assumptions and the errata."""
        return tomllib.loads((DATA / "papers" / self.key / "paper.toml").read_text(encoding="utf-8"))

    def claimed(self, verdicts: Iterable[Verdict]) -> list[Verdict]:
        """The verdicts on what the paper itself states. The others answer questions of our own."""
        own = self.about["own_questions"]
        return [verdict for verdict in verdicts if verdict.name not in own]

    @property
    def per_run(self) -> list[Claim]:
        """The claims that a single run on any problem can be held to."""
        return [lemma.claim for lemma in self.lemmas if lemma.runs is None and lemma.kind == "check"]

    def lemma(self, name: str) -> Lemma:
        return {lemma.claim.name: lemma for lemma in self.lemmas}[name]

    def runs_for(self, lemma: Lemma) -> Sequence[Run]:
        return (lemma.runs or self.runs)()

    def verdict(self, lemma: Lemma) -> Verdict:
        claim = lemma.claim
        found = check(claim, self.runs_for(lemma))
        detail = f"{loose(found.violations, ',')} of " if found.violations else ""
        margin = f"~(−{-found.margin:.2g})" if found.margin < 0 else loose(abs(found.margin), ".2g")
        detail += f"{loose(found.instances, ',')} instances; tightest margin {margin}"
        return Verdict(claim.name, claim.statement, found.verdict, detail, lemma.kind, str(found.counterexample or ""))


class Report(NamedTuple):
    key: str
    cells: list[Cell]
    verdicts: list[Verdict]

    def __repr__(self) -> str:
        return f"<Report {self.key}>"


def table_cells(paper: Paper) -> list[Cell]:
    """The regenerated cells. The fragile marks are the recorded ones, so all processors show the same."""
    cells = list(paper.cells(unshaken))
    rows = recorded_cells(paper.key) if cells else {}
    fragile = {place for place, row in rows.items() if row["fragile"] == "yes"}
    return [cell._replace(fragile=cell.key in fragile) for cell in cells]


@cache
def assess(paper: Paper) -> Report:
    return Report(paper.key, table_cells(paper), [*map(paper.verdict, paper.lemmas), *paper.experiments()])

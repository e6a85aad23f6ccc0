"""What a paper's reproduction consists of, and its result."""

import csv
import json
import tomllib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ntrlib.checks import Claim, Finding, Run, check, random_runs
from ntrlib.checks.hunting import GROUND, Case, Ranges
from ntrlib.comparison import Comparison
from ntrlib.comparison.agreement import mean_ratio
from ntrlib.core.arrays import Array
from ntrlib.reproductions.kit.cells import Cell, Shake, unshaken
from ntrlib.solver.method import Method

_PACKAGE = Path(__file__).parents[2]
DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent  # a wheel, or a checkout


def read_csv(key: str, name: str) -> list[dict[str, str]]:
    with (DATA / "papers" / key / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def recorded_cells(key: str) -> dict[tuple[str, ...], dict[str, str]]:
    """The recorded rows, by `Cell.key`. A paper without tables has none."""
    rows = read_csv(key, "recorded-cells.csv") if (DATA / "papers" / key / "recorded-cells.csv").exists() else []
    return {tuple(row.values())[:5]: row for row in rows}


def loose(value: float, spec: str = ".0f") -> str:
    """A figure whose digits may depend on the processor. Notebook validation holds it to a recorded range."""
    return f"~{value:{spec}}"


class Family(NamedTuple):
    """A method's builder, and the ranges over which random runs and hunts vary its parameters."""

    build: Callable[..., Method]
    ranges: Ranges

    def draw(self, rng: np.random.Generator) -> Method:
        def number(low: Any, high: Any) -> float:
            return int(rng.integers(low, high + 1)) if isinstance(low, int) else round(rng.uniform(low, high), 2)

        return self.build(**{name: number(*ends) for name, ends in self.ranges.items()})

    def runs(self, count: int = 45, **options: Any) -> list[Run]:
        return random_runs(self.draw, count, **options)


class Lemma(NamedTuple):
    """A statement, the near miss on which its check must fail, and the runs that it is checked on."""

    claim: Claim
    control: Callable[[], Run]
    runs: Callable[[], Sequence[Run]] | None = None  # by default the paper's
    kind: str = "check"  # or "evidence", for a statement about a limit, which a hunt's short runs cannot reach
    family: Family | None = None  # where to hunt; by default the paper's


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


def decided(name: str, statement: str, ratios: Any, problems: Any = None, what: str = "cost ratio") -> Verdict:
    """A claim that the ratios are below 1. It is inconclusive if their 95% interval, by problem, contains 1."""
    mean, low, high = mean_ratio(ratios, problems)
    count = np.unique((np.arange(np.size(ratios)) if problems is None else np.ravel(problems))[~np.isnan(ratios)]).size
    detail = f"{what} {loose(mean, '.2f')}, from {loose(low, '.2f')} to {loose(high, '.2f')}"
    verdict = "holds" if high < 1 else "fails" if low > 1 else "inconclusive"
    return Verdict(name, statement, verdict, f"{detail}, over {loose(count)} problems")


def contest(
    name: str, statement: str, comparison: Comparison, *pairs: tuple[str, str], problems: Any = None
) -> Verdict:
    """A claim that the first method of each pair is the cheaper: like for like, and with failures charged."""
    ratios = [comparison.ratios(*pair, charged=True) for pair in pairs]
    labels = np.tile(comparison.problems if problems is None else problems, len(pairs))
    return decided(name, statement, np.concatenate(ratios), labels)


def duel(name: str, statement: str, costs: Any, rival: Any, problems: Any = None) -> Verdict:
    """A claim that one method is cheaper than another. A failed run must come at the cost of its budget."""
    return decided(name, statement, np.ravel(np.divide(costs, rival)), problems)


def charged(comparison: Comparison) -> dict[str, Array]:
    """Each method's costs, where an unsolved problem costs the whole budget."""
    return dict(zip(comparison.methods, comparison.costs().clip(max=comparison.budget).T))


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
    family: Family | None = None

    @cached_property
    def about(self) -> dict[str, Any]:
        """The citation, the assumptions and the errata; whose each statement is, and the gaps that it hangs on."""
        about = tomllib.loads((DATA / "papers" / self.key / "paper.toml").read_text(encoding="utf-8"))
        return about | {"own_questions": about["apart"].get("Our own questions", [])}

    def claimed(self, verdicts: Iterable[Verdict]) -> list[Verdict]:
        """The verdicts on what the authors assert of their own algorithm."""
        return [verdict for verdict in verdicts if verdict.name in self.about["places"]]

    def fairly(self, verdict: Verdict) -> Verdict:
        """A failure that hangs on a gap that we filled is not the paper's."""
        excused = verdict.verdict == "fails" and verdict.name in self.about["gaps"]
        return verdict._replace(verdict="inconclusive") if excused else verdict

    @property
    def per_run(self) -> list[Claim]:
        """The claims that a single run on any problem can be held to."""
        return [lemma.claim for lemma in self.lemmas if lemma.runs is None and lemma.kind == "check"]

    def lemma(self, name: str) -> Lemma:
        return {lemma.claim.name: lemma for lemma in self.lemmas}[name]

    def family_of(self, lemma: Lemma) -> Family:
        return lemma.family or self.family or Family(self.build, {})

    @cached_property
    def hunted(self) -> dict[str, Run]:
        """For each lemma, the run at which its long hunt ended. The case is recorded, and run again here."""
        ground, found = {problem.name: problem for problem in GROUND}, {}
        rows = {row["claim"]: row for row in read_csv(self.key, "recorded-hunts.csv")}
        for lemma in self.lemmas:
            if row := rows.get(lemma.claim.name):
                problem = replace(ground[row["problem"]], x0=np.array(json.loads(row["x0"])))
                case = Case(problem, json.loads(row["parameters"]), int(row["steps"]))
                found[lemma.claim.name] = case.run(self.family_of(lemma).build)
        return found

    def runs_for(self, lemma: Lemma) -> Sequence[Run]:
        hunted = self.hunted.get(lemma.claim.name)
        return [*(lemma.runs or self.runs)(), *([hunted] if hunted else [])]

    def verdict(self, lemma: Lemma) -> Verdict:
        claim = lemma.claim
        found, hunted = check(claim, self.runs_for(lemma)), self.hunted.get(claim.name)
        detail = f"{loose(found.instances, ',')} instances meet the premises"
        if hunted:
            end = check(claim, [hunted])
            what = "margin on the hunt's counterexample" if end.violations else "least margin under the hunt"
            detail += f"; {what} {margin(end)}"
        example = str(found.counterexample or "")
        return self.fairly(Verdict(claim.name, claim.statement, found.verdict, detail, lemma.kind, example))


def margin(finding: Finding) -> str:
    """The tightest margin, which is 0 if it is within the allowance for rounding."""
    return loose(0 if abs(finding.margin) <= finding.claim.allowance else finding.margin, ".2g")


class Report(NamedTuple):
    key: str
    cells: list[Cell]
    verdicts: list[Verdict]

    def __repr__(self) -> str:
        return f"<Report {self.key}>"


@cache
def table_cells(paper: Paper) -> list[Cell]:
    """The regenerated cells. The fragile marks are the recorded ones, so all processors show the same."""
    fragile = {place for place, row in recorded_cells(paper.key).items() if row["fragile"] == "yes"}
    return [cell._replace(fragile=cell.key in fragile) for cell in paper.cells(unshaken)]


@cache
def experimented(paper: Paper) -> list[Verdict]:
    return list(map(paper.fairly, paper.experiments()))


@cache
def assess(paper: Paper) -> Report:
    return Report(paper.key, table_cells(paper), [*map(paper.verdict, paper.lemmas), *experimented(paper)])

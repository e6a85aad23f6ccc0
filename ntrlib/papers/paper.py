"""What a paper's reproduction consists of, and its result."""

import csv
import hashlib
import inspect
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from ntrlib.checks import Case, Claim, Run, near_misses
from ntrlib.checks.ranges import parse
from ntrlib.core.validate import known
from ntrlib.papers import about, lemmas
from ntrlib.papers._bundled import DATA
from ntrlib.papers.cells import Cell, Shake, unshaken
from ntrlib.papers.lemmas import Family, Lemma
from ntrlib.papers.verdicts import Verdict
from ntrlib.solver.method import Method


class Report(NamedTuple):
    key: str
    cells: list[Cell]
    verdicts: list[Verdict]
    folder: str = ""  # of a paper that is not one of ours

    def __repr__(self) -> str:
        return f"<Report {self.key}>"


@dataclass(frozen=True, eq=False, repr=False)
class Paper:
    """A folder, as `load` read it. `build` makes the method from the paper's parameters, and `code` is `method.py`."""

    key: str
    build: Callable[..., Method]
    lemmas: Sequence[Lemma]
    runs: Callable[[], Sequence[Run]]
    experiments: Callable[[], Iterable[Verdict]]
    cells: Callable[[Shake], Iterable[Cell]] = lambda shake: ()
    readings: Sequence[str] = ()
    family: Family | None = None
    folder: Path | None = None
    code: Any = None
    tables: Any = None

    def __repr__(self) -> str:
        return f"<Paper: {self.about['title']}>"

    @property
    def home(self) -> Path:
        return self.folder or DATA / "papers" / self.key

    @property
    def is_ours(self) -> bool:
        return self.home.parent == DATA / "papers"

    @cached_property
    def about(self) -> dict[str, Any]:
        """What `paper.toml` says."""
        return about.read(self.home, self.key)

    @property
    def remarks(self) -> list[str]:
        """What is no error, and may be a slip."""
        defaults = {name: each.default for name, each in inspect.signature(self.build).parameters.items()}
        return [*self.outside(defaults, "the default {} of build()"), *self.tables.remarks]

    def outside(self, values: Mapping[str, Any], subject: str = "{}") -> list[str]:
        """A remark on each value that the verdicts do not cover."""
        return [
            f"{subject.format(f'{name} = {value}')} is outside its range in paper.toml, which the verdicts cover"
            for name, allowed in parse(self.about["ranges"]).items()
            if isinstance(value := values.get(name), Real)
            and not (value in allowed if isinstance(allowed, list) else allowed.holds(float(value)))
        ]

    @cached_property
    def digest(self) -> str:
        """Changes with the code or the ranges, but not with comments or layout."""
        sources = [path.read_text("utf-8-sig", "replace") for path in sorted(self.home.glob("*.py"))]
        text = re.sub(r"(?m)(^|  )\s*# .*|\s+", "", "\n".join([*sources, repr(self.about["ranges"])]))
        return hashlib.sha256(text.encode()).hexdigest()[:12]

    def recorded(self, name: str) -> list[dict[str, str]]:
        """The rows of recorded-cells.csv, -hunts or -claims, if there is such a file."""
        path = self.home / f"recorded-{name}.csv"
        lines = path.read_text("utf-8-sig").splitlines(keepends=True) if path.is_file() else []
        return [{key: str(text).removeprefix("'") for key, text in row.items()} for row in csv.DictReader(lines)]

    def recorded_cells(self) -> dict[tuple[str, ...], dict[str, str]]:
        return {tuple(row.values())[:5]: row for row in self.recorded("cells")}

    def claimed(self, verdicts: Iterable[Verdict]) -> list[Verdict]:
        """The verdicts on what the authors assert of their own algorithm."""
        return [v for v in verdicts if "apart" not in self.about["claims"].get(v.name, ())]

    def fairly(self, verdict: Verdict) -> Verdict:
        """An outcome that hangs on a gap that we filled is not the paper's, whichever way it goes."""
        if verdict.verdict in ("holds", "fails") and verdict.name in self.about["gaps"]:
            return verdict._replace(verdict="inconclusive", outcome=verdict.verdict)
        return verdict

    @property
    def per_run(self) -> list[Claim]:
        """The claims that a single run on any problem can be held to."""
        return [lemma.claim for lemma in self.lemmas if lemma.runs is None and lemma.kind == "check"]

    def lemma(self, name: str) -> Lemma:
        by_name = {lemma.claim.name: lemma for lemma in self.lemmas}
        known("claim", name, by_name)
        return by_name[name]

    def family_of(self, lemma: Lemma) -> Family:
        return lemma.family or self.family or Family(self.build, {})

    def proof(self, lemma: Lemma) -> Any:
        return _proof(self, lemma.claim, self.lemmas.index(self.lemma(lemma.claim.name)))

    def attacks(self, lemma: Lemma) -> bool:
        proof = self.proof(lemma)
        return lemma.kind == "check" and lemma.attack is not False and not (proof and proof.verdict == "proved")

    def case(self, lemma: Lemma, recorded: bool = True) -> Case | None:
        """Where the attack ends: the recorded one while the code is what it attacked, or else a short one now."""
        if not self.attacks(lemma):
            return None
        for row in self.recorded("hunts") if recorded else ():
            if (row["claim"], row.get("code")) == (lemma.claim.name, self.digest):
                problems = lemma.attack.get("problems", ()) if not isinstance(lemma.attack, bool) else ()
                return Case.from_json(row["case"], problems)
        return lemmas.attack(lemma, self.family_of(lemma))

    @cached_property
    def hunted(self) -> dict[str, Run]:
        """For each lemma that is attacked, the run at which the attack ends."""
        cases = ((lemma, self.case(lemma)) for lemma in self.lemmas)
        return {lemma.claim.name: case.run(self.family_of(lemma).build) for lemma, case in cases if case}

    def runs_for(self, lemma: Lemma) -> Sequence[Run]:
        case = self.case(lemma)
        return [*(lemma.runs or self.runs)(), *([case.run(self.family_of(lemma).build)] if case else [])]

    def near_miss(self, lemma: Lemma) -> Callable[[], Run] | None:
        return lemma.control or near_misses.breaking(lemma.claim, self.family_of(lemma).build())

    def verdict(self, lemma: Lemma, recorded: bool = True) -> Verdict:
        evidence = self.proof(lemma), self.case(lemma, recorded), self.family_of(lemma), (lemma.runs or self.runs)()
        return self.fairly(lemmas.judge(lemma, *evidence))


@cache
def _proof(paper: Paper, claim: Claim, index: int) -> Any:
    lemma = paper.lemmas[index]._replace(claim=claim)
    return lemmas.proof(lemma, paper.family_of(lemma))


@cache
def table_cells(paper: Paper) -> list[Cell]:
    """The regenerated cells. The fragile marks are the recorded ones, so all processors show the same."""
    fragile = {place for place, row in paper.recorded_cells().items() if row["fragile"] == "yes"}
    return [cell._replace(fragile=cell.key in fragile) for cell in paper.cells(unshaken)]


@cache
def experimented(paper: Paper) -> list[Verdict]:
    return list(map(paper.fairly, paper.experiments()))


@cache
def assess(paper: Paper) -> Report:
    """Regenerate the tables, prove or attack the lemmas, and run the experiments."""
    cells, experiments = table_cells(paper), experimented(paper)
    names = Counter([*(lemma.claim.name for lemma in paper.lemmas), *(verdict.name for verdict in experiments)])
    if repeated := [name for name, count in names.items() if count > 1]:
        raise ValueError(f"{paper.home / 'method.py'} has two claims named {repeated[0]!r}")
    for name in about.mentioned(paper.about):
        known("claim in paper.toml", name, names)
    verdicts = [*map(paper.verdict, paper.lemmas), *experiments]
    return Report(paper.key, cells, verdicts, "" if paper.is_ours else str(paper.home))

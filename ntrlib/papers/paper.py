"""What a paper's reproduction consists of, and its result."""

import csv
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from ntrlib.checks import Case, Claim, Convergence, Proof, Run
from ntrlib.checks.claims.ranges import defaults, holds, parse, whole_ends
from ntrlib.checks.controls import near_misses
from ntrlib.checks.findings.verdicts import ClaimVerdict, ProofVerdict
from ntrlib.core.validate import known
from ntrlib.papers import about, lemmas
from ntrlib.papers._bundled import DATA
from ntrlib.papers.cells import Cell, Shake, unshaken
from ntrlib.papers.lemmas import Attack, Evidence, Family, Lemma, theorem_of
from ntrlib.papers.verdicts import Standing, Verdict
from ntrlib.solver.method import Method
from ntrlib.user_code.identity import Digests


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
        outside = self.outside(defaults(self.build), "the default {} of build()")
        return [*whole_ends(self.build, self.about["ranges"]), *outside, *self.tables.remarks]

    def outside(self, values: Mapping[str, Any], subject: str = "{}") -> list[str]:
        """A remark on each value that the verdicts do not cover."""
        return [
            f"{subject.format(f'{name} = {value}')} is outside its range in paper.toml, which the verdicts cover"
            for name, allowed in parse(self.about["ranges"]).items()
            if isinstance(value := values.get(name), Real) and not holds(allowed, value)
        ]

    def digest_of(self, lemma: Lemma) -> str:
        """Changes when the lemma's proof or attack must be made again."""
        return lemmas.digest(lemma, self.family_of(lemma))

    @property
    def digest(self) -> str:
        """Changes when that of any lemma does."""
        return Digests()([self.digest_of(lemma) for lemma in self.lemmas])[:12]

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

    def repaired(self, standings: Mapping[str, str]) -> set[str]:
        """The claims that fail, by these `standings`, and have a repair that is proved."""
        proved = (entry for name, entry in self.about["claims"].items() if standings.get(name) == Standing.PROVED)
        mended = (entry["repairs"] for entry in proved if "repairs" in entry)
        return {name for name in mended if standings.get(name) == Standing.FAILS}

    def fairly(self, verdict: Verdict) -> Verdict:
        """An outcome that hangs on a gap that we filled is not the paper's, whichever way it goes."""
        verdict = verdict._replace(lacks_text=verdict.name in self.about["missing"])
        if verdict.verdict in (ClaimVerdict.HOLDS, ClaimVerdict.FAILS) and verdict.name in self.about["gaps"]:
            return verdict._replace(verdict=ClaimVerdict.INCONCLUSIVE, outcome=verdict.verdict)
        return verdict

    @property
    def per_run(self) -> list[Claim]:
        """The claims that a single run on any problem can be held to."""
        return [lemma.claim for lemma in self.lemmas if lemma.runs is None and _is_on_runs(lemma)]

    def lemma(self, name: str) -> Lemma:
        by_name = {lemma.claim.name: lemma for lemma in self.lemmas}
        known("claim", name, by_name)
        return by_name[name]

    def family_of(self, lemma: Lemma) -> Family:
        return lemma.family or self.family or Family(self.build, {})

    @cached_property
    def _made(self) -> dict[tuple, Any]:
        """The proofs and the attacks that this process has made, by what they depend on."""
        return {}

    def _once(self, kind: str, lemma: Lemma, digest: str, make: Callable[[Lemma, Family], Any]) -> Any:
        key = kind, lemma.claim.name, lemma.claim.statement, digest
        if key not in self._made:
            self._made[key] = make(lemma, self.family_of(lemma))
        return self._made[key]

    def proof(self, lemma: Lemma) -> Proof | Convergence | None:
        if not (check := theorem_of(lemma)):
            return self._once("proof", lemma, self.digest_of(lemma), lemmas.proof)
        family = self.family_of(lemma)
        key = "theorem", Digests()((lemmas.covered(lemma, family), check.counting))  # its facts share one proof
        if key not in self._made:
            self._made[key] = lemmas.proof(lemma, family)
        return self._made[key]

    def attacks(self, lemma: Lemma) -> bool:
        return _is_attacked(lemma, self.proof(lemma))

    def _recorded_attack(self, lemma: Lemma, digest: str) -> Attack | None:
        for row in self.recorded("hunts"):
            if (row["claim"], row.get("code")) == (lemma.claim.name, digest):
                return Attack(_read_case(lemma, row["case"]), int(row["runs"]), int(row["steps"]), is_recorded=True)
        return None

    def evidence(self, lemma: Lemma, recorded: bool = True) -> Evidence:
        """The proof; failing that, the recorded attack while the code is what it attacked, or else a fresh one."""
        digest, own = self.digest_of(lemma), self.lemma(lemma.claim.name)
        own_digest = digest if lemma.claim.inequalities is own.claim.inequalities else self.digest_of(own)
        proof = self.proof(lemma) if theorem_of(lemma) else self._once("proof", lemma, digest, lemmas.proof)
        is_edited = digest != own_digest
        if not _is_attacked(lemma, proof):
            return Evidence(proof, None, is_edited)
        earlier = self._recorded_attack(own, own_digest) if recorded else None
        if is_edited:
            attack = partial(lemmas.attack_edit, closest=earlier.case if earlier else None)
            return Evidence(proof, self._once("attack on an edit", lemma, digest, attack), is_edited)
        return Evidence(proof, earlier or self._once("attack", lemma, digest, lemmas.attack))

    def case(self, lemma: Lemma, recorded: bool = True) -> Case | None:
        """Where the attack ends."""
        attack = self.evidence(lemma, recorded).attack
        return attack.case if attack else None

    def repeat(self, name: str, case: str) -> Run:
        """The run of a case, as `Case.to_json` wrote it, from an attack on the lemma of this name."""
        lemma = self.lemma(name)
        return _read_case(lemma, case).run(self.family_of(lemma).build)

    @cached_property
    def hunted(self) -> dict[str, Run]:
        """For each lemma that is attacked, the run at which the attack ends."""
        cases = ((lemma, self.case(lemma)) for lemma in self.lemmas)
        return {lemma.claim.name: case.run(self.family_of(lemma).build) for lemma, case in cases if case}

    def runs_for(self, lemma: Lemma) -> Sequence[Run]:
        """The ordinary runs, and last the one at which the attack ends, or which refutes a theorem."""
        case, family = self.case(lemma), self.family_of(lemma)
        last = [case.run(family.build)] if case else []
        if theorem_of(lemma) and (cycle := getattr(self.proof(lemma), "counterexample", None)):
            last = [cycle.run(lemmas.covered(lemma, family).build)]
        return [*(lemma.runs or self.runs)(), *last]

    def near_miss(self, lemma: Lemma) -> Callable[[], Run] | None:
        if theorem_of(lemma):  # it is no check on runs
            return None
        return lemma.control or near_misses.breaking(lemma.claim, self.family_of(lemma).build())

    def judge(self, lemma: Lemma, recorded: bool = True) -> Verdict:
        """What becomes of the lemma's check, with no regard to other claims."""
        evidence = self.evidence(lemma, recorded)
        if (check := theorem_of(lemma)) and isinstance(evidence.proof, Convergence):
            found = check.verdict(lemma.claim, evidence.proof)
        else:
            found = lemmas.judge(lemma, evidence, self.family_of(lemma), (lemma.runs or self.runs)())
        if found.verdict in (ClaimVerdict.HOLDS, ClaimVerdict.FAILS) and (given := self.about["given"].get(found.name)):
            found = found._replace(detail=f"given {given}: {found.detail}")
        if not evidence.is_edited:
            return self.fairly(found)
        # A gap of ours excuses the paper's statement, and not a check that the reader has changed.
        found = found._replace(detail=f"this is your own check, which differs from the paper's: {found.detail}")
        return found if found.verdict == ClaimVerdict.FAILS else self.fairly(found)

    def in_context(self, verdict: Verdict, known: Iterable[Verdict] = ()) -> Verdict:
        """With the failed claims that it rests on. Those whose verdicts are not `known` are judged now."""
        found = {each.name: each for each in known}
        by_name = {lemma.claim.name: lemma for lemma in self.lemmas}

        def fails(name: str) -> bool:
            if name in found:
                return found[name].verdict == ClaimVerdict.FAILS
            if name in by_name:
                return self.judge(by_name[name]).verdict == ClaimVerdict.FAILS
            return any((each.name, each.verdict) == (name, ClaimVerdict.FAILS) for each in experimented(self))

        return verdict.resting_on(about.failed_supports(self.about["claims"], verdict.name, fails))

    def verdict(self, lemma: Lemma, recorded: bool = True) -> Verdict:
        return self.in_context(self.judge(lemma, recorded))


def _is_on_runs(lemma: Lemma) -> bool:
    return lemma.kind == "check" and not theorem_of(lemma)


def _is_attacked(lemma: Lemma, proof: Proof | Convergence | None) -> bool:
    return _is_on_runs(lemma) and lemma.attack is not False and not (proof and proof.verdict == ProofVerdict.PROVED)


def _read_case(lemma: Lemma, text: str) -> Case:
    return Case.from_json(text, () if isinstance(lemma.attack, bool) else lemma.attack.get("problems", ()))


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
    alone = [*map(paper.judge, paper.lemmas), *experiments]
    verdicts = [paper.in_context(verdict, alone) for verdict in alone]
    return Report(paper.key, cells, verdicts, "" if paper.is_ours else str(paper.home))

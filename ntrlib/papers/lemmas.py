"""A lemma, the methods that it speaks of, and the strongest evidence that it allows."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from ntrlib import checks
from ntrlib.checks import Case, Claim, Convergence, Finding, Hypotheses, Proof, Run, check, random_runs
from ntrlib.checks.claims.ranges import Domain, Interval, Ranges, defaults, holds, parse, whole_ends
from ntrlib.checks.convergence.cycles import STATEMENT
from ntrlib.checks.convergence.deciding import Goal, decide
from ntrlib.checks.findings.explaining import explain, on_problem, with_parameters, with_parts
from ntrlib.checks.findings.explanation import Explanation
from ntrlib.checks.findings.verdicts import ClaimVerdict, ProofVerdict
from ntrlib.checks.proofs.second_opinion import violations
from ntrlib.papers.theorems import Fact, Theorem
from ntrlib.papers.verdicts import Standing, Verdict, loose
from ntrlib.solver.method import Method
from ntrlib.user_code.identity import Digests

PROOF_EFFORT = 3  # a paper's ranges are wide, and its verdicts should not hang on the version of z3
EDIT_EFFORT = 3  # of the last attack on an edited check
EQUAL = 1e-9  # a smaller margin is rounding
SPAN = 5.0  # how far a random parameter goes towards an infinite end
DRAWS = 100  # printed ranges may overlap what the method forbids, such as θ ≥ σ


class Family(NamedTuple):
    """The methods that a statement speaks of.

    `build` makes one from keywords, `ranges` gives each keyword's range as for `checks.prove`, and `within` is what the
    hypotheses leave open.
    """

    build: Callable[..., Method]
    ranges: Ranges
    within: Hypotheses | None = None

    def draw(self, rng: np.random.Generator) -> Method:
        def value(allowed: Domain) -> Any:
            if not isinstance(allowed, Interval):
                return allowed[rng.integers(len(allowed))]
            low = allowed.low if allowed.low > -math.inf else min(allowed.high, 0) - SPAN
            number = rng.uniform(low, allowed.high if allowed.high < math.inf else low + SPAN)
            return round(number, 2) if allowed.holds(round(number, 2)) else number

        def once() -> Method:
            return self.build(**{name: value(allowed) for name, allowed in parse(self.ranges).items()})

        for _ in range(DRAWS):
            with suppress(ValueError):
                return once()
        return once()

    def runs(self, count: int = 45, **options: Any) -> list[Run]:
        """Runs from seeded random starts, each with its own parameters."""
        return random_runs(self.draw, count, **options)


class Lemma(NamedTuple):
    """A `claim`, with whatever its checking needs beyond the paper's defaults.

    - `control`: gives the near miss, a run on which the check must fail. By default it is a stock one.
    - `runs`: gives the ordinary runs to check it on.
    - `kind`: "check", or "evidence" for a statement such as a rate, which only runs can suggest.
    - `family`: the methods that it speaks of.
    - `proof`: False for none; or other ranges to cover; or a `Family`, whose `within` lets the proof read the model and
      the step.
    - `attack`: False for none, or keywords for `checks.hunt`, such as `steps`.
    """

    claim: Claim
    control: Callable[[], Run] | None = None
    runs: Callable[[], Sequence[Run]] | None = None
    kind: Literal["check", "evidence"] = "check"
    family: Family | None = None
    proof: Ranges | Family | bool = True
    attack: Mapping[str, Any] | bool = True


def theorem(name: str, statement: str = STATEMENT, family: Family | None = None, *, fact: Fact | None = None) -> Lemma:
    """The `Lemma` that the method converges, for `checks.converges` to decide.

    `name` and `statement` are those of its claim. It is decided on the paper's ranges, or on this `family`. With
    `fact`, it is only one part of the proof: the radius's "floor", the end of the "rejections", or the "ceiling".
    """
    return Lemma(Claim(name, statement, Theorem(fact)), proof=family or True)


def theorem_of(lemma: Lemma) -> Theorem | None:
    """None for any other claim, and for a theorem whose check a reader has replaced."""
    decided = lemma.claim.inequalities
    return decided if isinstance(decided, Theorem) else None


class Attack(NamedTuple):
    """The case on which a hunt ended, and the runs and steps that it tried."""

    case: Case
    runs: int
    steps: int
    is_recorded: bool = False  # a search that is made now may take another path under other rounding


class Evidence(NamedTuple):
    proof: Proof | Convergence | None
    attack: Attack | None
    is_edited: bool = False  # whether the check differs from the paper's


def digest(lemma: Lemma, family: Family) -> str:
    """Changes with anything that a proof or an attack depends on: the check, its helpers, the method and the solver."""
    claim = lemma.claim
    settings = claim.allowance, lemma.kind, lemma.proof, lemma.attack
    decided = theorem_of(lemma)  # its check reaches the prover, on which nothing that is recorded depends
    return Digests(portable=True)((vars(decided) if decided else claim.inequalities, settings, family, Claim, Case))[
        :12
    ]


def covered(lemma: Lemma, family: Family) -> Family:
    """What a proof is to cover. The hypotheses of the paper's attacks serve a theorem too, and no other proof."""
    if isinstance(lemma.proof, Family):
        return lemma.proof
    ranges = family.ranges if isinstance(lemma.proof, bool) else lemma.proof
    return Family(family.build, ranges, family.within if theorem_of(lemma) else None)


def proof(lemma: Lemma, family: Family) -> Proof | Convergence | None:
    if lemma.kind != "check" or lemma.proof is False:
        return None
    build, ranges, within = covered(lemma, family)
    found: Proof | Convergence
    if decided := theorem_of(lemma):
        found = decide(build, parse(ranges), within, PROOF_EFFORT, Goal(decided.counting, decided.counted))
    else:
        found = checks.prove(lemma.claim, build, parse(ranges), effort=PROOF_EFFORT, within=within)
    return replace(found, remarks=tuple(whole_ends(build, ranges)))


def attack(lemma: Lemma, family: Family, effort: int = 1, seed: int = 0) -> Attack:
    """`effort` multiplies the hunt's runs, and `seed` is added to its own."""
    settings: dict[str, Any] = {"runs": 200, "seed": 0, **({} if isinstance(lemma.attack, bool) else lemma.attack)}
    settings["runs"] *= effort
    settings["seed"] += seed
    found = checks.hunt(lemma.claim, family.build, parse(family.ranges), within=family.within, **settings)
    return Attack(found.case, found.runs, found.steps)


def attack_edit(lemma: Lemma, family: Family, closest: Case | None) -> Attack:
    """A check that a reader has edited is likely to be false, so it meets several attacks, until one breaks it.

    `closest` is the case on which the paper's own check came nearest to failing.
    """

    def attacks() -> Iterator[Attack]:
        yield attack(lemma, family)
        usual = defaults(family.build)
        others = {name: each for name, each in parse(family.ranges).items() if not holds(each, usual.get(name))}
        yield attack(lemma, family._replace(ranges=others), seed=1)  # with the paper's own parameters
        if closest:
            yield Attack(closest, 1, len(closest.run(family.build).trace))
        yield attack(lemma, family, EDIT_EFFORT, seed=2)

    made: list[tuple[float, Attack]] = []
    for each in attacks():
        finding = check(lemma.claim, [each.case.run(family.build)])
        made.append((finding.margin, each))
        if finding.violations:
            break
    _, nearest = min(made, key=lambda pair: pair[0])
    return Attack(nearest.case, sum(each.runs for _, each in made), sum(each.steps for _, each in made))


def _broken(found: Verdict, subject: str, explanation: Explanation, counterexample: str) -> Verdict:
    detail = f"{subject} breaks it {explanation.place}, where it asks for {explanation.demand}"
    return found._replace(
        verdict=ClaimVerdict.FAILS, detail=detail, counterexample=counterexample, explanation=explanation
    )


def _survival(attack: Attack, attacked: Finding) -> str:
    """What was tried, and how near it came."""

    def shown(value: float, spec: str) -> str:
        return format(value, spec) if attack.is_recorded else loose(value, spec)

    tried = f"no counterexample in {shown(attack.runs, ',')} runs with {shown(attack.steps, ',')} steps in all"
    if attacked.margin <= EQUAL:
        return f"{tried}; at the closest, the two sides were equal"
    return f"{tried}; at the closest, the two sides were {shown(100 * attacked.margin, '.2g')}% apart"


def judge(lemma: Lemma, evidence: Evidence, family: Family, runs: Sequence[Run]) -> Verdict:
    """A claim fails only on a run of the real loop. Short of that it gets the strongest evidence that there is."""
    claim, proof, attack = lemma.claim, evidence.proof, evidence.attack
    assert not isinstance(proof, Convergence)
    found = Verdict(claim.name, claim.statement, ClaimVerdict.HOLDS, "", lemma.kind)
    attacked = check(claim, [attack.case.run(family.build)] if attack else [])
    if attack and attacked.counterexample:
        run, case = attacked.counterexample.run, attack.case
        setting = on_problem(run, with_parameters(case.parameters, defaults(family.build)))
        repeat = ""
        with suppress(ValueError):  # its parameters are not plain data
            repeat = f"run = paper.repeat({claim.name!r}, {case.to_json()!r})"
        return _broken(found, "the attack", explain(claim, run, setting, repeat), str(case))

    is_proved = bool(proof and proof.verdict == ProofVerdict.PROVED)
    findings = [check(claim, [run]) for run in runs]
    # What is proved in real arithmetic fails only by more than rounding.
    breaking = [run for run, each in zip(runs, findings) if each.violations]
    breaking = [run for run in breaking if not is_proved or violations(claim, run)[0]]
    if example := check(claim, breaking).counterexample:
        setting = on_problem(example.run, with_parts(example.run.method, family.build()))
        number = next(i for i, run in enumerate(runs) if run is example.run)
        repeat = f"run = paper.runs_for(paper.lemma({claim.name!r}))[{number}]"
        return _broken(found, "a run", explain(claim, example.run, setting, repeat), str(example))

    ordinary = f"It also held in {len(runs)} ordinary run{'' if len(runs) == 1 else 's'}"
    if proof and proof.verdict == ProofVerdict.REFUTED:
        detail = "values that pass the acceptance test break it, but no run that we found"
        explanation = replace(proof.explanation, repeat="") if proof.explanation else None
        return found._replace(verdict=ClaimVerdict.INCONCLUSIVE, detail=detail, explanation=explanation)
    if proof and is_proved:
        return found._replace(
            evidence=Standing.PROVED, detail=". ".join([f"for {proof.covers}", *proof.remarks, ordinary])
        )
    if attack and attacked.instances:
        sentences = [_survival(attack, attacked), ordinary]
        if proof and proof.verdict == ProofVerdict.BOUNDED:
            sentences.append(f"No values at all break it within {proof.steps} steps, which is {proof.reason}")
        return found._replace(evidence=Standing.SURVIVED_ATTACK, detail=". ".join(sentences))
    if met := sum(each.instances > 0 for each in findings):
        return found._replace(
            evidence=Standing.SEEN_IN_RUNS,
            detail=f"{met} of {len(runs)} runs met its premises, and it held in all {met}",
        )
    hint = f"; {proof.reason}" if proof and proof.reason else ""  # it may say why no premise is met
    return found._replace(
        verdict=ClaimVerdict.NOT_EXERCISED,
        evidence=Standing.SEEN_IN_RUNS,
        detail=f"none of {len(runs)} runs met its premises{hint}",
    )

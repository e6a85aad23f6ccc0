"""A lemma, the methods that it speaks of, and the strongest evidence that it allows."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ntrlib import checks
from ntrlib.checks import Case, Claim, Finding, Hypotheses, Run, check, random_runs
from ntrlib.checks.ranges import Interval, Ranges, parse
from ntrlib.papers.verdicts import ATTACKED, PROVED, SEEN, Verdict, loose
from ntrlib.solver.method import Method

SPAN = 5.0  # how far a random parameter goes towards an infinite end
DRAWS = 100  # printed ranges may overlap what the method forbids, such as θ ≥ σ


class Family(NamedTuple):
    """The methods that a statement speaks of: a builder, its parameters' ranges, and what the hypotheses leave open."""

    build: Callable[..., Method]
    ranges: Ranges
    within: Hypotheses | None = None

    def draw(self, rng: np.random.Generator) -> Method:
        def value(allowed: Interval | list[Any]) -> Any:
            if isinstance(allowed, list):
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
    """A claim, with whatever its checking needs beyond the paper's defaults."""

    claim: Claim
    control: Callable[[], Run] | None = None  # the near miss, on which the check must fail; by default a stock one
    runs: Callable[[], Sequence[Run]] | None = None
    kind: str = "check"  # or "evidence", for a statement such as a rate, which only runs can suggest
    family: Family | None = None
    proof: Ranges | bool = True  # False if the claim needs more than the acceptance test; or other ranges to cover
    attack: Mapping[str, Any] | bool = True  # or keywords for `hunt`, such as steps


def margin(finding: Finding) -> str:
    """The tightest margin, which is 0 if it is within the allowance for rounding."""
    return loose(0 if abs(finding.margin) <= finding.claim.allowance else finding.margin, ".2g")


def proof(lemma: Lemma, family: Family) -> Any:
    if lemma.kind != "check" or lemma.proof is False:
        return None
    return checks.prove(lemma.claim, family.build, family.ranges if lemma.proof is True else lemma.proof)


def attack(lemma: Lemma, family: Family, effort: int = 1) -> Case:
    """The case on which a hunt ends. `effort` multiplies its runs."""
    settings: dict[str, Any] = {"runs": 200, **({} if isinstance(lemma.attack, bool) else lemma.attack)}
    settings["runs"] *= effort
    return checks.hunt(lemma.claim, family.build, family.ranges, within=family.within, **settings).case


def judge(lemma: Lemma, proof: Any, case: Case | None, family: Family, runs: Sequence[Run]) -> Verdict:
    """A claim fails only on a run of the real loop. Short of that it gets the strongest evidence that there is."""
    claim = lemma.claim
    attacked = check(claim, [case.run(family.build)] if case else [])
    seen = check(claim, runs)
    found = Verdict(claim.name, claim.statement, "holds", "", lemma.kind)
    in_runs = f"{loose(seen.instances, ',')} instances in runs"
    if attacked.violations or seen.violations:
        detail = f"the attack breaks it, with margin {margin(attacked)}" if attacked.violations else "a run breaks it"
        example = str(case if attacked.violations else seen.counterexample)
        return found._replace(verdict="fails", detail=detail, counterexample=example)
    if proof and proof.verdict == "refuted":
        detail = f"values that pass the acceptance test break it ({proof.counterexample}), but no run that we found"
        return found._replace(verdict="inconclusive", detail=detail)
    if proof and proof.verdict == "proved":
        return found._replace(evidence=PROVED, detail=f"for {proof.covers}; {in_runs}")
    if attacked.instances:
        detail = f"least margin {margin(attacked)}; {in_runs}"
        if proof and proof.verdict == "bounded":
            detail += f"; no counterexample within {proof.steps} steps, which is {proof.reason}"
        return found._replace(evidence=ATTACKED, detail=detail)
    hint = f"; {proof.reason}" if proof and not seen.instances else ""  # it may say why no premise is met
    return found._replace(verdict=seen.verdict, evidence=SEEN, detail=in_runs + hint)

"""A paper's convergence theorem, as a claim that `checks.converges` decides."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ntrlib.checks import Convergence, Inequality, Run, converges
from ntrlib.checks.claims.claim import Claim
from ntrlib.checks.convergence.cycles import COLLAPSE, CYCLE, STUCK
from ntrlib.checks.findings.verdicts import ClaimVerdict, ProofVerdict
from ntrlib.core.validate import known
from ntrlib.papers.verdicts import Standing, Verdict

Fact = Literal["floor", "rejections", "ceiling"]
# The three facts of a proof, in its order, each with the kind of stall that refutes it.
FACTS: dict[Fact, str] = {"floor": COLLAPSE, "rejections": STUCK, "ceiling": CYCLE}


def _how_soon(count: int | None, counted: str) -> str:
    return "at each success" if (count, counted) == (1, "successes") else f"within {count} {counted}"


@dataclass(frozen=True)
class Theorem:
    """The check of a theorem, or of one `fact` of its proof. `counting` is as in `deciding.Goal`."""

    fact: Fact | None = None
    counting: Callable[[Any], Any] | None = None
    counted: str = "successes"

    def __post_init__(self) -> None:
        if self.fact is not None:
            known("fact", self.fact, FACTS)

    def __call__(self, run: Run) -> Iterator[Inequality]:
        """What a single run can show: that it keeps within the bound, if its method has one and L is known."""
        has_constants = math.isfinite(run.problem.lipschitz - run.problem.floor)
        if has_constants and (bound := converges(run.method).bound):
            most = bound.on(run)
            yield Inequality(1 + np.arange(len(most)), most, premise=np.isfinite(most))

    def shown(self, found: Convergence) -> Convergence:
        """The part of a proof that this claim is about."""
        if self.fact is None or self.counting or found.verdict != ProofVerdict.PROVED:
            return found
        return replace(found, facts=(found.facts[list(FACTS).index(self.fact)],), bound=None)

    def verdict(self, claim: Claim, found: Convergence) -> Verdict:
        verdict = Verdict(claim.name, claim.statement, ClaimVerdict.INCONCLUSIVE, found.reason, "check")
        if found.verdict == ProofVerdict.PROVED:
            where = "At the default parameters, the" if found.example else "The"
            size = f"{where} ceiling falls {_how_soon(found.N, self.counted)}"
            detail = ". ".join(
                [f"for {found.covers}", *found.remarks, *([size] if self.fact in (None, "ceiling") else [])]
            )
            return verdict._replace(verdict=ClaimVerdict.HOLDS, evidence=Standing.PROVED, detail=detail)
        if not (cycle := found.counterexample):
            return verdict
        stall = f"{cycle.kind} on {cycle.script.problem.name}"
        if self.fact and FACTS[self.fact] != cycle.kind:
            return verdict._replace(detail=f"the theorem that it serves fails in another way: {stall}")
        repeat = f"run = paper.runs_for(paper.lemma({claim.name!r}))[-1]"
        explanation = replace(cycle.explanation, repeat=repeat)
        return verdict._replace(verdict=ClaimVerdict.FAILS, detail=stall, counterexample=stall, explanation=explanation)

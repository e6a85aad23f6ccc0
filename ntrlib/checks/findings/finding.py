"""What becomes of a claim on a set of runs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ntrlib.checks.claims.claim import Claim
from ntrlib.checks.claims.runs import Run
from ntrlib.checks.findings.explaining import describe, explain, on_problem, with_parts
from ntrlib.checks.findings.explanation import Explained, Explanation
from ntrlib.solver.method import PROTOCOLS


class Counterexample(NamedTuple):
    run: Run
    trial: int

    def __repr__(self) -> str:
        problem, method = self.run.problem, self.run.method
        start = f"x0 = {np.ravel(problem.x0).tolist()}" if problem.n <= 10 else f"n = {problem.n}"
        parts = ", ".join(describe(getattr(method, role)) for role in PROTOCOLS)
        return f"{problem.name}, {start}, trial {self.trial}; {parts}, accept={method.accept}"


@dataclass(frozen=True, repr=False)
class Finding(Explained):
    """What became of a claim. `margin` is the tightest; the counterexample is the smallest and earliest."""

    claim: Claim
    instances: int
    violations: int
    margin: float
    counterexample: Counterexample | None

    @property
    def verdict(self) -> str:
        return "fails" if self.violations else "holds" if self.instances else "not exercised"

    @property
    def headline(self) -> str:
        return f"{self.claim.name}, {self.claim.statement}: {self.verdict}"

    @property
    def explanation(self) -> Explanation | None:
        """The counterexample, as it is shown."""
        if not self.counterexample:
            return None
        run = self.counterexample.run
        return explain(self.claim, run, on_problem(run, with_parts(run.method)))


def check(claim: Claim, runs: Iterable[Run]) -> Finding:
    """Hold a claim to these runs."""
    instances, violations, tightest, examples = 0, 0, np.inf, []
    for each in runs:
        trials, margins = claim.margins(each)
        broken = trials[margins < -claim.allowance]
        instances, violations = instances + margins.size, violations + broken.size
        tightest = margins.min(initial=tightest)
        if broken.size:
            examples.append(Counterexample(each, int(broken.min())))
    smallest = min(examples, key=lambda example: (example.run.problem.n, example.trial), default=None)
    return Finding(claim, instances, violations, float(tightest), smallest)

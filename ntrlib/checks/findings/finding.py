"""What becomes of a claim on a set of runs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ntrlib.checks.claims.claim import Claim, title_of
from ntrlib.checks.claims.runs import Run
from ntrlib.checks.findings.explaining import describe, explain, on_problem, with_parts
from ntrlib.checks.findings.explanation import Explained, Explanation
from ntrlib.checks.findings.verdicts import ClaimVerdict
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
    """What `check` made of a `claim`. Its `verdict` is a `ClaimVerdict`.

    - `instances`: how often an inequality's premise held.
    - `violations`: how many of those broke it.
    - `margin`: the tightest of all, which is negative if one side passed the other.
    - `counterexample`: the run and the trial of the smallest and earliest violation, or None.
    """

    claim: Claim
    instances: int
    violations: int
    margin: float
    counterexample: Counterexample | None

    @property
    def verdict(self) -> ClaimVerdict:
        """Whether the claim fails, holds, or was not exercised."""
        if self.violations:
            return ClaimVerdict.FAILS
        return ClaimVerdict.HOLDS if self.instances else ClaimVerdict.NOT_EXERCISED

    @property
    def headline(self) -> str:
        return f"{title_of(self.claim)}: {self.verdict}"

    @property
    def explanation(self) -> Explanation | None:
        """The counterexample, as it is shown."""
        if not self.counterexample:
            return None
        run = self.counterexample.run
        return explain(self.claim, run, on_problem(run, with_parts(run.method)))


def check(claim: Claim, runs: Iterable[Run]) -> Finding:
    """Evaluate the `claim` on each of the `runs`, such as those of `run` or `random_runs`.

    Returns a `Finding`, with the verdict, the tightest margin and any counterexample. That a claim holds on some runs
    is evidence and no proof: `hunt` searches for a counterexample, and `prove` for a proof.
    """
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

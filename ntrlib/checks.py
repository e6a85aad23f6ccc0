"""Claims about a method, checked on the traces of its runs. A check is evidence, not proof."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from . import problems
from .method import PROTOCOLS, Method
from .methods import resolve
from .objective import Array
from .problems import Problem
from .trace import Trace

__all__ = ["REFERENCE_CLAIMS", "Claim", "Finding", "Inequality", "Run", "check", "random_runs", "run"]

ALLOWANCE = 1e-12
# Bounded level sets, and no overflow near the start.
RANDOM_PROBLEMS = (
    ("rosenbrock", 2), ("rosenbrock", 4), ("wood", 4), ("powell-singular", 4), ("freudenstein-roth", 2),
    ("broyden-tridiagonal", 6), ("broyden-banded", 5), ("dixon", 10), ("discrete-integral-equation", 5),
)  # fmt: skip


class Run(NamedTuple):
    """A solve with its trace."""

    problem: Problem
    method: Method
    result: OptimizeResult

    @property
    def trace(self) -> Trace:
        return self.result.trace


def run(method: Method | str, problem: Problem | str, **options: Any) -> Run:
    """Solve, by default with the fullest trace and no restart, so that the trace is of the bare algorithm."""
    method, problem = resolve(method), problems.get(problem) if isinstance(problem, str) else problem
    result = method(
        problem.fun, problem.x0, jac=problem.jac, hess=problem.hess, **{"trace": "model", "restarts": 0, **options}
    )
    return Run(problem, method, result)


def random_runs(
    method: Method | str | Callable[[np.random.Generator], Method], count: int = 200, seed: int = 0, **options: Any
) -> list[Run]:
    """Runs from seeded random starts on small problems. `method` may be a function that draws its parameters."""
    rng, runs = np.random.default_rng(seed), []
    for i in range(count):
        problem = problems.get(*RANDOM_PROBLEMS[i % len(RANDOM_PROBLEMS)])
        problem = replace(problem, x0=(problem.x0 + rng.normal(size=problem.n)).round(2))
        runs.append(run(method if isinstance(method, Method | str) else method(rng), problem, **options))
    return runs


class Inequality(NamedTuple):
    """lhs ≤ rhs at each trial where the premise holds. Two scalars are one instance for the whole run.

    The margin is (rhs - lhs) / scale, and the scale is by default the larger side.
    """

    lhs: Any
    rhs: Any
    premise: Any = True
    scale: Any = 0.0


@dataclass(frozen=True)
class Claim:
    """A statement that yields its inequalities for a run. A margin below -`allowance` is a violation."""

    name: str
    statement: str
    inequalities: Callable[[Run], Iterable[Inequality]]
    allowance: float = ALLOWANCE

    def margins(self, run: Run) -> tuple[Array, Array]:
        """The trials at which the premise held, and the margin at each. A NaN side counts as a violation."""
        trials, margins = [np.zeros(0, int)], [np.zeros(0)]
        with np.errstate(all="ignore"):
            found = self.inequalities(run) if run.trace else ()
            for inequality in [found] if isinstance(found, Inequality) else found:
                lhs, rhs, premise, scale = np.broadcast_arrays(*map(np.atleast_1d, inequality))
                margin = (rhs - lhs) / np.maximum.reduce([abs(lhs), abs(rhs), scale])
                margin = np.where(np.isnan(margin), np.where(lhs == rhs, 0, np.where(lhs < rhs, 1, -1)), margin)
                last = 0 if np.ndim(inequality.lhs) or np.ndim(inequality.rhs) else len(run.trace) - 1
                trials.append(np.flatnonzero(premise) + last)
                margins.append(margin[premise.astype(bool)])
        return np.concatenate(trials), np.concatenate(margins)


def _describe(part: object) -> str:
    """A part's name, with the parameters that are not its defaults."""
    if not is_dataclass(part):
        return repr(part)
    changed = (f"{f.name}={_describe(value)}" for f in fields(part) if (value := getattr(part, f.name)) != f.default)
    return f"{type(part).__name__}({', '.join(changed)})"


class Counterexample(NamedTuple):
    run: Run
    trial: int

    def __repr__(self) -> str:
        problem, method = self.run.problem, self.run.method
        start = f"x0 = {np.ravel(problem.x0).tolist()}" if problem.n <= 10 else f"n = {problem.n}"
        parts = ", ".join(_describe(getattr(method, role)) for role in PROTOCOLS)
        return f"{problem.name}, {start}, trial {self.trial}; {parts}, accept={method.accept}"


@dataclass(frozen=True, repr=False)
class Finding:
    """What became of a claim. `margin` is the tightest; the counterexample is the smallest and earliest."""

    claim: Claim
    instances: int
    violations: int
    margin: float
    counterexample: Counterexample | None

    @property
    def verdict(self) -> str:
        return "fails" if self.violations else "holds" if self.instances else "not exercised"

    def __repr__(self) -> str:
        head = f"{self.claim.name}, {self.claim.statement}: {self.verdict}"
        return f"{head}\n    on {self.counterexample}" if self.counterexample else head


def check(claim: Claim, runs: Iterable[Run]) -> Finding:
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


def _above_f(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f, run.trace.reference)


def _never_rises(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.reference[1:], run.trace.reference[:-1])


def _in_level_set(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f_next, run.trace[0].f)


ABOVE_F = Claim("Reference above f", "f_k ≤ R_k", _above_f)
NEVER_RISES = Claim("Reference never rises", "R_{k+1} ≤ R_k", _never_rises)
IN_LEVEL_SET = Claim("Level set", "f_k ≤ f_0", _in_level_set)
REFERENCE_CLAIMS: Sequence[Claim] = (ABOVE_F, NEVER_RISES, IN_LEVEL_SET)
"""What the papers prove of their reference values, stated for any rule R_k."""

"""Solves that keep their trace, for claims to be checked on."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from ntrlib import problems
from ntrlib.named import resolve
from ntrlib.problems import Problem
from ntrlib.solver.method import Method
from ntrlib.solver.trace import Trace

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

"""Solves that keep their trace, for claims to be checked on."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ntrlib import problems
from ntrlib.named import resolve
from ntrlib.problems import Problem
from ntrlib.solver.method import Method
from ntrlib.solver.result import Result
from ntrlib.solver.trace import Trace

# Bounded level sets, and no overflow near the start.
RANDOM_PROBLEMS = (
    ("rosenbrock", 2), ("rosenbrock", 4), ("wood", 4), ("powell-singular", 4), ("freudenstein-roth", 2),
    ("broyden-tridiagonal", 6), ("broyden-banded", 5), ("dixon", 10), ("discrete-integral-equation", 5),
)  # fmt: skip


class Run(NamedTuple):
    """A solve of the `problem` by the `method`. Its `result` is that of `ntrlib.minimize`, with a trace."""

    problem: Problem
    method: Method
    result: Result

    @property
    def trace(self) -> Trace:
        """A record of each trial. A field's name gives its column: `run.trace.radius`."""
        return self.result.trace


def run(method: Method | str, problem: Problem | str, **options: Any) -> Run:
    """Solve the `problem` by the `method`, and return the `Run`. Either may be given by name.

    `options` are those of `Options`. By default there is the fullest trace and no restart, so that the trace is of the
    bare algorithm.
    """
    method, problem = resolve(method), problems.get(problem) if isinstance(problem, str) else problem
    result = method(
        problem.fun, problem.x0, jac=problem.jac, hess=problem.hess, **{"trace": "model", "restarts": 0, **options}
    )
    return Run(problem, method, result)


def random_runs(
    method: Method | str | Callable[[np.random.Generator], Method], count: int = 200, seed: int = 0, **options: Any
) -> list[Run]:
    """A list of `count` runs on small problems, from random starts that the `seed` decides.

    `method` is a `Method`, its name, or a function that draws one with a NumPy generator. `options` go to `run`.
    """
    rng, runs = np.random.default_rng(seed), []
    for i in range(count):
        problem = problems.get(*RANDOM_PROBLEMS[i % len(RANDOM_PROBLEMS)])
        problem = replace(problem, x0=(problem.x0 + rng.normal(size=problem.n)).round(2))
        runs.append(run(method if isinstance(method, Method | str) else method(rng), problem, **options))
    return runs

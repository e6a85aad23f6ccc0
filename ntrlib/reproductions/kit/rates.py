"""Evidence for the theorems on the rate of convergence."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from ntrlib import problems
from ntrlib.checks import Claim, Inequality, Run, run
from ntrlib.core.arrays import Array
from ntrlib.reproductions.kit import controls
from ntrlib.reproductions.kit.paper import Lemma
from ntrlib.solver.method import Method

# Problems whose Hessian is positive definite at the solution, as the local theorems require.
REGULAR = (
    ("rosenbrock", 2), ("beale", 2), ("helical-valley", 3), ("wood", 4), ("broyden-tridiagonal", 4),
    ("broyden-banded", 4), ("discrete-integral-equation", 4), ("discrete-boundary-value", 4),
)  # fmt: skip
FAST = 0.1  # the mean error ratio of the last steps that counts as evidence of superlinear convergence


def local_runs(method: Method, **options: Any) -> list[Run]:
    """Runs to near the limit of precision, for the theorems on the rate of convergence."""
    settings = {"gtol": 1e-11, "maxiter": 2000, "maxfev": np.inf, "trace": "iterates", **options}
    return [run(method, problems.get(*case), **settings) for case in REGULAR]


def solution(run: Run) -> Array:
    """The limit of the run, polished by Newton steps that owe nothing to the method."""
    problem: Any = run.problem
    x = run.result.x
    for _ in range(8):
        x = x - np.linalg.solve(problem.hess(x), problem.jac(x))
    return x


def errors(run: Run) -> Array:
    """‖x_k - x*‖ at the distinct iterates, while it is above rounding."""
    t = run.trace
    e = np.linalg.norm(np.vstack([t.x[0], t.x_next[t.outcome != "rejected"]]) - solution(run), axis=1)
    return e[e > 1e-14]


def _error_falls_fast(run: Run) -> Iterator[Inequality]:
    e = errors(run)[-4:]
    yield Inequality((e[-1] / e[0]) ** (1 / (e.size - 1)), FAST)


def superlinear(name: str, method: Method) -> Lemma:
    """Finite evidence that the method converges superlinearly."""
    claim = Claim(name, "the last three steps cut the error tenfold on average", _error_falls_fast)
    return Lemma(claim, controls.linear(method), cache(lambda: local_runs(method)), "evidence")


def quadratic(run: Run) -> Iterator[Inequality]:
    yield Inequality(1.7, order(run))


def order(run: Run) -> float:
    """p in e_{k+1} ≈ C e_k^p: the slope of log e_{k+1} against log e_k over the last three steps."""
    logs = np.log(errors(run)[-4:])
    return float(np.polyfit(logs[:-1], logs[1:], 1)[0])

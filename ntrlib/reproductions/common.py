"""Quantities recomputed from a trace, and the inequalities that several papers state."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from .. import problems
from ..checks import NEVER_RISES, Claim, Inequality, Run, run
from ..driver import MAX_REJECTIONS
from ..method import Method
from ..objective import Array
from ..status import Status
from . import controls
from .paper import Lemma

# Problems whose Hessian is positive definite at the solution, as the local theorems require.
REGULAR = (
    ("rosenbrock", 2), ("beale", 2), ("helical-valley", 3), ("wood", 4), ("broyden-tridiagonal", 4),
    ("broyden-banded", 4), ("discrete-integral-equation", 4), ("discrete-boundary-value", 4),
)  # fmt: skip
INNER_LOOP = "while ‖g‖ ≥ 1e-4 max(1, |f|), a success comes within 1,000 trials"
FAST = 0.1  # the mean error ratio of the last steps that counts as evidence of superlinear convergence


def rowdot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)


def predicted(run: Run) -> Array:
    """m(0) - m(d), recomputed from g, d, Bd and α."""
    t = run.trace
    denominator = 1 - rowdot(t.horizon, t.step)
    return -rowdot(t.g, t.step) / denominator - 0.5 * rowdot(t.step, t.model_step) / denominator**2


def cauchy_bound(run: Run) -> Array:
    """‖g‖ min(Δ, ‖g‖ / ‖B‖)."""
    t = run.trace
    return t.gnorm * np.minimum(t.radius, t.gnorm / t.model_norm)


def values(run: Run) -> Array:
    """f_0, f_1, ... at the distinct iterates."""
    t = run.trace
    return np.append(t[0].f, t.f_next[t.outcome != "rejected"])


def iterate_index(run: Run) -> Array:
    """For each trial, the index into `values` of the iterate that it starts from."""
    return run.trace.nit - (run.trace.outcome != "rejected")


def equal(a: Any, b: Any, scale: Any = 0.0, premise: Any = True) -> Iterator[Inequality]:
    yield Inequality(np.minimum(b, a) + abs(a - b), np.minimum(b, a), premise, scale)


def window_maxima(run: Run, memory: int) -> Array:
    """The largest of f_k and the `memory` values before it, at the distinct iterates."""
    f = values(run)
    return np.array([f[max(0, k - memory) : k + 1].max() for k in range(f.size)])


def window(run: Run) -> Array:
    """The window maximum at each trial, over the memory of the run's reference."""
    return window_maxima(run, getattr(run.method.reference, "memory", 10))[iterate_index(run)]


def cauchy_decrease(run: Run) -> Iterator[Inequality]:
    """pred ≥ ½ ‖g‖ min(Δ, ‖g‖ / ‖B‖)."""
    yield Inequality(0.5 * cauchy_bound(run), predicted(run))


def between(run: Run) -> Iterator[Inequality]:
    """f_{k+1} ≤ D_{k+1} ≤ D_k."""
    t = run.trace
    yield Inequality(t.f_next[:-1], t.reference[1:])
    yield from NEVER_RISES.inequalities(run)


def inner_loop_ends(run: Run) -> Iterator[Inequality]:
    """Each rejection is followed by a success, unless the budget or the precision of f runs out first."""
    t = run.trace
    rejected = t.outcome == "rejected"
    successes = np.append(np.flatnonzero(~rejected), np.inf)
    wait = successes[np.searchsorted(successes, np.arange(len(t)))] - np.arange(len(t))
    cut_short = np.isinf(wait) & (run.result.status == Status.MAXFEV)
    yield Inequality(wait, MAX_REJECTIONS, rejected & ~cut_short & (t.gnorm >= 1e-4 * np.maximum(1, abs(t.f))))


def gradient_falls(tolerance: float) -> Callable[[Run], Iterator[Inequality]]:
    """Finite evidence for liminf ‖g_k‖ = 0."""

    def inequalities(run: Run) -> Iterator[Inequality]:
        yield Inequality(run.trace.gnorm_next.min(), tolerance)

    return inequalities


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

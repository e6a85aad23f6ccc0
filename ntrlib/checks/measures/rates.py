"""Evidence for the theorems on the rate of convergence.

A rate is told by how the error ratios fall, and sixteen digits leave too few steps to see that. So the problems here
have their solution at 0 and no cancellation near it, where doubles follow the error down to 1e-100.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ntrlib.checks.claims.claim import Inequality
from ntrlib.checks.claims.runs import Run, run
from ntrlib.checks.measures.trace import lengths
from ntrlib.core.arrays import Array
from ntrlib.problems import Problem
from ntrlib.problems.problem import Residuals, SumOfSquares
from ntrlib.solver.method import Method

FLOOR = 1e-12  # a ratio below this is rounding, and can fall no further
FALLING = "the error ratios of the last third are at most half those of the middle third"


def _residuals(A: Array, Q: Array, x: Array) -> Residuals:
    r = A @ x + Q @ (x * x)
    return r, lambda: r @ (A + 2 * Q * x)


def _centred(name: str, A: Any, Q: Any, x0: Any) -> Problem:
    """The sum of the squares of Ax + Qx²."""
    f = SumOfSquares(partial(_residuals, np.array(A, dtype=float), np.array(Q, dtype=float)))
    return Problem(name, f.fun, np.array(x0, dtype=float), f.jac, f.hess, (0.0,))


def _chain(n: int, steepness: float, x0: Any) -> Problem:
    """The chained Rosenbrock function about its solution."""
    first, second = np.eye(n - 1, n), np.eye(n - 1, n, 1)
    A, Q = np.vstack([steepness * (second - 2 * first), first]), np.vstack([-steepness * first, 0 * first])
    return _centred(f"valley of steepness {steepness:g}, n = {n}", A, Q, x0)


def _tridiagonal(n: int) -> Problem:
    """Broyden's tridiagonal function with the Jacobian that it has near its root."""
    A = 5 * np.eye(n) - np.eye(n, k=-1) - 2 * np.eye(n, k=1)
    return _centred(f"tridiagonal, n = {n}", A, -2 * np.eye(n), np.full(n, -0.1))


CENTRED = (
    _chain(2, 10, [-2.2, 0]), _chain(2, 1, [-2.2, 0]), _chain(3, 3, [0.5, -0.5, 0.5]), _chain(4, 1, [0.5] * 4),
    _tridiagonal(2), _tridiagonal(3), _tridiagonal(5),
)  # fmt: skip


def local_runs(method: Method, **options: Any) -> list[Run]:
    """Runs of the `method` to ‖g‖ ≤ 1e-100, on problems whose Hessian is positive definite at the solution.

    `options` go to `checks.run`.
    """
    settings = {"gtol": 1e-100, "steptol": np.inf, "maxiter": 1000, "maxfev": np.inf, **options}
    return [run(method, problem, **settings) for problem in CENTRED]


def solution(run: Run) -> Array:
    """The limit of the `run`, polished by Newton steps that owe nothing to the method."""
    problem: Any = run.problem
    x = run.result.x
    for _ in range(8):
        x = x - np.linalg.solve(problem.hess(x), problem.jac(x))
    return x


def hessian(run: Run, x: Array) -> Array:
    """The Hessian at `x` of the problem that the `run` solved."""
    hess: Any = run.problem.hess
    return np.array(hess(x))


def approach(run: Run) -> tuple[Array, Array, Array]:
    """The trials of the `run` that move x from within 1e-3 of its limit, and the errors before and after them."""
    t, limit = run.trace, solution(run)
    e, e_next = lengths(t.x - limit), lengths(t.x_next - limit)
    k = np.flatnonzero((t.outcome != "rejected") & (e < 1e-3) & (e_next >= 1e-14 * np.linalg.norm(limit)))
    return k, e[k], e_next[k]


def thirds(sequence: Array) -> tuple[float, float]:
    """The geometric means of the middle and the last third of a `sequence`; NaN for fewer than six terms."""
    if len(sequence) < 6:
        return np.nan, np.nan
    _, middle, last = (np.exp(np.log(third.clip(1e-300)).mean()) for third in np.array_split(sequence, 3))
    return middle, last


def vanishes(sequence: Array) -> bool:
    """Whether the terms keep falling. A `sequence` that settles, however low, does not vanish."""
    middle, last = thirds(sequence)
    return bool(last <= max(middle / 2, FLOOR))


def is_newton(run: Run) -> bool:
    """Whether the last three trials of the `run` have B = ∇²f and d = -B⁻¹g."""
    last: Any = run.trace[-3:]
    misfits = [lengths([r.model_step + r.g, hessian(run, r.x) @ r.step + r.g]).max() / r.gnorm for r in last]
    return bool(max(misfits) <= 1e-9)


def newton_constant(run: Run) -> float:
    """C = L ‖∇²f(x*)⁻¹‖ / 2 in Newton's bound, at the limit of the `run`.

    It comes from differences of the Hessian, with 1% added for their error.
    """
    x = solution(run)
    H = hessian(run, x)
    slopes = [np.linalg.solve(H, hessian(run, x + 1e-6 * e) - H) / 1e-6 for e in np.eye(x.size)]
    return 1.01 * float(np.linalg.norm(slopes)) / 2


def quadratic(run: Run) -> Iterator[Inequality]:
    _, e, e_next = approach(run)
    measurable = (e > 1e-12) & (e < 1e-5)
    yield Inequality(e_next, newton_constant(run) * e**2, measurable & is_newton(run))


def errors(run: Run) -> Array:
    """‖x_k - x*‖ at the distinct iterates, down to 1e-14."""
    t = run.trace
    e = lengths(np.vstack([t.x[0], t.x_next[t.outcome != "rejected"]]) - solution(run))
    return e[e > 1e-14]


def order(run: Run) -> float:
    """p in e_{k+1} ≈ C e_k^p: the slope of log e_{k+1} against log e_k over the last three steps."""
    logs = np.log(errors(run)[-4:])
    return float(np.polyfit(logs[:-1], logs[1:], 1)[0])

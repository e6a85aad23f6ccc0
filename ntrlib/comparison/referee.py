"""One method on one problem, stopped and counted from outside so that all solvers meet the same rule."""

import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective
from ntrlib.core.validate import as_start
from ntrlib.problems import Problem
from ntrlib.solver.method import Method

GRADIENT_SCALE = (1.0, 1000.0)  # gtol is relative to ‖g0‖, clipped to this range


class Outcome(NamedTuple):
    """How one run ended."""

    method: str
    problem: str
    solved: bool  # it met the gradient test; `Comparison` also looks at the value
    nfev: int
    njev: int
    fun: float  # at the solution, or else the lowest value seen
    message: str
    raised: bool = False
    npoints: int = 0  # distinct points at which f or the gradient was asked for

    @property
    def cost(self) -> int:
        return self.nfev + self.njev


def failure(names: tuple[str, str], error: Exception) -> Outcome:
    return Outcome(*names, False, 0, 0, np.inf, f"{type(error).__name__}: {error}", raised=True)


class _Whistle(Exception):
    """Stops the solver."""


class _Referee:
    def __init__(self, maxfev: int) -> None:
        self.maxfev, self.nfev, self.njev, self.f, self.solved = maxfev, 0, 0, np.inf, False
        self.points: set[int] = set()

    def start(self, problem: Problem, gtol: float) -> Array:
        x0 = as_start(problem.x0)
        self.objective = Objective(x0.size, problem.fun, (), problem.jac, None, None)
        point = self.objective.point(x0)
        if point is None:
            raise ValueError("the function value or the gradient is not finite at x0")
        self.gtol = gtol * np.clip(point.gnorm, *GRADIENT_SCALE)
        return x0.copy()

    def fun(self, x: Array) -> float:
        if self.nfev >= self.maxfev:
            raise _Whistle(f"not solved within {self.maxfev} values of f")
        self.nfev += 1
        f = self.objective.value(self._noted(x))
        self.f = min(self.f, f)
        return f

    def jac(self, x: Array) -> Array:
        self.njev += 1
        return self.judge(self._noted(x))

    def _noted(self, x: Array) -> Array:
        x = np.array(x, dtype=float)
        self.points.add(hash(x.tobytes()))
        return x

    def judge(self, x: Array) -> Array:
        point = self.objective.point(x) or self.objective.unusable(x)
        if point.gnorm <= self.gtol:
            point, error = self.objective.audit(point, self.gtol)
            if max(point.gnorm, error) <= self.gtol:
                self.solved, self.f = True, point.f
                raise _Whistle("solved")
        return point.g.copy()


def run(
    names: tuple[str, str], method: Callable | str, problem: Problem, gtol: float, maxfev: int, hessians: bool
) -> Outcome:
    referee = _Referee(maxfev)
    options: dict[str, Any] = {"maxiter": 100 * maxfev}
    if isinstance(method, Method):
        options["maxfev"] = np.inf
    elif isinstance(method, str) and method.upper() in ("L-BFGS-B", "TNC"):
        options["maxfun"] = 100 * maxfev
    try:
        with warnings.catch_warnings(action="ignore"):
            x0, hess = referee.start(problem, gtol), problem.hess if hessians else None
            result = scipy.optimize.minimize(
                referee.fun, x0, method=method, jac=referee.jac, hess=hess, tol=0.0, options=options
            )
            referee.judge(np.array(result.x, dtype=float))  # a derivative-free solver is judged where it ends
        message = str(result.get("message", "stopped"))
    except _Whistle as whistle:
        message = str(whistle)
    except Exception as error:
        return failure(names, error)._replace(nfev=referee.nfev, njev=referee.njev)
    return Outcome(
        *names, referee.solved, referee.nfev, referee.njev, float(referee.f), message, False, len(referee.points)
    )

"""One method on one problem, stopped and counted from outside so that all solvers meet the same rule."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import inf, isfinite, nan
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize

from ntrlib.comparison.protocol import GRADIENT_SCALE, Protocol, machine
from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Objective
from ntrlib.core.validate import as_start
from ntrlib.problems import Problem
from ntrlib.solver.method import Method
from ntrlib.user_code.guards import Late, hushed, limited

MAX_IDLE = 1000  # iterations in a row that ask for neither f nor the gradient
SYSTEM_ERRORS = (OSError, MemoryError, ImportError)  # their cause may be gone by the next call


class Outcome(NamedTuple):
    """How one run ended. Two are equal if they differ only in `cpu` and `machine`.

    `status` is "solved", "maxfev", "maxiter", "maxhev", "maxtime", "idle", "gave up", "error" or "system error".
    A figure that was not recorded is NaN.
    """

    method: str
    problem: str
    solved: bool  # it met the gradient test; `Comparison` also looks at the value
    nfev: int
    njev: int
    fun: float  # at the solution, or else the lowest value seen
    message: str
    raised: bool = False
    npoints: int = 0  # distinct points at which f or the gradient was asked for
    nit: float = nan  # steps that changed x
    nhev: float = nan  # calls of hess or hessp
    gnorm: float = nan  # at the point of `fun`, in the protocol's norm
    n: float = nan
    status: str = ""
    cpu: float = nan  # seconds
    machine: str = ""

    @property
    def cost(self) -> int:
        return self.nfev + self.njev

    def _repeatable(self) -> tuple:
        return tuple(None if field != field else field for field in self[:-2])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Outcome) and self._repeatable() == other._repeatable()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._repeatable())


def failure(names: tuple[str, str], error: Exception) -> Outcome:
    status = "system error" if isinstance(error, SYSTEM_ERRORS) else "error"
    return Outcome(*names, False, 0, 0, inf, f"{type(error).__name__}: {error}", raised=True, status=status)


class _Whistle(Exception):
    """Stops the solver. Its arguments are the status and the message."""


class _Referee:
    """The functions that the solver is given. A point is known by the hash of its bytes.

    They run at every evaluation, so a problem with its own gradient is called directly once x0 has been checked.
    """

    def __init__(self, problem: Problem, protocol: Protocol, calls_back: bool) -> None:
        self.problem, self.protocol, self.calls_back = problem, protocol, calls_back
        self.nfev = self.njev = self.nhev = self.nit = self.idle = 0
        self.maxiter, self.deadline = protocol.maxiter or inf, inf
        self.f, self.gnorm, self.solved = inf, nan, False
        self.points: set[int] = set()
        self.clock = time.process_time if threading.current_thread() is threading.main_thread() else time.thread_time
        self.began = self.clock()
        self.size: Callable = norm if protocol.norm == 2 else partial(np.linalg.norm, ord=protocol.norm)

    def start(self) -> Array:
        problem, protocol = self.problem, self.protocol
        x0 = self.best = as_start(problem.x0)
        self.objective = Objective(x0.size, problem.fun, (), problem.jac, None, None)
        before = self.clock()
        point = self.objective.point(x0)
        if point is None:
            raise ValueError("the function value or the gradient is not finite at x0")
        self.direct, self.iterate = callable(problem.jac), hash(x0.tobytes())
        self.values, self.last, self.gnorm = {self.iterate: point.f}, (self.iterate, point.g), self.size(point.g)
        low, high = GRADIENT_SCALE
        self.gtol = protocol.gtol * (min(max(self.gnorm, low), high) if protocol.relative else 1)
        self.began, self.deadline = before, time.monotonic() + (protocol.maxtime or inf)
        return x0.copy()

    def _admit(self, key: int | None) -> None:
        if self.solved:  # a compiled solver, such as NLopt, may swallow the whistle
            raise _Whistle("solved", "solved")
        if self.nit >= self.maxiter and key != self.iterate:  # the last iterate may still show its gradient
            raise _Whistle("maxiter", f"not solved within {self.maxiter} iterations")
        if self.deadline < inf and time.monotonic() > self.deadline:
            raise self.late()

    def late(self) -> _Whistle:
        return _Whistle("maxtime", f"not solved within the time limit of {self.protocol.maxtime:g} s")

    def fun(self, x: Array) -> float:
        if self.nfev >= self.protocol.maxfev:
            raise _Whistle("maxfev", f"not solved within {self.nfev} values of f")
        x = np.asarray(x, dtype=float)
        self._admit(key := hash(x.tobytes()))
        self.nfev, self.idle = self.nfev + 1, 0
        self.points.add(key)
        f = self._value(x, key)
        if f < self.f:
            self.f, self.best = f, x.copy()
        return f

    def jac(self, x: Array) -> Array:
        x = np.asarray(x, dtype=float)
        self._admit(key := hash(x.tobytes()))
        self.njev, self.idle = self.njev + 1, 0
        self.points.add(key)
        if not self.calls_back:
            self._reach(key)
        return self.judge(x, key)

    def second(self, function: Callable, *arguments: Any) -> Any:
        self._admit(None)
        if self.nhev == self.protocol.maxhev:
            raise _Whistle("maxhev", f"not solved within {self.nhev} Hessian calls")
        self.nhev += 1
        return function(*arguments)

    def callback(self, xk: Any = None, *_: Any, intermediate_result: Any = None) -> None:
        x = xk if intermediate_result is None else intermediate_result
        if not self.calls_back:  # a solver of the user's own turns out to report its iterates
            self.calls_back, self.nit, self.iterate = True, 0, next(iter(self.values))
        self._admit(key := hash(np.asarray(getattr(x, "x", x), dtype=float).tobytes()))
        self._reach(key)
        self.idle += 1
        if self.idle > MAX_IDLE:
            raise _Whistle("idle", f"made {MAX_IDLE} iterations without asking for f or the gradient")

    def _reach(self, key: int) -> None:
        if key != self.iterate:
            self.nit, self.iterate = self.nit + 1, key

    def _value(self, x: Array, key: int) -> float:
        if not self.direct:
            return self.objective.value(x.copy())
        if (f := self.values.get(key)) is None:
            f = self.problem.fun(x.copy())
            if not isinstance(f, float):  # unusual, so it goes through all the checks
                f = Objective(x.size, lambda _: f, (), None, None, None).value(x)
            f = self.values[key] = float(f) if isfinite(f) else inf
        return f

    def _gradient(self, x: Array, key: int) -> Array:
        if not self.direct:
            x = x.copy()
            return (self.objective.point(x) or self.objective.unusable(x)).g
        if key != self.last[0]:
            g = self.problem.jac(x.copy()) if self._value(x, key) < inf else np.full(x.size, nan)  # type: ignore
            if not (type(g) is np.ndarray and g.dtype == float and g.shape == x.shape):
                checked = Objective(x.size, lambda _: 0.0, (), lambda _: g, None, None)
                g = (checked.point(x) or checked.unusable(x)).g
            self.last = key, g.copy()
        return self.last[1]

    def judge(self, x: Array, key: int) -> Array:
        g = self._gradient(x, key)
        if (gnorm := self.size(g)) <= self.gtol and np.isfinite(g).all():
            error = 0.0
            if not self.direct and (point := self.objective.point(x.copy())):
                point, error = self.objective.audit(point, self.gtol)
                g, gnorm = point.g, self.size(point.g)
            if max(gnorm, error) <= self.gtol:
                self.f, self.gnorm, self.solved = self._value(x, key), gnorm, True
                self._reach(key)
                raise _Whistle("solved", "solved")
        return g.copy()

    def solve(self, method: Callable | str) -> tuple[str, str]:
        """The status and the message."""
        problem, hessians, plenty = self.problem, self.protocol.hessians, min(100 * self.protocol.maxfev, 2**31 - 1)
        options: dict[str, Any] = {"maxiter": plenty}
        if isinstance(method, Method):
            options["maxfev"] = inf
        elif isinstance(method, str) and method.upper() in ("L-BFGS-B", "TNC"):
            options["maxfun"] = plenty
        kind = "hessp" if hessians == "hessp" or problem.hess is None else "hess"
        offer = getattr(problem, kind) if hessians else None
        if callable(offer):
            offer = partial(self.second, offer)
        try:
            result = scipy.optimize.minimize(
                self.fun, self.start(), method=method, jac=self.jac, tol=0.0, callback=self.callback, options=options,
                **{kind: offer},
            )  # fmt: skip
            if not self.solved:
                x = np.array(result.x, dtype=float)
                self.judge(x, hash(x.tobytes()))  # a derivative-free solver is judged where it ends
            ending = "gave up", str(result.get("message", "stopped"))
        except _Whistle as whistle:
            ending = whistle.args
        return ("solved", "solved") if self.solved else ending

    def measure_best(self) -> None:
        """The gradient at the lowest point of a run that failed. It is not counted, and may itself fail."""
        self.gnorm = nan
        with suppress(Exception, Late):
            g = limited(lambda: self._gradient(self.best, hash(self.best.tobytes())), self.protocol.maxtime)
            self.gnorm = self.size(g)


def play(names: tuple[str, str], method: Callable | str, problem: Problem, protocol: Protocol) -> Outcome:
    referee = _Referee(problem, protocol, calls_back=isinstance(method, str | Method))
    with hushed():
        try:
            status, message = limited(partial(referee.solve, method), protocol.maxtime)
        except Late:
            status, message = referee.late().args
        except Exception as error:
            failed = failure(names, error)
            status, message, referee.f, referee.gnorm = failed.status, failed.message, inf, nan
        cpu, raised = referee.clock() - referee.began, status.endswith("error")
        if status != "solved" and not raised:
            referee.measure_best()
    return Outcome(
        *names, status == "solved", referee.nfev, referee.njev, float(referee.f), message, raised,
        0 if raised else len(referee.points), referee.nit, referee.nhev, float(referee.gnorm), problem.n, status, cpu,
        machine(),
    )  # fmt: skip

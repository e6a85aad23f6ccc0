"""Runs the loop until there is a reason to stop, and reports that reason truthfully."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import OptimizeResult

from .loop import iterate, noise
from .objective import Array, Objective, Point
from .options import Options
from .parts import Trial
from .status import MESSAGES, Halt, Status
from .trace import Trace, record

if TYPE_CHECKING:
    from .method import Method

MAX_REJECTIONS = 1000  # in a row; bounds the inner loop whatever the radius rule does
MAX_IDLE = 50  # steps in a row that lower neither f, beyond rounding, nor the gradient norm


class Progress:
    """How far a solve has come, and whether it should go on."""

    def __init__(self, start: Point, options: Options) -> None:
        self.options, self.point, self.best = options, start, start
        self.nit = self.ntrial = self.rejections = self.idle = 0
        self.least_gnorm, self.last_length = start.gnorm, 0.0

    def note(self, trial: Trial) -> None:
        self.ntrial += 1
        if not trial.moved:
            self.rejections += 1
            return
        point = self.point = trial.point
        self.nit, self.rejections, self.last_length = self.nit + 1, 0, trial.length
        idle = abs(trial.origin.f - point.f) <= noise(point.f) and point.gnorm >= self.least_gnorm
        self.idle = self.idle + 1 if idle else 0
        self.least_gnorm = min(self.least_gnorm, point.gnorm)
        if (point.f, point.gnorm) < (self.best.f, self.best.gnorm):
            self.best = point

    def halt_if_done(self) -> None:
        options, gnorm = self.options, self.point.gnorm
        if gnorm == 0 or (gnorm <= options.gtol and self.last_length <= options.steptol):
            raise Halt(Status.CONVERGED)
        if self.nit >= options.maxiter:
            raise Halt(Status.MAXITER)
        if self.rejections >= MAX_REJECTIONS:
            raise Halt(Status.RADIUS_COLLAPSED)
        if self.idle >= MAX_IDLE:
            raise Halt(Status.STALLED)

    def conclude(self, status: Status, objective: Objective) -> tuple[Point, Status]:
        """The point to return, and the status that is true of it."""
        gtol, point = self.options.gtol, self.point
        if status is not Status.CALLBACK and point.gnorm <= gtol:
            resolved = objective.resolution(point) <= gtol
            return point, Status.CONVERGED if resolved else Status.UNRESOLVED_GRADIENT
        if status in (Status.RADIUS_COLLAPSED, Status.STALLED) and objective.contradicts(self.best):
            status = Status.WRONG_GRADIENT
        return self.best, status


def _notifier(callback: Callable, objective: Objective) -> Callable[[Point, int], None]:
    """Call back in the form that the callback's signature asks for, as SciPy does."""
    wants_result = False
    with suppress(TypeError, ValueError):  # some built-ins have no signature
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}

    def notify(point: Point, nit: int) -> None:
        try:
            if wants_result:
                result = OptimizeResult(x=point.x.copy(), fun=point.f, jac=point.g.copy(), nit=nit)
                objective.call(lambda: callback(intermediate_result=result))
            else:
                objective.call(callback, point.x.copy())
        except StopIteration:
            raise Halt(Status.CALLBACK) from None

    return notify


@np.errstate(all="ignore")  # the parts test for overflow where it matters; the user's code keeps its warnings
def drive(
    method: "Method", objective: Objective, x0: Array, options: Options, callback: Callable | None
) -> OptimizeResult:
    start = objective.point(x0)  # in full, whatever the budget: a result needs its gradient
    progress, trace = Progress(start or objective.unusable(x0), options), Trace()
    notify = _notifier(callback, objective) if callback else None
    objective.maxfev = math.floor(options.maxfev) if options.maxfev < math.inf else math.inf
    try:
        if start is None:
            raise Halt(Status.NONFINITE_START)
        progress.halt_if_done()
        for trial, model in iterate(method, objective, start):
            progress.note(trial)
            if options.trace:
                trace.append(record(trial, model, objective, progress.nit, options.trace))
            if notify and trial.moved:
                notify(trial.point, progress.nit)
            progress.halt_if_done()
        status = Status.RADIUS_COLLAPSED
    except Halt as halt:
        status = halt.status
    except RuntimeError as error:
        if objective.stop is not None and error.__cause__ is objective.stop:
            raise objective.stop from None
        raise

    point, status = progress.conclude(status, objective)
    result = OptimizeResult(
        x=point.x, fun=point.f, jac=point.g,
        success=status is Status.CONVERGED, status=status, message=MESSAGES[status],
        nit=progress.nit, ntrial=progress.ntrial,
        nfev=objective.nfev, njev=objective.njev, nhev=objective.nhev,
    )  # fmt: skip
    if options.trace:
        result.trace = trace
    if options.disp:
        print(f"{result.message} f = {result.fun:.6g} after {result.nit} steps and {result.nfev} values.")
    return result

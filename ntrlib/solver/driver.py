"""Runs the loop until there is a reason to stop, and reports that reason truthfully."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.optimize import OptimizeResult

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.core.status import MESSAGES, Halt, Status
from ntrlib.parts import Trial
from ntrlib.solver.loop import Parts, iterate
from ntrlib.solver.options import Options
from ntrlib.solver.trace import Trace, record

MAX_REJECTIONS = 1000  # in a row; bounds the inner loop whatever the radius rule does
DEAD_ENDS = (Status.RADIUS_COLLAPSED, Status.STALLED)
MAX_IDLE = 50  # steps in a row that lower neither f, beyond rounding, nor the gradient norm


class Progress:
    """How far a solve has come, and whether it should go on."""

    def __init__(self, start: Point, objective: Objective, options: Options) -> None:
        self.objective, self.options = objective, options
        self.nit = self.ntrial = self.attempts = 0
        self.begin(start)

    def begin(self, start: Point) -> None:
        self.start = self.point = self.best = start
        self.rejections = self.idle = 0
        self.least_gnorm, self.last_length = start.gnorm, 0.0

    def note(self, trial: Trial) -> None:
        self.ntrial += 1
        if not trial.moved:
            self.rejections += 1
            return
        point = self.point = trial.point
        self.nit, self.rejections, self.last_length = self.nit + 1, 0, trial.length
        idle = abs(trial.origin.f - point.f) <= self.objective.noise(point.f) and point.gnorm >= self.least_gnorm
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

    def review(self, status: Status) -> Status | None:
        """The status that is true of `best` now that the loop has stopped, or None to start afresh from there.

        A dead end may be the fault of the model, of noise in f, or of the steps for finite differences.
        """
        objective, gtol, start = self.objective, self.options.gtol, self.start
        small = self.point.gnorm <= gtol
        if status is Status.CALLBACK or not (small or status in DEAD_ENDS):
            return status
        best, error = objective.audit(self.point if small else self.best, gtol)
        if best.gnorm <= max(gtol, 2 * error):
            self.best = best
            return Status.CONVERGED if max(best.gnorm, error) <= gtol else Status.UNRESOLVED_GRADIENT
        if objective.jac is not None:
            objective.differences.measure_noise(best.x, best.f)
            if objective.differences.contradicts(best.x, best.g, best.gnorm):
                return Status.WRONG_GRADIENT
        self.begin(best)
        self.attempts += 1
        gained = best.f < start.f - objective.noise(best.f) or best.gnorm < start.gnorm / 2
        if self.attempts <= self.options.restarts and (gained or self.attempts == 1):
            return None
        return Status.UNRESOLVED_GRADIENT if small else status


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


def _descend(method: Parts, progress: Progress, trace: Trace, notify: Callable | None) -> Status:
    objective, level = progress.objective, progress.options.trace
    try:
        progress.halt_if_done()
        for trial, model in iterate(method, objective, progress.point):
            progress.note(trial)
            if level:
                trace.append(record(trial, model, objective, progress.nit, level))
            if notify and trial.moved:
                notify(trial.point, progress.nit)
            progress.halt_if_done()
    except Halt as halt:
        return halt.status
    except RuntimeError as error:
        if not (isinstance(error.__cause__, StopIteration) and "generator" in str(error)):
            raise
        raise objective.stop or ValueError("a reference or a radius stopped yielding: it must loop for ever") from None
    return Status.RADIUS_COLLAPSED


@np.errstate(all="ignore")  # the parts test for overflow where it matters; the user's code keeps its warnings
def drive(
    method: Parts, objective: Objective, x0: Array, options: Options, callback: Callable | None
) -> OptimizeResult:
    start = objective.point(x0)  # in full, whatever the budget: a result needs its gradient
    progress, trace = Progress(start or objective.unusable(x0), objective, options), Trace()
    notify = _notifier(callback, objective) if callback else None
    objective.maxfev = math.floor(options.maxfev) if options.maxfev < math.inf else math.inf
    status = None if start else Status.NONFINITE_START
    try:
        while status is None:
            status = progress.review(_descend(method, progress, trace, notify))
    except Halt as halt:  # the budget ran out during the review
        status = halt.status

    point, message = progress.best, MESSAGES[status]
    if status in (*DEAD_ENDS, Status.UNRESOLVED_GRADIENT):
        message += f" The gradient norm is {point.gnorm:.1e}; x may be as good as the precision of f allows."
    result = OptimizeResult(
        x=point.x, fun=point.f, jac=point.g,
        success=status is Status.CONVERGED, status=status, message=message,
        nit=progress.nit, ntrial=progress.ntrial,
        nfev=objective.nfev, njev=objective.njev, nhev=objective.nhev,
    )  # fmt: skip
    if options.trace:
        result.trace = trace
    if options.disp:
        print(f"{result.message} f = {result.fun:.6g} after {result.nit} steps and {result.nfev} values.")
    return result

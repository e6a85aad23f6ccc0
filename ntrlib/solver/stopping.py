"""When to stop or start afresh, under the user's tolerances or a paper's."""

import numpy as np

from ntrlib.core.arrays import norm
from ntrlib.core.objective import Objective, Point
from ntrlib.core.status import Halt, Restart, Status
from ntrlib.parts import LocalModel, Trial
from ntrlib.solver.options import Options

MAX_REJECTIONS = 1000  # in a row; bounds the inner loop whatever the radius rule does
DEAD_ENDS = (Status.RADIUS_COLLAPSED, Status.STALLED)
MAX_IDLE = 50  # steps in a row that lower neither f, beyond rounding, nor the gradient norm
SHORT = 1e-5  # a smooth f agrees with its gradient over a step of this relative length
SLIGHT = 1e-12  # forward differences are not trusted with a relative change in f below this


def astray(trial: Trial) -> bool:
    """Whether f fell by less than a tenth of the prediction, or by more than ten times it."""
    return not 0.1 * trial.predicted <= trial.origin.f - trial.f <= 10 * trial.predicted


class Progress:
    """How far a solve has come, and whether it should go on.

    The loop runs from `point`, with `model` if there is one to keep.
    """

    def __init__(self, start: Point, objective: Objective, options: Options) -> None:
        self.objective, self.options = objective, options
        self.nit = self.ntrial = self.attempts = 0
        self.model: LocalModel | None = None
        self.begin(start)

    def begin(self, start: Point) -> None:
        self.start = self.point = self.best = start
        self.rejections = self.idle = 0
        self.least_gnorm, self.last_length = start.gnorm, 0.0
        self.trial: Trial | None = None  # the last one, until the model has learnt from it

    def note(self, trial: Trial) -> None:
        self.ntrial, self.trial = self.ntrial + 1, trial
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
        options, trial = self.options, self.trial
        if self.objective.differences.forward and self._forward_fails():
            self._go_central()
        self._halt_if_converged()
        if trial and (options.ftol or options.xtol or options.xrtol):
            self._halt_if_slow(trial)
        if self.nit >= options.maxiter:
            raise Halt(Status.MAXITER)
        if self.rejections >= MAX_REJECTIONS:
            raise Halt(Status.RADIUS_COLLAPSED)
        if self.idle >= MAX_IDLE:
            raise Halt(Status.STALLED)

    def _size(self, point: Point) -> float:
        return point.gnorm if self.options.norm == 2 else float(np.linalg.norm(point.g, self.options.norm))

    def _small(self) -> bool:
        return self._size(self.point) <= self.options.gtol

    def _halt_if_converged(self) -> None:
        options, gnorm = self.options, self.point.gnorm
        small = gnorm <= options.gtol if options.norm == 2 else self._small()  # the usual case spares two calls
        if gnorm == 0 or (small and self.last_length <= options.steptol):
            raise Halt(Status.CONVERGED)

    def _halt_if_slow(self, trial: Trial) -> None:
        """SciPy's tests of the last step. One that the radius cut short says nothing of convergence."""
        options, point = self.options, self.point
        if not trial.accepted or trial.length > 0.99 * trial.radius:
            return
        if max(abs(trial.origin.f - point.f), trial.predicted) <= options.ftol * max(1.0, abs(point.f)):
            raise Halt(Status.CONVERGED, "The relative change in f is at most ftol.")
        if trial.length <= options.xtol:
            raise Halt(Status.CONVERGED, "The last step is no longer than xtol.")
        if trial.length <= options.xrtol * (options.xrtol + norm(point.x)):
            raise Halt(Status.CONVERGED, "The relative length of the last step is at most xrtol.")

    def _forward_fails(self) -> bool:
        trial, point = self.trial, self.point
        if self._small() or trial is None:
            return self._small()
        return trial.predicted <= SLIGHT * abs(point.f) or (
            astray(trial) and bool((abs(trial.step) <= SHORT * np.maximum(1.0, abs(point.x))).all())
        )

    def _go_central(self) -> None:
        point, differences = self.point, self.objective.differences
        differences.forward = False
        self._resume(self.objective.revised(point, differences.gradient(point.x, point.f)))

    def _updated_model(self) -> LocalModel | None:
        """The model, once it has learnt from the last trial."""
        if self.model and self.trial:
            trial, self.trial = self.trial, None
            self.model.update(trial)
        return self.model

    def _resume(self, point: Point) -> None:
        """Go on with the same model, but a fresh radius and this gradient."""
        model = self._updated_model()
        if np.isfinite(point.gnorm):
            self.best = point if self.best is self.point else self.best
            self.point, self.least_gnorm = point, point.gnorm
            if model:
                model.revise(point)
        raise Restart(keep_model=True)

    def review(self, halt: Halt) -> Halt:
        """What is true of `best` now that the loop has stopped. Raises `Restart` if there is more to try.

        A dead end may be the fault of the model, of noise in f, or of the steps for finite differences.
        """
        objective, gtol, status, small = self.objective, self.options.gtol, halt.status, self._small()
        if objective.differences.forward and status in DEAD_ENDS:
            self._go_central()
        if status is Status.CALLBACK or not (small or status in DEAD_ENDS):
            return halt
        best, error = objective.audit(self.point if small else self.best, gtol)
        if (size := self._size(best)) <= max(gtol, 2 * error):
            self.best = best
            return Halt(Status.CONVERGED if max(size, error) <= gtol else Status.UNRESOLVED_GRADIENT)
        return self._retry(best, Status.UNRESOLVED_GRADIENT if small else status)

    def _retry(self, best: Point, status: Status) -> Halt:
        """Start afresh from the best point while that helps, unless the gradient is to blame."""
        objective, start = self.objective, self.start
        if objective.jac is not None:
            objective.differences.measure_noise(best.x, best.f)
            if objective.differences.contradicts(best.x, best.g, best.gnorm):
                return Halt(Status.WRONG_GRADIENT)
        self.attempts += 1
        gained = best.f < start.f - objective.noise(best.f) or best.gnorm < start.gnorm / 2
        if self.attempts <= self.options.restarts and (gained or self.attempts == 1):
            self.begin(best)
            raise Restart
        self.best = best
        return Halt(status)

    def look_around(self) -> None:
        """After a success: start afresh further down, if the Hessian shows a way along which f really falls."""
        trial, unaided = self.trial, self.objective.hess is None and self.objective.hessp is None
        if unaided and trial and (astray(trial) or trial.length <= SHORT):
            return  # there is no Hessian to ask, and so slight a step would teach `hess_inv` mostly error
        point, model = self.best, self._updated_model()
        direction = model.downward() if model and self.options.restarts and self.nit < self.options.maxiter else None
        if direction is None:
            return
        # A singular Hessian at a minimiser's approximation may dip below zero: only f can tell a saddle from that.
        needed = self.objective.noise(point.f)
        for length in np.maximum(1.0, abs(point.x)) @ abs(direction) * 4.0 ** -np.arange(8):
            for step in length * direction, -length * direction:
                fall = point.f - self.objective.value(point.x + step)
                if fall > max(needed, 4 * abs(point.g @ step)) and (lower := self.objective.point(point.x + step)):
                    self.begin(lower)
                    raise Restart

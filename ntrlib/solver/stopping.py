"""When to stop or start afresh, under the user's tolerances or a paper's."""

import math

import numpy as np

from ntrlib.core.arrays import EPS, Array, norm
from ntrlib.core.differences import STEP
from ntrlib.core.objective import Objective, Point
from ntrlib.core.status import MESSAGES, Halt, Restart, Status
from ntrlib.parts import LocalModel, Model, Trial
from ntrlib.solver import causes
from ntrlib.solver import tolerances as tol
from ntrlib.solver.options import Options

MAX_REJECTIONS = 1000  # in a row; bounds the inner loop whatever the radius rule does
DEAD_ENDS = (Status.RADIUS_COLLAPSED, Status.STALLED)
MAX_IDLE = 50  # steps in a row that lower neither f, beyond rounding, nor the gradient norm

Outcome = Halt | Restart | None  # stop with this status, resume from `Progress.point`, or go on


def astray(trial: Trial) -> bool:
    """Whether f fell by less than a tenth of the prediction, or by more than ten times it."""
    return not 0.1 * trial.predicted <= trial.origin.f - trial.f <= 10 * trial.predicted


class Progress:
    """How far a solve has come, and whether it should go on.

    The loop runs from `point`, with `model` if there is one to keep.
    """

    def __init__(self, start: Point, objective: Objective, options: Options, part: Model | None = None) -> None:
        self.objective, self.options, self.part, self.first = objective, options, part, start
        self.nit = self.ntrial = self.attempts = 0
        self.model: LocalModel | None = None
        self.failed: Array | None = None  # the last step that was rejected
        self.far = tol.FAR * (1 + norm(start.x))
        self.begin(start)

    def begin(self, start: Point) -> Restart:
        self.start = self.point = self.best = start
        self.rejections = self.idle = 0
        self.least_gnorm, self.last_length = start.gnorm, 0.0
        self.trial: Trial | None = None  # the last one, until the model has learnt from it
        return Restart()

    def afresh(self, start: Point) -> Restart | None:
        """Start afresh, if the restarts are not used up."""
        self.attempts += 1
        return self.begin(start) if self.attempts <= self.options.restarts else None

    def note(self, trial: Trial) -> None:
        self.ntrial, self.trial = self.ntrial + 1, trial
        if not trial.moved:
            self.rejections, self.failed = self.rejections + 1, trial.step if trial.step.size <= 10**4 else None
            return
        point = self.point = trial.point
        self.nit, self.rejections, self.last_length = self.nit + 1, 0, trial.length
        idle = abs(trial.origin.f - point.f) <= self.objective.noise(point.f) and point.gnorm >= self.least_gnorm
        self.idle = self.idle + 1 if idle else 0
        self.least_gnorm = min(self.least_gnorm, point.gnorm)
        if (point.f, point.gnorm) < (self.best.f, self.best.gnorm):
            self.best = point

    def check(self) -> Outcome:
        """After each trial, and on entering the loop."""
        first, point = self.first, self.point
        if self.options.watchful and point.f < -abs(first.f) and self.last_length > self.far:
            return Halt(Status.DIVERGED, causes.unbounded(first, point, causes.grown(first, point)))
        if outcome := self.converged() or self._slow():
            return outcome
        if self.nit >= self.options.maxiter:
            return Halt(Status.MAXITER)
        if self.rejections >= MAX_REJECTIONS:
            return Halt(Status.RADIUS_COLLAPSED)
        return Halt(Status.STALLED) if self.idle >= MAX_IDLE else None

    def converged(self) -> Outcome:
        small = self._size(self.point) <= self.options.gtol
        if self.objective.differences.forward and (small or self._forward_fails()):
            return self.go_central()
        if self.point.gnorm == 0 or (small and self.last_length <= self.options.steptol):
            return Halt(Status.CONVERGED)
        return None

    def _size(self, point: Point) -> float:
        return point.gnorm if self.options.norm == 2 else float(np.linalg.norm(point.g, self.options.norm))

    def _slow(self) -> Halt | None:
        """SciPy's tests of the last step. One that the radius cut short says nothing of convergence."""
        options, point, trial = self.options, self.point, self.trial
        if not (trial and trial.accepted and (options.ftol or options.xtol or options.xrtol)):
            return None
        if trial.length > 0.99 * trial.radius:
            return None
        if max(abs(trial.origin.f - point.f), trial.predicted) <= options.ftol * max(1.0, abs(point.f)):
            return Halt(Status.CONVERGED, "The relative change in f is at most ftol.")
        if trial.length <= options.xtol:
            return Halt(Status.CONVERGED, "The last step is no longer than xtol.")
        if trial.length <= options.xrtol * (options.xrtol + norm(point.x)):
            return Halt(Status.CONVERGED, "The relative length of the last step is at most xrtol.")
        return None

    def _forward_fails(self) -> bool:
        trial, (x, f, _, _) = self.trial, self.point
        return trial is not None and (
            trial.predicted <= tol.NEGLIGIBLE * abs(f)
            or (astray(trial) and bool((abs(trial.step) <= tol.SHORT * np.maximum(1.0, abs(x))).all()))
        )

    def go_central(self) -> Restart:
        point, differences = self.point, self.objective.differences
        differences.forward = False
        return self.resume(self.objective.revised(point, differences.gradient(point.x, point.f)))

    def updated_model(self) -> LocalModel | None:
        """The model, once it has learnt from the last trial."""
        if self.model and self.trial:
            trial, self.trial = self.trial, None
            self.model.update(trial)
        return self.model

    def resume(self, point: Point) -> Restart:
        """Go on with the same model, but a fresh radius and this gradient."""
        model = self.updated_model()
        if np.isfinite(point.gnorm):
            self.best = point if self.best is self.point else self.best
            self.point, self.least_gnorm = point, point.gnorm
            if model:
                model.revise(point)
        return Restart(keep_model=True)

    def review(self, halt: Halt) -> Halt | Restart:
        """What is true of `best` now that the loop has stopped, unless there is more to try.

        A dead end may be the fault of the model, of noise in f, or of the steps for finite differences.
        """
        objective, gtol, status = self.objective, self.options.gtol, halt.status
        small = self._size(self.point) <= gtol
        if objective.differences.forward and status in DEAD_ENDS:
            return self.go_central()
        if status is not Status.CALLBACK and (small or status in DEAD_ENDS):
            best, error = objective.audit(self.point if small else self.best, gtol)
            if (size := self._size(best)) > max(gtol, 2 * error):
                return self._retry(best, Status.UNRESOLVED_GRADIENT if small else status)
            self.best, halt = best, Halt(Status.CONVERGED if max(size, error) <= gtol else Status.UNRESOLVED_GRADIENT)
        trial, unaided = self.trial, objective.hess is None and objective.hessp is None
        if halt.status is not Status.CONVERGED or (unaided and trial and (astray(trial) or trial.length <= tol.SHORT)):
            return halt  # with no Hessian to ask, so slight a step would teach `hess_inv` mostly error
        return self.leave_saddle() or halt

    def _retry(self, best: Point, status: Status) -> Halt | Restart:
        """Start afresh from the best point while that helps, unless f does not follow its gradient."""
        objective, start, (x, f, _, gnorm) = self.objective, self.start, best
        size, sides, wrong = objective.differences.scale(x), [], False
        if objective.jac is not None:  # two central quotients may agree with each other and not with the gradient
            objective.differences.measure_noise(x, f)
            h = STEP * size.max()
            sides = list(causes.sides(objective, best, best.g / gnorm, (h / 3, h)))
            near, far = ((up + down) / 2 for _, up, down in sides)
            wrong = abs(near - gnorm) > 0.5 * gnorm + 20 * (abs(far - near) + 10 * objective.differences.noise / h)
        gained = f < start.f - objective.noise(f) or gnorm < start.gnorm / 2
        if not wrong and (gained or not self.attempts) and (restart := self.afresh(best)):
            return restart
        self.best, plain = best, f"{MESSAGES[status]} The gradient norm is {gnorm:.1e}."
        if self.options.watchful:
            halt = self.explain(size, plain)
            return Halt(status, halt.message) if halt.status in DEAD_ENDS else halt
        found = causes.fault(sides, gnorm, objective.noise(f))  # a paper's method spends no more values
        if found in (causes.KINK, causes.WALL):
            return Halt(status, found)
        return Halt(Status.WRONG_GRADIENT, found or causes.ASTRAY) if wrong else Halt(status, plain)

    def explain(self, size: Array, otherwise: str = "") -> Halt:
        """The cause of a dead end. It looks from the shortest steps up, so that no scale of x can mislead it."""
        objective, best = self.objective, self.best
        if message := causes.unbounded(self.first, best):
            return Halt(Status.DIVERGED, message)
        noise = max(objective.noise(best.f), EPS * abs(best.g) @ abs(best.x))
        for v in best.g, self.failed:
            if v is not None and v.any():
                u = v / abs(v / size).max() * (1 if best.g @ v > 0 else -1)
                sides = causes.sides(objective, best, u, tol.SHORTEST * 3.0 ** np.arange(18))
                found = causes.fault(sides, math.nan if objective.jac is None else best.g @ u, noise)
                if found:
                    return Halt(Status.WRONG_GRADIENT if found is causes.WRONG else Status.RADIUS_COLLAPSED, found)
        return Halt(Status.RADIUS_COLLAPSED, otherwise)

    def leave_saddle(self, direction: Array | None = None) -> Restart | None:
        """Start afresh further down, if f falls along a direction of negative curvature: this, or the model's."""
        point, model = self.best, self.updated_model()
        if not self.options.restarts or self.nit >= self.options.maxiter:
            return None
        if direction is None and (direction := model.downward() if model else None) is None:
            return None
        # A singular Hessian at a minimiser's approximation may dip below zero: only f can tell a saddle from that.
        needed = self.objective.noise(point.f)
        for length in np.maximum(1.0, abs(point.x)) @ abs(direction) * 4.0 ** -np.arange(8):
            for step in length * direction, -length * direction:
                fall = point.f - self.objective.value(point.x + step)
                if fall > max(needed, 4 * abs(point.g @ step)) and (lower := self.objective.point(point.x + step)):
                    return self.begin(lower)
        return None

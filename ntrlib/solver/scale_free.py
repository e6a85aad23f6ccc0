"""Stopping that is free of the units of f, and ends at the precision that f allows.

Neither a model nor the fall since the start can be trusted to say how far a minimiser is: a model knows nothing of the
directions that it has not tried, and a start may be arbitrarily bad. So they only say when to look. Success then needs
evidence from the function, for every variable on its own.
"""

import math

import numpy as np

from ntrlib.core.arrays import EPS, ROUNDING, Array, norm
from ntrlib.core.differences import FORWARD_STEP
from ntrlib.core.objective import Objective, Point
from ntrlib.core.status import Halt, Status
from ntrlib.parts import Trial
from ntrlib.solver.options import Options
from ntrlib.solver.stopping import DEAD_ENDS, MAX_IDLE, SHORT, Progress, astray

RELATIVE_GRADIENT = 1e-8  # on |g_i| max(1, |x_i|), as a share of `scale`
NEGLIGIBLE = 1e-12  # a change in f, as a share of `scale`
SUSPICIOUS = 1e-6  # noise may be to blame for a poor step that was to change f by less than this share
NEAR, ROUGHLY = 1e-5, 1e-3  # relative distances to a variable's best value: to stop early, and at a dead end
FALLEN = 1e-4  # a share of the first gradient
AT_ZERO = 1e-9  # a relative move that would take f to zero at its present slope

SMALL_GRADIENT = "The relative gradient |g_i| max(1, |x_i|) / |f| is at most 1e-8, and f has stopped falling."
AT_PRECISION = "No variable can lower f by more than its precision."
VANISHED = "f has fallen to zero, within the precision of x."


class ScaleFree(Progress):
    def __init__(self, start: Point, objective: Objective, options: Options) -> None:
        self.first = start
        self.measured = math.nan  # f where the noise was last measured
        self.zero = NEGLIGIBLE * start.f  # below this f may be on its way to zero
        super().__init__(start, objective, options)

    def begin(self, start: Point) -> None:
        super().begin(start)
        self.quiet, self.patience = 0, 1  # trials in a row that brought nothing; doubled by each false alarm
        self.mark, self.predicted = start.gnorm, 0.0
        self.gain = start.f, start.gnorm, self.nit  # where f last fell notably, or the gradient norm halved

    def _scale(self) -> float:
        """What changes in f are measured by: neither a high start nor a large constant in f can inflate it."""
        return max(0.0, min(abs(self.point.f), self.first.f - self.point.f))

    def _level(self) -> float:
        return max(self.objective.noise(self.point.f), NEGLIGIBLE * self._scale())

    def _sizes(self) -> Array:
        """The size of each variable. The start speaks for one that is near zero."""
        sizes = np.maximum(abs(self.point.x), np.minimum(1.0, abs(self.first.x)))
        return np.where(sizes > 0, sizes, 1.0)

    def _small(self) -> bool:
        return self.point.gnorm == 0

    def _halt_if_converged(self) -> None:
        trial, point, exact = self.trial, self.point, self.objective.jac is not None
        if point.gnorm == 0:
            raise Halt(Status.CONVERGED, "The gradient is zero.") if exact else Halt(Status.STALLED)
        if 0 <= point.f <= self.zero:
            self._halt_at_zero()
        if trial is None:
            if self.nit and not exact and not self.objective.differences.forward and self._model_agrees(1):
                self._halt_if_settled(ROUGHLY)  # the better differences confirm where the others had led
            return
        level, predicted, self.predicted = self._level(), self.predicted, trial.predicted
        if trial.predicted > level or trial.origin.f - point.f > level:
            self.quiet, self.mark = 0, point.gnorm
        elif exact and self._negligible(abs(point.g)).all() and self._settled(level, NEAR):
            raise Halt(Status.CONVERGED, SMALL_GRADIENT)
        elif exact and point.gnorm <= self.mark / 2:  # a true gradient leads on where f sees no more
            self.quiet, self.mark = 0, point.gnorm
        elif trial.predicted <= 1.5 * predicted:  # else the model is still finding out how far it can go
            self.quiet += 1
        f, gnorm, nit = self.gain
        if point.f < f - 10 * level or point.gnorm < gnorm / 2:
            self.gain = min(f, point.f), point.gnorm, self.nit
        elif self.nit - nit >= MAX_IDLE:
            self.gain = f, gnorm, self.nit
            raise Halt(Status.STALLED)
        if astray(trial) and trial.f < math.inf and not self.objective.differences.forward:
            self._suspect(trial)
        wait = 1 if not exact else 3 if trial.predicted <= trial.noise else 10
        if self.quiet >= wait * self.patience and not self.objective.differences.forward:
            self.quiet, self.patience = 0, 2 * self.patience
            if self._model_agrees():
                self._halt_if_settled(NEAR if exact else ROUGHLY)

    def _halt_at_zero(self) -> None:
        """A perfect fit, where every test relative to f fails however close x comes."""
        point, first = self.point, self.first
        if 0 < point.f <= EPS**2 * min(1.0, first.f) and point.gnorm <= EPS * first.gnorm:  # x may be bound for ∞
            raise Halt(Status.CONVERGED, "f has fallen to zero: it is below 5e-32, and 5e-32 of its first value.")
        reach = np.minimum(1.0, abs(point.x - first.x))
        if not self._next_length() <= SHORT * reach.max():
            return
        within_reach, differences = AT_ZERO * (abs(point.g) @ reach), self.objective.differences
        if self.objective.jac is None and not differences.forward and (self.trial is None or astray(self.trial)):
            blur = FORWARD_STEP * np.minimum(reach, abs(point.x) + ROUGHLY)  # about as near as differences can lead
            within_reach += differences.curvatures(point.x, point.f) @ blur**2
        if point.f <= within_reach < math.inf:
            if differences.forward:
                self._go_central()
            if self._settled(math.inf, NEAR):
                raise Halt(Status.CONVERGED, VANISHED)
            self.zero = point.f / 100

    def _next_length(self) -> float:
        newton = None if self.trial or not self.model else self.model.newton()
        return self.trial.length if self.trial else math.inf if newton is None else norm(newton)

    def _suspect(self, trial: Trial) -> None:
        """A step that is too slight to fail by curvature has failed: by noise in f, or by poor differences."""
        if self._fresh() and (self.objective.jac is not None or self.objective.differences.steps):
            return
        short = (abs(trial.step) <= SHORT * self._sizes()).all()
        if short or trial.predicted <= SUSPICIOUS * abs(self.point.f):
            before = self.objective.noise(self.point.f)
            self._measure()
            if self.objective.jac is None and short and trial.predicted > self._level():
                self._improve_differences()
            if self.objective.noise(self.point.f) > max(before, 0.1 * trial.predicted) and self.options.restarts:
                self._resume(self.point)

    def _fresh(self) -> bool:
        """Whether the noise was measured where f was much the same as here."""
        return abs(self.point.f - self.measured) <= max(0.5 * abs(self.point.f), self.objective.noise(self.point.f))

    def _measure(self) -> None:
        if not self._fresh():
            self.objective.differences.measure_noise(self.point.x, self.point.f, self._sizes())
            self.measured = self.point.f

    def _improve_differences(self) -> None:
        """Resume with a step of its own for each variable, if the error in the usual quotients is what matters."""
        point, differences = self.point, self.objective.differences
        if not differences.steps:
            errors, curvatures = differences.appraise(point.x, point.f, point.g)
            if not (
                self._negligible(errors) | (10 * errors <= abs(point.g)) | (errors**2 <= self._level() * curvatures)
            ).all():
                self._choose_steps()

    def _choose_steps(self) -> None:
        g, _ = self.objective.differences.choose_steps(self.point.x, self.point.f, 0.0)
        self._resume(self.objective.revised(self.point, g))

    def _model_agrees(self, margin: float = 10) -> bool:
        """Whether the model sees nothing to gain beyond the radius either."""
        newton = self.model.newton() if self.model else None
        return not (self.model and newton is not None and -(self.model.point.g @ newton) > margin * self._level())

    def _negligible(self, slopes: Array) -> Array:
        return slopes * np.maximum(1.0, abs(self.point.x)) <= RELATIVE_GRADIENT * self._scale()

    def _spent(self, slopes: Array) -> Array:
        """Negligible, and far below what they were: else the variable may only have its best value a long way off."""
        fallen = slopes <= FALLEN * abs(self.first.g)
        return self._negligible(np.where(fallen, slopes, slopes * (RELATIVE_GRADIENT / ROUNDING)))

    def _halt_if_settled(self, distance: float) -> None:
        if self.objective.jac is None or self.objective.differences.noise:
            self._measure()
        if self._settled(self._level(), distance):
            raise Halt(Status.CONVERGED, AT_PRECISION)
        if self.objective.jac is None:
            self._improve_differences()

    def _settled(self, level: float, distance: float) -> bool:
        """Whether each variable is within the relative `distance` of its best value, and would gain at most `level`."""
        point, scales = self.point, np.maximum(1.0, abs(self.point.x))
        if self.objective.jac is None:
            self._measure()
            errors, curvatures = self.objective.differences.appraise(point.x, point.f, point.g)
            slopes = abs(point.g) + errors
            done = (slopes / curvatures <= distance * scales) & (slopes / curvatures * slopes <= 2 * level)
            absent = (point.g == 0) & (errors * scales <= RELATIVE_GRADIENT * abs(point.f)) & done.any()
            return bool((done | absent | self._spent(slopes)).all())
        # A short move d changes the gradient by y = Hd, and H_ii ≥ y_i² / d'y by the Cauchy-Schwarz inequality.
        done, sizes = self._spent(abs(point.g)), self._sizes()
        for k, (length, units) in enumerate(((1e-4, sizes), (1e-4, sizes), (1e-6, scales)), 1):
            d = length * units * np.cos(k * k * np.arange(k, k + sizes.size))
            if not done.all() and (moved := self.objective.point(point.x + d)):
                y = moved.g - point.g
                if (rise := d @ y) > 0:
                    done |= abs(point.g) <= abs(y) * min(math.sqrt(2 * level / rise), distance / length)
        return bool(done.all())

    def review(self, halt: Halt) -> Halt:
        objective, differences = self.objective, self.objective.differences
        if halt.status is Status.CONVERGED:
            self.best = self.point
        if halt.status not in DEAD_ENDS:
            return halt
        if differences.forward:
            self._go_central()
        self._measure()
        if self._model_agrees() and self._settled(self._level(), NEAR if objective.jac else ROUGHLY):
            self.best = self.point
            return Halt(Status.CONVERGED, AT_PRECISION)
        if objective.jac is None and not differences.steps:
            self._choose_steps()
        # A `jac` that is itself a difference quotient vanishes a little way off the zero of f, and cannot lead nearer.
        if objective.jac and 0 <= self.point.f <= self.first.f * 1e-9 and self._settled(math.inf, 1e-7):
            self.best = self.point
            return Halt(Status.CONVERGED, VANISHED)
        best = self.best
        if objective.jac is None:  # the steps were chosen elsewhere, perhaps far away
            self.point, self.model = best, self.final_model()
            self._measure()
            g, error = differences.choose_steps(best.x, best.f, 0.0)
            best = objective.revised(best, g)
            if best.gnorm == 0 and error <= self.options.gtol and best.f == self.first.f:
                return Halt(Status.CONVERGED, "f is constant around x.")
            halt = Halt(Status.UNRESOLVED_GRADIENT) if best.gnorm <= 2 * error else halt
        self.measured = math.nan
        halt = self._retry(best, halt.status) if best.gnorm > 0 else halt
        self.point = self.best = best
        if halt.status is not Status.WRONG_GRADIENT:
            self._measure()
            if self._settled(self._level(), ROUGHLY):
                return Halt(Status.CONVERGED, AT_PRECISION)
        return halt

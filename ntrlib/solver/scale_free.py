"""Stopping that is free of the units of f, and ends at the precision that f allows.

Neither a model nor the fall since the start can be trusted to say how far a minimiser is: a model knows nothing of the
directions that it has not tried, and a start may be arbitrarily bad. So they only say when to look. Success then needs
the `Gauge`'s evidence from the function, for every variable on its own.
"""

import math

from ntrlib.core.arrays import EPS, Array, norm
from ntrlib.core.objective import Objective, Point
from ntrlib.core.status import Halt, Restart, Status
from ntrlib.parts import Trial
from ntrlib.parts.model.secant import SecantModel
from ntrlib.solver.gauge import NEGLIGIBLE, Gauge
from ntrlib.solver.options import Options
from ntrlib.solver.stopping import DEAD_ENDS, MAX_IDLE, SHORT, Progress, astray

SUSPICIOUS = 1e-6  # noise may be to blame for a failed step that was to change f by less than this share, or its root
NEAR, ROUGHLY = 1e-5, 1e-3  # relative distances to a variable's best value: with jac, and without it or at a dead end
MAX_HALVINGS = 16  # of the way back from a plateau to the start

SMALL_GRADIENT = "The relative gradient is at most 1e-8, and no variable can lower f by more than its precision."
AT_PRECISION = "No variable can lower f by more than its precision."
VANISHED = "f has fallen to zero, within the precision of x."


class ScaleFree(Progress):
    def __init__(self, start: Point, objective: Objective, options: Options) -> None:
        self.gauge, self.differences, self.exact = (
            Gauge(objective, start),
            objective.differences,
            objective.jac is not None,
        )
        self.zero = NEGLIGIBLE * start.f  # below this, f may be on its way to zero
        self.taught = math.inf  # f where the model was last shown what it had missed
        super().__init__(start, objective, options)

    def begin(self, start: Point) -> None:
        super().begin(start)
        self.quiet, self.patience = 0, 1  # trials in a row that brought nothing; doubled by each false alarm
        self.mark, self.predicted = start.gnorm, 0.0  # the gradient norm when the quiet began; the last prediction
        self.doubted = math.inf  # the gradient norm when a small gradient last failed to convince
        self.gain = start.f, start.gnorm, self.nit  # where f last fell notably, or the gradient norm halved

    def _small(self) -> bool:
        return self.point.gnorm == 0

    def _halt_if_converged(self) -> None:
        trial, point = self.trial, self.point
        if point.gnorm == 0 and self.exact:
            raise Halt(Status.CONVERGED, "The gradient is zero.")
        if trial and not (self.differences.noise or 0 <= point.f <= self.zero):
            notable = 10 * NEGLIGIBLE * abs(point.f)
            if trial.origin.f - point.f > notable < point.gnorm and not astray(trial):  # most steps: no need to look
                self.quiet, self.mark, self.predicted = 0, point.gnorm, trial.predicted
                if point.f < self.gain[0] - notable:
                    self.gain = point.f, point.gnorm, self.nit
                return
        level = self.gauge.level(point.f)
        if 0 <= point.f <= self.zero:
            self._halt_at_zero()
        if point.gnorm == 0:
            raise Halt(Status.STALLED)
        if self.differences.forward:
            return
        if trial:
            self._halt_if_quiet(trial, level)
            self._halt_if_stalled(level)
            if astray(trial) and trial.f < math.inf:
                self._suspect(trial)
        elif self.nit and not self.exact and self._model_sees(level):  # better differences may confirm the old
            self._halt_if_settled()

    def _halt_at_zero(self) -> None:
        """A perfect fit, where every test relative to f fails however close x comes."""
        trial, point, first = self.trial, self.point, self.gauge.first
        endless = self.nit >= MAX_IDLE and point.gnorm <= EPS * first.gnorm  # x may be bound for infinity
        if endless and 0 < point.f <= EPS**2 * min(1.0, first.f):
            raise Halt(Status.CONVERGED, "f has fallen to zero: it is below 5e-32, and 5e-32 of its first value.")
        step = trial.step if trial else self.model.newton() if self.model else None
        if step is None or norm(step) > SHORT:
            return
        stuck = not (self.exact or self.differences.forward) and (trial is None or astray(trial))
        if self.gauge.at_zero(point, stuck):
            if self.differences.forward:
                self._go_central()
            bracketed = not self.exact and self.differences.brackets(point.x, point.f)
            if bracketed or self._settled(NEAR, math.inf).all():
                raise Halt(Status.CONVERGED, VANISHED)
            self.zero = point.f / 100

    def _halt_if_quiet(self, trial: Trial, level: float) -> None:
        point, growing, self.predicted = self.point, trial.predicted > 1.5 * self.predicted, trial.predicted
        falling = trial.predicted > level or trial.origin.f - point.f > level
        look = self.exact and (point.gnorm <= 10 * level or not falling)  # a step may land on the minimiser from afar
        if look and point.gnorm < self.doubted / 100 and self.gauge.flat(point, abs(point.g)).all():
            if self.gauge.settled(point, level, NEAR, plateau=False).all():
                raise Halt(Status.CONVERGED, SMALL_GRADIENT)
            self.doubted = point.gnorm
        if falling or (self.exact and point.gnorm <= self.mark / 2):  # a true gradient leads on where f sees no more
            self.quiet, self.mark = 0, point.gnorm
        elif not growing:  # else the model is still finding out how far it can go
            self.quiet += 1
        if self.quiet >= self.patience * (1 if not self.exact else 3 if trial.predicted <= trial.noise else 10):
            self.quiet, self.patience = 0, 2 * self.patience
            if self._model_sees(10 * level):
                self._halt_if_settled()

    def _halt_if_stalled(self, level: float) -> None:
        point, (f, gnorm, nit) = self.point, self.gain
        if point.f < f - 10 * level or point.gnorm < gnorm / 2:
            self.gain = min(f, point.f), point.gnorm, self.nit
        elif self.nit - nit >= MAX_IDLE:
            self.gain = f, gnorm, self.nit
            raise Halt(Status.STALLED)

    def _halt_if_settled(self) -> None:
        """For when the model sees no more to gain. If f disagrees, the differences or the model are to blame."""
        settled = self._settled(NEAR if self.exact else ROUGHLY)
        if settled.all():
            raise Halt(Status.CONVERGED, AT_PRECISION)
        self._mend_differences()
        self._teach(~settled)

    def _teach(self, missed: Array) -> None:
        """Show the model the curvature along variables that it takes to be as stiff as those that it has moved."""
        point, sizes = self.point, self.gauge.sizes(self.point)
        slopes, fresh = missed * point.g * sizes, point.f < self.taught - self.gauge.level(point.f)
        if fresh and slopes.any() and self.options.restarts and isinstance(self.model, SecantModel):
            self.taught = point.f
            if probe := self.objective.point(point.x - ROUGHLY * sizes * slopes / abs(slopes).max()):
                self._updated_model()
                self.model.absorb(probe.x - point.x, probe.g - point.g)
                self._resume(point)

    def _suspect(self, trial: Trial) -> None:
        """A step that is too slight to fail by curvature has failed: by noise in f, or by poor differences."""
        point, gauge = self.point, self.gauge
        if gauge.knows_noise(point.f) and (self.exact or self.differences.steps):
            return
        short = trial.length <= SHORT * (norm(point.x) + point.x.size)  # a cheap bound first
        short = short and bool((abs(trial.step) <= SHORT * gauge.sizes(point)).all())
        if short or trial.predicted <= (SUSPICIOUS if self.exact else SUSPICIOUS**0.5) * abs(point.f):
            before = self.objective.noise(point.f)
            gauge.measure_noise(point)
            if (short and trial.predicted > gauge.level(point.f)) or self.differences.noise > NEGLIGIBLE * abs(point.f):
                self._mend_differences()
            if self.objective.noise(point.f) > max(before, 0.1 * trial.predicted) and self.options.restarts:
                self._resume(point)  # the radius has shrunk for nothing

    def _mend_differences(self, always: bool = False) -> None:
        if not (self.exact or self.differences.steps) and (always or self.gauge.poor_differences(self.point)):
            x, f, g, _ = self.point
            g, _ = self.differences.choose_steps(x, f, 0.0, None if always else self.differences.appraise(x, f, g)[0])
            self._resume(self.objective.revised(self.point, g))

    def _model_sees(self, most: float) -> bool:
        """Whether the model sees at most this to gain, however large the radius."""
        newton = self.model.newton() if self.model else None
        return not (self.model and newton is not None and -(self.model.point.g @ newton) > most)

    def _settled(self, distance: float, level: float | None = None) -> Array:
        if not self.exact:
            self.gauge.measure_noise(self.point)
        return self.gauge.settled(self.point, level or self.gauge.level(self.point.f), distance)

    def review(self, halt: Halt) -> Halt:
        if halt.status in DEAD_ENDS:
            try:
                halt = self._review_dead_end(halt.status)
            except Halt as found:
                halt = found
        if halt.status is Status.CONVERGED:
            self.best = self.point
        return halt

    def look_around(self) -> None:
        super().look_around()
        if self.options.restarts > self.attempts and self.nit and not 0 <= self.best.f <= self.zero:
            self._leave_plateau()

    def _leave_plateau(self) -> None:
        """Take the variables that f has come to ignore back towards their starts, and start afresh if f falls."""
        point, gauge = self.best, self.gauge
        back = gauge.first.x - point.x
        back *= gauge.on_plateau(point) & (abs(back) > ROUGHLY * gauge.sizes(gauge.first))
        lowest, least, level = point.x, point.f, gauge.level(point.f)
        for halvings in range(1, MAX_HALVINGS + 1) if back.any() else ():
            x = point.x + (1 - 0.5**halvings) * back
            if (f := self.objective.value(x)) > least + level:
                break
            lowest, least = x, min(f, least)
        if least < point.f - 10 * level and (lower := self.objective.point(lowest)):
            self.attempts += 1
            self.begin(lower)
            raise Restart

    def _review_dead_end(self, status: Status) -> Halt:
        gauge = self.gauge
        if self.differences.forward:
            self._go_central()
        gauge.measure_noise(self.point)
        if self._model_sees(10 * gauge.level(self.point.f)):
            self._halt_if_settled()
        self._mend_differences(always=True)
        best = self.best
        if not self.exact:  # the steps were chosen elsewhere, perhaps far away
            gauge.measure_noise(best)
            g, error = self.differences.choose_steps(best.x, best.f, 0.0)
            best = self.objective.revised(best, g)
            if best.gnorm == 0 and error <= self.options.gtol and best.f == gauge.first.f:
                return Halt(Status.CONVERGED, "f is constant around x.")
            status = Status.UNRESOLVED_GRADIENT if best.gnorm <= 2 * error else status
        gauge.measured = math.nan  # `_retry` measures the noise in its own way
        halt = self._retry(best, status) if best.gnorm > 0 else Halt(status)
        self.point = self.best = best
        gauge.measure_noise(best)
        if halt.status is not Status.WRONG_GRADIENT:
            return Halt(Status.CONVERGED, AT_PRECISION) if self._settled(ROUGHLY).all() else halt
        # A `jac` that is itself a difference quotient vanishes a little way off a zero of f, and cannot lead nearer.
        vanished = 0 <= best.f <= 1e-9 * gauge.first.f and self._settled(NEAR / 100, math.inf).all()
        return Halt(Status.CONVERGED, VANISHED) if vanished else halt

"""The stop that is free of the units of f: a trigger, a certificate, and remedies in order."""

import math

import numpy as np

from ntrlib.auto.parts.sizes import sizes
from ntrlib.auto.stop.certificate import Certificate, Scale
from ntrlib.auto.stop.probes import FEW, certify
from ntrlib.core.arrays import EPS, Array, norm
from ntrlib.core.objective import Point
from ntrlib.core.status import Halt, Restart, Status
from ntrlib.parts import LocalModel, Trial
from ntrlib.parts.model.secant import SecantModel
from ntrlib.solver import causes
from ntrlib.solver import tolerances as tol
from ntrlib.solver.stopping import DEAD_ENDS, Outcome, Progress, astray

MAX_HALVINGS = 16  # of the way back from a plateau to the start
MANY_REJECTIONS = 8  # in a row: the model has the scale of some variable wrong
PATIENCE = 3  # certificates in a row that are no better than those before


def _secant(model: LocalModel | None) -> SecantModel | None:
    """The quasi-Newton model, which a model with Hessian products keeps as its `memory`."""
    return next((m for m in (model, getattr(model, "memory", None)) if isinstance(m, SecantModel)), None)


class ScaleFree(Progress):
    remark, second_start = "", False

    def begin(self, start: Point) -> Restart:
        self.least_size = np.minimum(1.0, sizes(self.first))  # the start speaks for a variable that is near zero
        self.measured = start.x[:0], math.inf  # x and f where the noise was measured
        self.certificate: Certificate | None = None  # the last one that was measured
        self.record, self.futile = (math.inf, math.inf), 0  # the least f and gain, and the certificates since
        return super().begin(start)

    def scale(self, point: Point) -> Scale:
        return Scale.at(point, self.first, self.least_size, self.objective.noise(point.f))

    # The trigger.

    def converged(self) -> Outcome:
        trial, differences = self.trial, self.objective.differences
        if differences.noise and not self._knows_noise():
            differences.noise = 0.0
        if self.point.gnorm == 0 or (trial and self.worth_checking(trial)):
            return Halt(Status.STALLED)
        if trial and self.suspicious(trial):
            noisy = self._measure_noise() and self.objective.noise(self.point.f) > 0.1 * trial.predicted
            if noisy or (self.objective.jac is None and self.point.f < self.record[0]):
                return Halt(Status.STALLED)
        return None

    def worth_checking(self, trial: Trial) -> bool:
        """Whether the model saw nothing to gain. Poor differences can crawl without failing, so they get a look too."""
        x, f, _, gnorm = trial.origin
        if self.rejections == MANY_REJECTIONS and x.size <= FEW:
            return True
        if self.objective.jac is None and trial.moved and x.size <= FEW:
            crawling = self.objective.differences.forward and self._within(trial.step, tol.NEAR, x)
            if crawling or self.nit % (5 * x.size + 25) == 0:
                return True
        bound = max(tol.NEGLIGIBLE * abs(f), trial.noise)  # on `enough`, which spares most steps a pass over x
        if abs(f) <= tol.NEGLIGIBLE * abs(self.first.f):
            bound += 2 * max(tol.AT_ZERO * gnorm * (norm(x) + math.sqrt(x.size)), tol.VANISHED)
        return trial.predicted <= bound and trial.predicted <= self.scale(trial.origin).enough

    def suspicious(self, trial: Trial) -> bool:
        """Whether a step has failed that was too slight to fail by curvature."""
        x, f, _, _ = trial.origin
        return astray(trial) and (trial.predicted <= tol.SLIGHT * abs(f) or self._within(trial.step, tol.SHORT, x))

    def _within(self, step: Array, share: float, x: Array) -> bool:
        return bool((abs(step) <= share * np.maximum(abs(x), self.least_size)).all())

    def _knows_noise(self) -> bool:
        """Whether it was measured near here. This is asked at every step, so of a long x it reads a sample."""
        (x, f, _, _), (there, f_there), among = self.point, self.measured, self.objective.sample
        if abs(f - f_there) > max(0.5 * abs(f), self.objective.noise(f)):
            return False
        moves = abs(x[among] - there) / np.maximum(abs(x[among]), self.least_size[among])
        return bool((moves.max() if x.size <= FEW else moves.mean()) <= 0.1)  # among many, a few hardly change it

    def _measure_noise(self) -> bool:
        """Whether it had to be measured."""
        if unknown := not (self._knows_noise() and self.objective.differences.noise):
            x, f, _, _ = self.point  # these points move x in single precision, and take no offset in x for its scale
            moves = tol.GRADIENT_PROBE * np.minimum(abs(x), abs(x - self.first.x))
            if abs(self.objective.value(x + moves) - f) > tol.ROUGHLY * abs(f):  # they would find another f's noise
                moves *= 0
            moves += 50 * EPS * np.maximum(abs(x), self.least_size)
            moves *= np.cos(np.arange(x.size))
            self.objective.differences.measure_noise(x, f, moves)
            self.measured = x[self.objective.sample].copy(), f
        return unknown

    # The certificate.

    def review(self, halt: Halt) -> Halt | Restart:
        if halt.status is Status.CONVERGED:  # by ftol, xtol or xrtol
            self.best = self.point
            return self.leave_saddle() or halt
        if halt.status not in DEAD_ENDS:
            return halt
        if self.objective.differences.forward and self.point.x.size > FEW:
            return self.go_central()
        self.objective.differences.forward = False
        if not (certificate := self._certify()):
            self.futile += 1
            return self.resume(self.point) if self.futile < PATIENCE else self.explain(self.scale(self.best).size)
        self.point = point = certificate.scale.point
        slight = max(tol.ROUGHLY * (self.first.f - self.best.f), tol.SLIGHT * abs(point.f))
        if point.f - self.best.f <= min(certificate.scale.enough, slight):  # no noise may undo the descent
            self.best = point
        for remedy in (
            self._inform_model,
            self._return_to_best,
            self._leave_saddle,
            self._leave_plateau,
            self._start_again,
        ):
            if outcome := remedy(certificate):
                return outcome
        return self._verdict(certificate)

    def _certify(self) -> Certificate | None:
        model, last = self.updated_model(), self.certificate
        if last and last.serves(self.point):
            again = last.at(self.scale(self.point))
            if again.final or 0 < again.gain < self.record[1] / 4:
                return again
        if self.objective.jac is None or self.futile:
            self._measure_noise()
        self.certificate = found = certify(self.objective, self.scale(self.point), _secant(model) or model)
        if not found:
            return None
        if not found.smooth and self._measure_noise():
            return self._certify()
        if self.objective.jac is None and (tiny := found.tiny).any():
            self.least_size = np.where(tiny, abs(self.point.x), self.least_size)  # the probes were too long for them
            self.objective.differences.noise = 0.0
            return self._certify()
        return found.at(found.scale)

    # The remedies.

    def _inform_model(self, certificate: Certificate) -> Outcome:
        """Give the model, and so `hess_inv`, the measured curvature. Resume for as long as that gains anything."""
        scale, axes, changes, (f, gain) = certificate.scale, certificate.axes, certificate.changes, self.record
        far = causes.grown(self.first, self.point).any()  # a valley that runs to infinity gives a little for ever
        fell = scale.point.f < f - max(scale.precision, far * tol.SLIGHT * scale.fall)
        self.futile = 0 if fell or certificate.gain < gain / 2 else self.futile + 1
        self.record = (scale.point.f, certificate.gain) if fell else (f, min(gain, certificate.gain))
        done = certificate.final or self.futile >= PATIENCE or certificate.gain == 0
        if self.part and isinstance(self.model, SecantModel) and len(axes) == scale.size.size:
            sized = scale.point._replace(x=np.copysign(scale.size, scale.point.x))  # an entry near zero is no size
            self.model = self.part.start(sized, self.objective)  # its old pairs could only spoil the new
            self.model.revise(scale.point)
            changes = certificate.stiffness[:, None] * np.linalg.inv(axes).T
        elif done:
            return None
        for j in np.argsort(certificate.stiffness / scale.reach(axes) ** 2):
            if (secant := _secant(self.model)) and axes[j] @ changes[j] > 0:
                secant.absorb(axes[j].copy(), changes[j].copy())
        self.idle = self.rejections = 0
        return None if done else self.resume(scale.point)

    def _start_again(self, certificate: Certificate) -> Outcome:
        """Once, from nearer the start, if f leaves x undetermined. The best point is kept."""
        scale, x, x0, best = certificate.scale, self.point.x, self.first.x, self.best
        if self.second_start or scale.at_zero or self.attempts >= self.options.restarts:  # one is for the way back
            return None
        if (away := self._runaways(certificate)).any():  # from infinity halfway, in decades; else all the way
            halfway = np.copysign(np.sqrt(abs(x) * np.maximum(1.0, abs(x0))), x0)
            x = np.where(
                causes.grown(self.first, best), halfway, np.where(away | (abs(x0) > tol.GROWN * abs(x)), x0, x)
            )
        elif x.size <= FEW and (level := certificate.axes[certificate.level]).size:  # a level valley may fall elsewhere
            x = x + np.linalg.lstsq((level / scale.size).T, (x0 - x) / scale.size, rcond=None)[0] @ level
        if not (away.any() or scale.reach(x - self.point.x) > 0.1):
            return None
        self.second_start = True
        outcome = self.begin(point) if (point := self.objective.point(x)) else None
        self.best = best
        return outcome

    def _return_to_best(self, certificate: Certificate) -> Outcome:
        """A nonmonotone method may have left a lower point behind."""
        return None if self.best is self.point else self.afresh(self.best)

    def _leave_saddle(self, certificate: Certificate) -> Outcome:
        """Or an inflection, such as that of x³, which one value further down the softest axis shows."""
        (x, f, g, _), scale, axis = self.point, certificate.scale, certificate.softest
        beyond = x - math.copysign(10 * tol.ROUGHLY / scale.reach(axis), g @ axis) * axis
        if self.objective.value(beyond) < f - 10 * scale.enough and (lower := self.objective.point(beyond)):
            return self.afresh(lower)
        return self.leave_saddle(axis / norm(axis) if certificate.curvatures.min() < -certificate.error else None)

    def _flat(self, certificate: Certificate) -> Array:
        """Which variables have moved from their starts, and now hardly bend f."""
        scale, start = certificate.scale, self.first.x
        moved = abs(scale.point.x - start) > tol.ROUGHLY * np.maximum(self.least_size, abs(start))
        return moved & (certificate.diagonal * scale.size**2 <= tol.LEVEL * scale.fall)

    def _leave_plateau(self, certificate: Certificate) -> Outcome:
        """Take the variables that f has come to ignore back towards their starts, and start afresh if f falls."""
        (x, f, _, _), precision = self.point, certificate.scale.precision
        back, lowest, least = (self.first.x - x) * self._flat(certificate), x, f
        for halvings in range(1, MAX_HALVINGS + 1) if back.any() and not certificate.scale.at_zero else ():
            if (value := self.objective.value(there := x + (1 - 0.5**halvings) * back)) > least + precision:
                break
            lowest, least = there, min(value, least)
        lower = self.objective.point(lowest) if least < f - 10 * precision else None
        return self.afresh(lower) if lower else None

    # The verdict.

    def _runaways(self, certificate: Certificate) -> Array:
        """Which variables f once depended on, and has now let go."""
        (x, f, _, _), scale, value = self.point, certificate.scale, self.objective.value
        travel, away = x - self.first.x, np.zeros(x.size, bool)
        for i in np.flatnonzero(self._flat(certificate))[:FEW]:  # on a plateau, as far again changes nothing
            away[i] = value(np.where(np.arange(x.size) == i, x + travel, x)) <= f + scale.precision
        grown = causes.grown(self.first, self.point)
        for axis in certificate.axes[certificate.level]:  # unlike a line of minimisers, a valley rises on the way back
            along = grown & (abs(axis) > 0.1 * scale.reach(axis) * scale.size)
            if along[i := np.argmax(along * abs(axis) / scale.size)]:
                rise = value(x - travel[i] / axis[i] * axis) - f
                away |= along & (rise > max(tol.SLIGHT * abs(f), 10 * scale.noise))
        unsettled = certificate.distances > (tol.ROUGHLY if scale.vanished else tol.NEAR)
        return away | unsettled & (abs(x) > abs(self.first.x) if scale.vanished else grown & (self.first.x != 0))

    def _blind(self, certificate: Certificate) -> bool:
        """Whether f is too coarse for the certificate to mean anything: what looks level may only be hidden."""
        scale, (x, f, _, _) = certificate.scale, self.point
        unseen = (abs(certificate.curvatures) <= 10 * certificate.error) & (self.objective.jac is None)
        if unseen.all() and scale.noise > self.options.gtol:
            return True
        if scale.noise > tol.ROUGHLY * abs(f):  # as at a zero of f, unless the noise rivals all that f has fallen
            return scale.noise > (self.first.f - f) / 100 and scale.reach(x - self.first.x) > 0.1
        return bool(unseen.any()) and scale.noise > tol.PROBE * tol.NEGLIGIBLE * abs(f) and not scale.at_zero

    def _verdict(self, certificate: Certificate) -> Halt | Restart:
        objective, scale, distance = self.objective, certificate.scale, certificate.distances.max()
        ran = causes.ran_away(self.first, self.point, self._runaways(certificate))
        if ran and not scale.at_zero and certificate.gain <= tol.SLIGHT * scale.fall:
            return Halt(Status.DIVERGED, ran)
        if narrow := causes.narrow(self.first, certificate):
            return self.explain(scale.size, narrow)
        if certificate.holds(tol.ROUGHLY) and not self._blind(certificate):
            self.best = self.point
            return Halt(Status.CONVERGED, causes.success(certificate, ran if scale.vanished else self.remark))
        unresolved = objective.jac is None and certificate.smooth and certificate.gain <= scale.enough
        if unresolved and not causes.unbounded(self.first, self.point):
            return Halt(Status.UNRESOLVED_GRADIENT, causes.COARSE.format(scale.noise))
        self._measure_noise()
        halt = self.explain(scale.size, causes.shortfall(certificate))
        if halt.status is not Status.WRONG_GRADIENT or distance > tol.ROUGHLY or scale.size.size > FEW:
            return halt
        objective.forgo_jac()  # it may be nearly right, as a difference quotient is, so f itself can finish
        self.remark = "jac vanished where f still sloped, so differences finished the solve: check jac."
        self.begin(self.best)
        return self.review(Halt(Status.STALLED))

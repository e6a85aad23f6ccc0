"""The state of a solve under the stop that is free of the units of f."""

import math

import numpy as np

from ntrlib.auto.parts.sizes import sizes
from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.certificate import Certificate
from ntrlib.auto.stop.differences import StagedDifferences
from ntrlib.auto.stop.noise import LocalNoise
from ntrlib.auto.stop.scale import Scale
from ntrlib.core.objective import Point
from ntrlib.parts import LocalModel, Model
from ntrlib.parts.model.secant import SecantModel
from ntrlib.solver.progress import Progress, Resume, StartAgain

PATIENCE = 3  # looks in a row that are no better than those before


class WithoutJac(Resume):
    """Go on from this point with the same model, but by differences, and with a look before the first step."""


class Headway:
    """Whether the looks still find better points. This is what ends a solve that no certificate can pass."""

    def __init__(self) -> None:
        self.least_f = self.least_gain = math.inf
        self.looks_without = 0

    @property
    def has_ended(self) -> bool:
        return self.looks_without >= PATIENCE

    def note_nothing(self) -> None:
        self.looks_without += 1

    def note(self, certificate: Certificate) -> None:
        scale, gain = certificate.scale, certificate.gain
        f_fell, gain_halved = scale.point.f < self.least_f - scale.precision, gain < self.least_gain / 2
        if f_fell or gain_halved:
            self.looks_without = 0
        else:
            self.note_nothing()
        if f_fell:
            self.least_f, self.least_gain = scale.point.f, gain
        else:
            self.least_gain = min(self.least_gain, gain)


class State(Progress):
    """A solve's progress, and what the looks have learnt since it last started."""

    def __init__(self, progress: Progress, differences: StagedDifferences, model_part: Model) -> None:
        self.differences, self.model_part = differences, model_part
        self.noise = progress.objective.noise_meter = LocalNoise(progress.objective, progress.first.x)
        super().__init__(progress.first, progress.objective, progress.options)

    def begin(self, start: Point) -> None:
        super().begin(start)
        self.least_size = np.minimum(1.0, sizes(self.first))  # the start speaks for a variable that is near zero
        self.certificate: Certificate | None = None  # the last one that was measured
        self.headway = Headway()
        self.noise.forget()

    def follow(self, decision: Resume | StartAgain) -> None:
        if not isinstance(decision, WithoutJac):
            super().follow(decision)
            return
        self.remedies.append(decision.remedy)
        self.objective.forgo_jac()
        self.begin(decision.point)

    @property
    def by_differences(self) -> bool:
        return self.objective.jac is None

    @property
    def secant_model(self) -> SecantModel | None:
        """The quasi-Newton model, which a model with Hessian products keeps as its `memory`."""
        model: LocalModel | None = getattr(self.model, "memory", None)
        return next((each for each in (self.model, model) if isinstance(each, SecantModel)), None)

    def scale(self, point: Point) -> Scale:
        return Scale.at(point, self.first, self.least_size, self.objective.noise(point.f))

    def measure_noise(self) -> bool:
        """Returns whether that told anything new."""
        return self.noise.measure_if_unknown(self.point, self.least_size)

    def take(self, certificate: Certificate) -> None:
        """Stand at the certificate's point, which has the gradient that the look measured."""
        scale = certificate.scale
        self.point = scale.point
        self.headway.note(certificate)
        # The point is as good as the best if noise can explain the difference, but no noise may undo the descent.
        slight = max(tol.ROUGHLY * (self.first.f - self.best.f), tol.SLIGHT * abs(self.point.f))
        rise = self.point.f - self.best.f
        if rise <= scale.enough and rise <= slight:
            self.best = self.point

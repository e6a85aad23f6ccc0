"""Parts with a small fault. Each wraps a sound part, and shows that part's parameters as its own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.parts import Cauchy, LocalModel, Monotone, Shrink, Trial
from ntrlib.parts.protocols import Rule


class _Wrapper:
    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "sound"), name)


@dataclass(frozen=True)
class Inflated(_Wrapper):
    """A reference that is too high by a share of its size."""

    sound: Any = field(default_factory=Monotone)
    share: float = 0.01

    def track(self, start: Point) -> Rule:
        value = next(values := self.sound.track(start))
        while True:
            value = values.send((yield value + self.share * abs(value)))


@dataclass(frozen=True)
class Deflated(Inflated):
    """A reference that is too low."""

    share: float = -0.01


@dataclass(frozen=True)
class Timid(_Wrapper):
    """A share of the step."""

    sound: Any = field(default_factory=Cauchy)
    share: float = 0.9

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        d = self.share * self.sound.solve(model, radius)[0]
        return d, model.reduction(d)


@dataclass(frozen=True)
class Misreported(_Wrapper):
    """The step, with its predicted reduction multiplied by a factor."""

    sound: Any
    factor: float

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        d, predicted = self.sound.solve(model, radius)
        return d, self.factor * predicted


@dataclass(frozen=True)
class Stubborn:
    """A radius that never changes."""

    radius: float = 100.0

    def radii(self, model: LocalModel) -> Rule:
        while True:
            yield self.radius


@dataclass(frozen=True)
class Drifting(_Wrapper):
    """A radius that is off by a share after every trial."""

    sound: Any
    share: float

    def radii(self, model: LocalModel) -> Rule:
        trial = yield next(radii := self.sound.radii(model))
        while True:
            trial = yield (1 + self.share) * radii.send(trial)


@dataclass(frozen=True)
class Creep(_Wrapper):
    """In place of a search, the rejected step d less `miss(d)`."""

    sound: Any = field(default_factory=Shrink)
    miss: Callable[[Array], Array] = field(default=lambda d: 0.999999 * d, repr=False)

    def recover(self, trial: Trial, model: LocalModel, objective: Objective) -> Point | None:
        return objective.point(trial.origin.x + trial.step - self.miss(trial.step))


@dataclass(frozen=True)
class Distorted(_Wrapper):
    """A model with B multiplied by `stiffness`, and α by `tilt` ‖g‖^-drift."""

    sound: Any
    stiffness: float = 1.0
    tilt: float = 1.0
    drift: float = 0.0

    def start(self, point: Point, objective: Objective) -> LocalModel:
        return _Distorted(self.sound.start(point, objective), self)


class _Distorted(LocalModel):
    def __init__(self, sound: LocalModel, part: Distorted) -> None:
        self.sound, self.part, self.point = sound, part, sound.point

    def update(self, trial: Trial) -> None:
        self.sound.update(trial)
        self.point = self.sound.point

    def dot(self, v: Array) -> Array:
        return self.part.stiffness * self.sound.dot(v)

    def newton(self) -> Array | None:
        d = self.sound.newton()
        return d if d is None else d / self.part.stiffness

    def horizon(self, radius: float) -> Array | None:
        alpha = self.sound.horizon(radius)
        return alpha if alpha is None else self.part.tilt * np.power(self.point.gnorm, -self.part.drift) * alpha

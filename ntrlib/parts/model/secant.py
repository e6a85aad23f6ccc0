"""What all quasi-Newton models share: they learn B from pairs s = x⁺ - x, y = g⁺ - g."""

from abc import abstractmethod

from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Point
from ntrlib.parts.protocols import LocalModel, Trial
from ntrlib.parts.values import resolved

RELAXATION = 4.0  # B is divided by this after a step that shows no curvature, so that the steps can grow
MAX_CORRECTION = 3.0  # the factor by which function values may change a secant curvature


def length_scale(point: Point) -> float:
    """How far to go before anything is known of the curvature: the size of x, and at least 1."""
    return max(1.0, norm(point.x))


def first_curvature(point: Point) -> float:
    """The multiple of I whose Newton step has the length `length_scale`."""
    return point.gnorm / length_scale(point) or 1.0


def _cubic_correction(old: Point, new: Point, s: Array, sy: float, noise: float) -> float:
    """The curvature at x⁺ of the cubic through f and g's at both ends of s, over the mean curvature s'y."""
    excess = 6 * (old.f - new.f) + 3 * sy + 6 * (old.g @ s)
    if not (sy > 0 and resolved(excess, old.f) and abs(excess) > 100 * noise):
        return 1.0
    return min(max(1 + excess / sy, 1 / MAX_CORRECTION), MAX_CORRECTION)


class SecantModel(LocalModel):
    """A model that changes only when the iterate moves, so its Newton step survives rejections."""

    def __init__(self, point: Point, use_values: bool = False) -> None:
        self.point, self.use_values = point, use_values
        self._newton: Array | None = None

    @abstractmethod
    def absorb(self, s: Array, y: Array) -> None:
        """Make B s = y, or keep B if the pair is unfit."""

    def newton(self) -> Array | None:
        if self._newton is None:
            self._newton = self.solve(-self.point.g)
        return self._newton

    def revise(self, point: Point) -> None:
        self.point, self._newton = point, None

    def believes_values(self, trial: Trial) -> bool:
        return self.use_values

    def update(self, trial: Trial) -> None:
        if trial.moved:
            old, new = self.point, trial.point
            s, y = new.x - old.x, new.g - old.g
            if self.believes_values(trial):
                y *= _cubic_correction(old, new, s, s @ y, trial.noise)
            self.move(new, s, y)

    def move(self, point: Point, s: Array, y: Array) -> None:
        self.point, self._newton = point, None
        self.absorb(s, y)

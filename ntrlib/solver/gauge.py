"""What the function itself can tell of how near a point is to a minimiser, in terms that are free of the units of f."""

import math

import numpy as np

from ntrlib.core.arrays import ROUNDING, Array
from ntrlib.core.differences import FORWARD_STEP
from ntrlib.core.objective import Objective, Point

NEGLIGIBLE = 1e-12  # a change in f, as a share of its scale
FLAT = 1e-8  # the relative gradient |g_i| max(1, |x_i|), as a share of that scale
FALLEN = 1e-4  # a share of the first gradient
AT_ZERO = 1e-9  # a relative move that would take f to zero at its present slope
LEVEL = (
    1e-3  # the relative curvature H_ii x_i², as a share of the scale of f, below which a variable may be on a plateau
)


def _scales(point: Point) -> Array:
    return np.maximum(1.0, abs(point.x))


def _move(k: int, units: Array) -> Array:
    """The k-th of some fixed moves that favour no direction."""
    return units * np.cos(k * k * np.arange(k, k + units.size))


class Gauge:
    def __init__(self, objective: Objective, first: Point) -> None:
        self.objective, self.differences, self.first = objective, objective.differences, first
        self.measured = math.nan  # f where the noise was measured

    def scale(self, f: float) -> float:
        """What changes in f are measured by: neither a high start nor a large constant in f can inflate it."""
        return max(0.0, min(abs(f), self.first.f - f))

    def level(self, f: float) -> float:
        """The precision of f: a change that is not worth having, or that cannot be told from noise."""
        if self.differences.noise and not self.knows_noise(f):
            self.differences.noise, self.measured = 0.0, math.nan
        return max(self.objective.noise(f), NEGLIGIBLE * self.scale(f))

    def knows_noise(self, f: float) -> bool:
        """Whether the noise was measured where f was much the same."""
        return abs(f - self.measured) <= max(0.5 * abs(f), self.objective.noise(f))

    def measure_noise(self, point: Point) -> None:
        if not self.knows_noise(point.f):
            self.differences.measure_noise(point.x, point.f, self.sizes(point))
            self.measured = point.f

    def sizes(self, point: Point) -> Array:
        """The size of each variable. The start speaks for one that is near zero."""
        sizes = np.maximum(abs(point.x), np.minimum(1.0, abs(self.first.x)))
        return np.where(sizes > 0, sizes, 1.0)

    def flat(self, point: Point, slopes: Array, share: float = FLAT) -> Array:
        return slopes * _scales(point) <= share * self.scale(point.f)

    def at_zero(self, point: Point, stuck: bool) -> bool:
        """Whether f is as near zero as x can bring it, or as differences can if they are `stuck`."""
        reach = np.minimum(1.0, abs(point.x - self.first.x))
        bound = AT_ZERO * (abs(point.g) @ reach)
        if stuck:
            blur = FORWARD_STEP * np.minimum(reach, abs(point.x) + 1e-3)
            bound += self.differences.curvatures(point.x, point.f) @ blur**2
        return point.f <= bound < math.inf

    def poor_differences(self, point: Point) -> bool:
        """Whether the error in some central quotient both matters and blurs it."""
        errors, curvatures = self.differences.appraise(point.x, point.f, point.g)
        harmless = self.flat(point, errors) | (errors / curvatures * errors <= self.level(point.f))
        return not (harmless | (10 * errors <= abs(point.g))).all()

    def settled(self, point: Point, level: float, distance: float, plateau: bool = True) -> Array:
        """Which variables are within the relative `distance` of their best values, and would gain at most `level`.

        With `plateau`, a variable passes too if its slope is flat and far below what it was.
        """
        if self.objective.jac is None:
            errors, curvatures = self.differences.appraise(point.x, point.f, point.g)
            slopes = abs(point.g) + errors
            done = (slopes / curvatures <= distance * _scales(point)) & (slopes / curvatures * slopes <= 2 * level)
            ignored = (point.g == 0) & (errors * _scales(point) <= FLAT * abs(point.f)) & done.any()
            return done | ignored | self._spent(point, slopes, plateau)
        # A short move d changes the gradient by y = Hd, and H_ii ≥ y_i² / d'y by the Cauchy-Schwarz inequality.
        # Some y_i may cancel by chance, or belong to a variable of misjudged size, so there are three moves.
        done, sizes = self._spent(point, abs(point.g), plateau), self.sizes(point)
        for k, (length, units) in enumerate(((1e-4, sizes), (1e-4, sizes), (1e-6, _scales(point))), 1):
            d = _move(k, length * units)
            if not done.all() and (moved := self.objective.point(point.x + d)):
                y = moved.g - point.g
                if (rise := d @ y) > 0:
                    done |= abs(point.g) <= abs(y) * min(math.sqrt(2 * level / rise), distance / length)
        return done

    def on_plateau(self, point: Point) -> Array:
        """Which variables hardly bend f. It mostly uses values that `settled` has already paid for."""
        sizes = self.sizes(point)
        if self.objective.jac is None:
            bend = self.differences.curvatures(point.x, point.f) * sizes
        else:
            bend = ((self.objective.point(point.x + _move(1, 1e-4 * sizes)) or point).g - point.g) / 1e-4
        return abs(bend) * sizes <= LEVEL * self.scale(point.f)

    def _spent(self, point: Point, slopes: Array, plateau: bool) -> Array:
        lost = self.flat(point, slopes, ROUNDING)
        return lost | (self.flat(point, slopes) & (slopes <= FALLEN * abs(self.first.g))) if plateau else lost

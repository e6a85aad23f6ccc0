"""What values of f alone can tell: the gradient, how far it can be trusted, and the noise in f."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ntrlib.core.arrays import EPS, Array

STEP = EPS ** (1 / 3)  # balances truncation and rounding, if f varies on the scale of max(1, |x|)
FORWARD_STEP = EPS**0.5  # the same for a forward difference
LADDER = 1e-10 * 4.0 ** np.arange(200)  # the steps to choose from when it does not, up to a fifth of that scale
SMALL = 1e-3  # for a variable below this, the usual central step is over half a percent of it
NODES = np.arange(7) ** 1.3  # uneven, so that rounded values cannot lie on a polynomial by chance
SPACINGS = 1e-10 * 30.0 ** np.arange(6)
MISFIT = np.eye(7) - np.vander(NODES, 4) @ np.linalg.pinv(np.vander(NODES, 4))


def _extrapolate(near: float, far: float) -> float:
    """Richardson's fourth-order quotient, from central ones with steps h and 4h."""
    return near + (near - far) / 15


class Differences:
    """Difference quotients of `value`, which returns inf outside the domain."""

    def __init__(self, value: Callable[[Array], float]) -> None:
        self.value = value
        self.steps: list[float] = []  # one for each variable, once `audit` has found the usual ones wanting
        self.noise = 0.0  # in f, once it has been measured
        self.forward = False  # at half the cost of central ones, while they suffice
        self.given: Callable[[Array], Array] | None = None  # the user's steps at x
        self.floor: Array | float = 1.0  # the steps are relative to |x|, or to this if it is greater

    def find_small_variables(self, x: Array, f: float) -> None:
        """Lower the floor for a variable that starts small, if f shows that it is no mere stand-in for zero."""
        self.floor = np.ones(x.size)
        for i in np.flatnonzero((abs(x) > 1e-100) & (abs(x) < SMALL)).tolist():
            if abs(self._along(x, i, 1e-3 * x[i]) - f) > 1e-6 * abs(f):
                self.floor[i] = abs(x[i])

    def gradient(self, x: Array, f: float, step: float = STEP) -> Array:
        if self.forward:
            widths = self.given(x) if self.given else FORWARD_STEP * self._scale(x)
            return np.array([self._forward(x, f, i, h) for i, h in enumerate(widths)])
        if not self.steps:
            return np.array([self._central(x, f, i, h) for i, h in enumerate(self._widths(x, step))])
        pairs = ((self._central(x, f, i, h), self._central(x, f, i, 4 * h)) for i, h in enumerate(self.steps))
        return np.array([_extrapolate(*pair) for pair in pairs])

    def measure_noise(self, x: Array, f: float, size: Array | None = None) -> None:
        """The misfit of a cubic over points so close that a smooth f has none, yet far enough apart for f to move.

        Given the `size` of each variable, it spends one value, not six, on a spacing at which f does not move.
        """
        direction = (self._scale(x) if size is None else size) * np.cos(np.arange(x.size))
        for spacing in SPACINGS:
            if size is not None and spacing < SPACINGS[-1] and self.value(x + NODES[2] * spacing * direction) == f:
                continue
            changes = np.array([0.0, *(self.value(x + t * spacing * direction) - f for t in NODES[1:])])
            if len(set(changes)) > 3 or math.inf in changes:
                break
        roughness = 2 * abs(MISFIT @ changes).max()
        self.noise = max(EPS * abs(f), roughness if math.isfinite(roughness) else 0.0)

    def audit(self, x: Array, f: float, g: Array, tolerance: float) -> tuple[Array, float]:
        """The gradient and an estimate of its error. If g's is above the tolerance, better steps are chosen."""
        self.measure_noise(x, f)
        if not self.steps:
            error = math.hypot(*(abs(self.gradient(x, f, STEP / 2) - g) + self.noise / (STEP * self._scale(x))))
            if error <= tolerance:
                return g, error
        return self.choose_steps(x, f, tolerance)

    def choose_steps(self, x: Array, f: float, tolerance: float, known: Array | None = None) -> tuple[Array, float]:
        """Find each variable a step of its own. Returns the gradient with these steps, and its error.

        Given the errors that are `known` for the usual steps, it skips those so short that noise alone makes more.
        """
        enough = 0.1 * tolerance / math.sqrt(x.size)
        least = np.zeros(x.size) if known is None else np.fmin(self.noise / known, STEP * self._scale(x)) / 4
        errors, slopes, steps = zip(*(self._best_step(x, f, i, least[i], enough) for i in range(x.size)))
        self.steps = list(steps)
        return np.array(slopes), math.hypot(*errors)

    def appraise(self, x: Array, f: float, g: Array) -> tuple[Array, Array]:
        """For each variable, an estimate of the error in the central quotient g, and the curvature that is sure."""
        errors, curvatures = np.empty((2, x.size))
        for i, h in enumerate(self.steps or self._widths(x, STEP)):
            if self.steps:
                other = _extrapolate(self._central(x, f, i, 4 * h), self._central(x, f, i, 16 * h))
                near, curvature = self._curvature(x, f, i, 4 * h), self._curvature(x, f, i, 16 * h)
                sure = curvature - self.noise / (8 * h) ** 2
                if not near <= 2 * curvature + self.noise / h**2:  # it grows as the step shrinks: a kink
                    sure = 0.0
            else:
                curvature = self._curvature(x, f, i, h)
                other = self._forward(x, f, i, h / 4) - curvature * h / 8
                sure = curvature - 4 * self.noise / h**2
            errors[i], curvatures[i] = abs(g[i] - other) + self.noise / h, sure if 0 < sure < math.inf else 0.0
        return errors, curvatures

    def curvatures(self, x: Array, f: float) -> Array:
        """Second differences, from the values that a central gradient at x has already paid for."""
        return np.array([self._curvature(x, f, i, h) for i, h in enumerate(self.steps or self._widths(x, STEP))])

    def brackets(self, x: Array, f: float) -> bool:
        """Whether no end of a usual central quotient is lower than f."""
        return all(self._along(x, i, t) >= f for i, h in enumerate(STEP * self._scale(x)) for t in (h, -h))

    def contradicts(self, x: Array, g: Array, gnorm: float) -> bool:
        """Whether two quotients along g agree with each other and not with g."""
        h, u = STEP * self._scale(x).max(), g / gnorm
        a, b = ((self.value(x + t * u) - self.value(x - t * u)) / (2 * t) for t in (h, h / 3))
        return abs(b - gnorm) > 0.5 * gnorm + 20 * (abs(a - b) + 10 * self.noise / h)

    def _best_step(self, x: Array, f: float, i: int, least: float, enough: float) -> tuple[float, float, float]:
        """The error, the slope and the step. It climbs from below: long steps can agree by missing a feature."""
        steps, best = LADDER * self._scale(x)[i], (math.inf, 0.0, STEP)
        steps = steps[(steps >= least) & (steps < 0.2 * max(1.0, abs(x[i])))]
        slopes = (_extrapolate(*pair) for pair in pairwise(self._central(x, f, i, h) for h in steps))
        for h, (slope, coarser) in zip(steps, pairwise(slopes)):
            error = abs(slope - coarser) + self.noise / h
            if error < best[0]:
                best = error, slope, h
            if error <= enough or error > 1000 * best[0]:
                break
        return best

    def _scale(self, x: Array) -> Array:
        return np.maximum(self.floor, abs(x))

    def _widths(self, x: Array, step: float) -> Array:
        """The steps for central differences. The user's may lengthen them: shorter ones are meant for forward ones."""
        return step * (np.maximum(self._scale(x), self.given(x) / STEP) if self.given else self._scale(x))

    def _along(self, x: Array, i: int, h: float) -> float:
        moved = x.copy()
        moved[i] += h
        return self.value(moved)

    def _curvature(self, x: Array, f: float, i: int, h: float) -> float:
        return ((self._along(x, i, h) - f) + (self._along(x, i, -h) - f)) / h**2

    def _forward(self, x: Array, f: float, i: int, h: float) -> float:
        slope = (self._along(x, i, h) - f) / ((x[i] + h) - x[i])
        return slope if math.isfinite(slope) else self._central(x, f, i, STEP * self._scale(x)[i])

    def _central(self, x: Array, f: float, i: int, h: float) -> float:
        """Shortened until both ends are in the domain; one-sided if x is on its edge."""
        slope = math.nan
        for step in h * 0.01 ** np.arange(4):
            right, left = x.copy(), x.copy()
            right[i], left[i] = x[i] + step, x[i] - step
            ends = [(end[i], value) for end in (right, left) if (value := self.value(end)) < math.inf]
            if len(ends) == 2:
                return (ends[0][1] - ends[1][1]) / (right[i] - left[i])
            if ends and math.isnan(slope):
                slope = (ends[0][1] - f) / (ends[0][0] - x[i])
        return slope

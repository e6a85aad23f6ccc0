"""What values of f alone can tell: the gradient, how far it can be trusted, and the noise in f."""

import math
from collections.abc import Callable, Iterator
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


def rows(axes: Array) -> Iterator[Array]:
    """The rows of a matrix, or of a diagonal one that is given as a vector."""
    return iter(axes) if axes.ndim == 2 else (np.eye(1, axes.size, i)[0] * h for i, h in enumerate(axes))


class Differences:
    """Difference quotients of `value`, which returns inf outside the domain."""

    def __init__(self, value: Callable[[Array], float]) -> None:
        self.value = value
        self.steps: list[float] = []  # one for each variable, once `audit` has found the usual ones wanting
        self.axes: Array | None = None  # steps that suit the curvature, once a certificate has measured it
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
            widths = self.given(x) if self.given else FORWARD_STEP * self.scale(x)
            return np.array([self._forward(x, f, i, h) for i, h in enumerate(widths)])
        if self.axes is not None:
            slopes = np.array([self.along(x, f, axis)[0] for axis in rows(self.axes)])
            if np.isfinite(slopes).all():
                return np.linalg.solve(self.axes, slopes) if self.axes.ndim == 2 else slopes / self.axes
        if not self.steps:
            return np.array([self._central(x, f, i, h) for i, h in enumerate(self._widths(x, step))])
        pairs = ((self._central(x, f, i, h), self._central(x, f, i, 4 * h)) for i, h in enumerate(self.steps))
        return np.array([_extrapolate(*pair) for pair in pairs])

    def along(self, x: Array, f: float, step: Array, noise: float | None = None) -> tuple[float, float, bool]:
        """The slope and the curvature over a step, and whether f has a kink there.

        Twice the step corrects them where f departs from a parabola by more than `noise`, or else if the step is long.
        """
        ahead, behind = self.value(x + step) - f, self.value(x - step) - f
        slope, curvature = (ahead - behind) / 2, ahead + behind
        if noise is None and (abs(step) <= 10 * STEP * self.scale(x)).all():
            return slope, curvature, False
        further, noise = self.value(x + 2 * step) - f, noise or 0.0
        if abs(further - 3 * ahead - behind) <= 2 * noise:
            return slope, curvature, False
        back = self.value(x - 2 * step) - f
        if min(abs(ahead) + abs(further), abs(behind) + abs(back)) <= 2 * noise and curvature > 0:
            return 0.0, 0.0, False  # the edge of a plateau, or of a flat bottom
        if not abs(further + back) < 30 * abs(curvature) + abs(slope):
            return slope, curvature, False  # steeper than a quartic, where extrapolation does harm
        kink = 0 < further + back < 3 * curvature - 20 * noise
        return slope + (slope - (further - back) / 4) / 3, curvature + (curvature - (further + back) / 4) / 3, kink

    def measure_noise(self, x: Array, f: float, least: Array | None = None) -> None:
        """The misfit of a cubic over points so close that a smooth f has none, yet far enough apart for f to move.

        Given the `least` step between them, the points keep clear of x, where a kink would pass for noise.
        """
        direction = self.scale(x) * np.cos(np.arange(x.size)) if least is None else least
        nodes, spacings = (NODES, SPACINGS) if least is None else (NODES + 3, 30.0 ** np.arange(9))
        changes = np.zeros(nodes.size)
        for spacing in spacings:
            if least is not None:
                if abs(spacing * direction / self.scale(x)).max() > SPACINGS[-1]:
                    break
                if self.value(x + nodes[-1] * spacing * direction) == f:
                    continue
            changes = np.array([self.value(x + t * spacing * direction) - f if t else 0.0 for t in nodes])
            if len(set(changes)) > 3 or math.inf in changes:
                break
        roughness = 2 * abs(MISFIT @ changes).max()
        self.noise = max(EPS * abs(f), roughness if math.isfinite(roughness) else 0.0)

    def audit(self, x: Array, f: float, g: Array, tolerance: float) -> tuple[Array, float]:
        """The gradient and an estimate of its error. If g's is above the tolerance, better steps are chosen."""
        self.measure_noise(x, f)
        if not self.steps:
            error = math.hypot(*(abs(self.gradient(x, f, STEP / 2) - g) + self.noise / (STEP * self.scale(x))))
            if error <= tolerance:
                return g, error
        return self.choose_steps(x, f, tolerance)

    def choose_steps(self, x: Array, f: float, tolerance: float) -> tuple[Array, float]:
        """Find each variable a step of its own. Returns the gradient with these steps, and its error."""
        enough = 0.1 * tolerance / math.sqrt(x.size)
        errors, slopes, steps = zip(*(self._best_step(x, f, i, enough) for i in range(x.size)))
        self.steps = list(steps)
        return np.array(slopes), math.hypot(*errors)

    def _best_step(self, x: Array, f: float, i: int, enough: float) -> tuple[float, float, float]:
        """The error, the slope and the step. It climbs from below: long steps can agree by missing a feature."""
        steps, best = LADDER * self.scale(x)[i], (math.inf, 0.0, STEP)
        steps = steps[steps < 0.2 * max(1.0, abs(x[i]))]
        slopes = (_extrapolate(*pair) for pair in pairwise(self._central(x, f, i, h) for h in steps))
        for h, (slope, coarser) in zip(steps, pairwise(slopes)):
            error = abs(slope - coarser) + self.noise / h
            if error < best[0]:
                best = error, slope, h
            if error <= enough or error > 1000 * best[0]:
                break
        return best

    def scale(self, x: Array) -> Array:
        return np.maximum(self.floor, abs(x))

    def _widths(self, x: Array, step: float) -> Array:
        """The steps for central differences. The user's may lengthen them: shorter ones are meant for forward ones."""
        return step * (np.maximum(self.scale(x), self.given(x) / STEP) if self.given else self.scale(x))

    def _along(self, x: Array, i: int, h: float) -> float:
        moved = x.copy()
        moved[i] += h
        return self.value(moved)

    def _forward(self, x: Array, f: float, i: int, h: float) -> float:
        slope = (self._along(x, i, h) - f) / ((x[i] + h) - x[i])
        return slope if math.isfinite(slope) else self._central(x, f, i, STEP * self.scale(x)[i])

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

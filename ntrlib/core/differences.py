"""The gradient from values of f alone, and how far it can be trusted."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ntrlib.core.arrays import EPS, Array

STEP = EPS ** (1 / 3)  # balances truncation and rounding, if f varies on the scale of max(1, |x|)
LADDER = 1e-10 * 4.0 ** np.arange(200)  # the steps to choose from when it does not, up to a fifth of that scale


def _extrapolate(near: float, far: float) -> float:
    """Richardson's fourth-order quotient, from central ones with steps h and 4h."""
    return near + (near - far) / 15


class Differences:
    """Central difference quotients of `value`, which returns inf outside the domain."""

    def __init__(self, value: Callable[[Array], float]) -> None:
        self.value = value
        self.steps: list[float] = []  # one for each variable, once `audit` has found the usual ones wanting
        self.given: Callable[[Array], Array] | None = None  # the user's steps at x

    def gradient(self, x: Array, f: float, step: float = STEP) -> Array:
        if not self.steps:
            return np.array([self._central(x, f, i, h) for i, h in enumerate(self._widths(x, step))])
        pairs = ((self._central(x, f, i, h), self._central(x, f, i, 4 * h)) for i, h in enumerate(self.steps))
        return np.array([_extrapolate(*pair) for pair in pairs])

    def audit(self, x: Array, f: float, g: Array, tolerance: float, noise: float) -> tuple[Array, float]:
        """The gradient and an estimate of its error. If g's is above the tolerance, each variable gets its own step."""
        if not self.steps:
            error = math.hypot(*(abs(self.gradient(x, f, STEP / 2) - g) + noise / (STEP * self.scale(x))))
            if error <= tolerance:
                return g, error
        enough = 0.1 * tolerance / math.sqrt(x.size)
        errors, slopes, steps = zip(*(self._best_step(x, f, i, enough, noise) for i in range(x.size)))
        self.steps = list(steps)
        return np.array(slopes), math.hypot(*errors)

    def _best_step(self, x: Array, f: float, i: int, enough: float, noise: float) -> tuple[float, float, float]:
        """The error, the slope and the step. It climbs from below: long steps can agree by missing a feature."""
        steps, best = LADDER * self.scale(x)[i], (math.inf, 0.0, STEP)
        steps = steps[steps < 0.2 * max(1.0, abs(x[i]))]
        slopes = (_extrapolate(*pair) for pair in pairwise(self._central(x, f, i, h) for h in steps))
        for h, (slope, coarser) in zip(steps, pairwise(slopes)):
            error = abs(slope - coarser) + noise / h
            if error < best[0]:
                best = error, slope, h
            if error <= enough or error > 1000 * best[0]:
                break
        return best

    def scale(self, x: Array) -> Array:
        """What the steps are relative to."""
        return np.maximum(1.0, abs(x))

    def _widths(self, x: Array, step: float) -> Array:
        """The steps for central differences. The user's may lengthen them: shorter ones are meant for forward ones."""
        return step * (np.maximum(self.scale(x), self.given(x) / STEP) if self.given else self.scale(x))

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

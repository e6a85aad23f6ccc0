"""The differences of `auto`: forward ones while they suffice, then central ones, and at last along the probes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ntrlib.core.arrays import EPS, Array
from ntrlib.core.differences import STEP, Differences

FORWARD_STEP = EPS**0.5  # balances truncation and rounding in a forward difference
SMALL = 1e-3  # for a variable below this, the usual central step is over half a percent of it
NUDGE, RESPONSE = 1e-3, 1e-6  # f responds to a small variable if this share of it moves f by that share
STEEPER_THAN_QUARTIC = 30  # twice the step bends a parabola 4 times as much, and a quartic 16 times


def rows(axes: Array) -> Iterator[Array]:
    """The rows of a matrix, or of a diagonal one that is given as a vector."""
    return iter(axes) if axes.ndim == 2 else (np.eye(1, axes.size, i)[0] * h for i, h in enumerate(axes))


class Section(NamedTuple):
    """f along a line, with the step as the unit of length."""

    slope: float
    curvature: float
    kink: bool = False


class StagedDifferences(Differences):
    def __init__(self, plain: Differences, forward: bool) -> None:
        super().__init__(plain.value)
        self.given = plain.given
        self.forward = forward  # at half the cost of central ones
        self.axes: Array | None = None  # steps that suit the curvature, once it has been measured
        self.floor: Array | float = 1.0  # the steps are relative to |x|, or to this if it is greater

    def find_small_variables(self, x: Array, f: float) -> None:
        """Lower the floor for a variable that starts small, if f shows that it is no mere stand-in for zero."""
        self.floor = np.ones(x.size)
        for i in np.flatnonzero(abs(x) < SMALL).tolist():
            if abs(self._moved(x, i, NUDGE * x[i]) - f) > RESPONSE * abs(f):
                self.floor[i] = abs(x[i])

    def go_central(self) -> None:
        self.forward = False

    def go_along(self, axes: Array) -> None:
        self.axes = axes

    def scale(self, x: Array) -> Array:
        return np.maximum(self.floor, abs(x))

    def gradient(self, x: Array, f: float, step: float = STEP) -> Array:
        if self.forward:
            widths = self.given(x) if self.given else FORWARD_STEP * self.scale(x)
            return np.array([self._forward(x, f, i, h) for i, h in enumerate(widths)])
        if self.axes is not None:
            slopes = np.array([self._slope(x, f, axis) for axis in rows(self.axes)])
            if np.isfinite(slopes).all():
                return np.linalg.solve(self.axes, slopes) if self.axes.ndim == 2 else slopes / self.axes
        return super().gradient(x, f, step)

    def _slope(self, x: Array, f: float, step: Array) -> float:
        """Two values are enough over a step that is about as short as a central difference's own."""
        if (abs(step) <= 10 * STEP * self.scale(x)).all():
            return ((self.value(x + step) - f) - (self.value(x - step) - f)) / 2
        return self.section(x, f, step, 0.0).slope

    def section(self, x: Array, f: float, step: Array, noise: float) -> Section:
        """The parabola through x ± step. Where f departs from it by more than its noise, x ± 2 step correct it."""
        ahead, behind = self.value(x + step) - f, self.value(x - step) - f
        slope, curvature = (ahead - behind) / 2, ahead + behind
        far_ahead = self.value(x + 2 * step) - f
        is_parabola = abs(far_ahead - 3 * ahead - behind) <= 2 * noise
        if is_parabola:
            return Section(slope, curvature)

        far_behind = self.value(x - 2 * step) - f
        far_slope, far_curvature = (far_ahead - far_behind) / 4, (far_ahead + far_behind) / 4
        one_side_is_level = min(abs(ahead) + abs(far_ahead), abs(behind) + abs(far_behind)) <= 2 * noise
        if one_side_is_level:  # the edge of a plateau, or of a flat bottom
            return Section(0.0, 0.0)
        extrapolation_helps = 4 * abs(far_curvature) < STEEPER_THAN_QUARTIC * abs(curvature) + abs(slope)
        if not extrapolation_helps:
            return Section(slope, curvature)
        kink = 0 < 4 * far_curvature < 3 * curvature - 20 * noise  # twice the step bends |x| only twice as much
        return Section(slope + (slope - far_slope) / 3, curvature + (curvature - far_curvature) / 3, kink)

    def _moved(self, x: Array, i: int, h: float) -> float:
        moved = x.copy()
        moved[i] += h
        return self.value(moved)

    def _forward(self, x: Array, f: float, i: int, h: float) -> float:
        slope = (self._moved(x, i, h) - f) / ((x[i] + h) - x[i])
        return slope if math.isfinite(slope) else self._central(x, f, i, STEP * self.scale(x)[i])

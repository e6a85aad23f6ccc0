"""The contours of a function of two variables, around the points of a run."""

from contextlib import suppress
from typing import Any, NamedTuple

import contourpy
import numpy as np

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective
from ntrlib.problems import Problem

WIDTH, HEIGHT = 400, 220  # of the plane in explorer.js
GRID = 41, 23  # values of f; two rounds of interpolation make the rest
LEVELS = 11


class Land(NamedTuple):
    low: Array  # the corners
    high: Array
    contours: list[list[Array]]  # for each level, from the highest, the closed curves around f ≤ level

    def holds(self, x: Any) -> bool:
        return bool(np.all((self.low <= x) & (x <= self.high)))

    def drawing(self) -> dict[str, Any]:
        """The corners, and the contours as SVG paths."""

        def path(curve: Array) -> str:
            pixels = (curve - [self.low[0], self.high[1]]) / (self.high - self.low) * [WIDTH, -HEIGHT]
            return "M" + " ".join(map(str, pixels.round(2).ravel().tolist())) + "Z"

        paths = ["".join(map(path, curves)) for curves in self.contours]
        return {"low": self.low.tolist(), "high": self.high.tolist(), "paths": paths}


def _halve(f: Array) -> Array:
    """Insert a row between each two, and transpose. The cubic is used only where it cannot overshoot."""
    middle, second = (f[:-1] + f[1:]) / 2, np.pad(np.diff(f, 2, axis=0), ((1, 1), (0, 0)), "edge")
    bend = second[:-1] + second[1:]
    middle -= np.where(abs(np.diff(second, axis=0)) < abs(bend) / 2, bend / 16, 0)
    return np.insert(f, np.arange(1, len(f)), middle, axis=0).T


def survey(problem: Problem, points: Array) -> Land:
    """A window on the points, with one scale for both axes so that a trust region is round."""
    shape, objective = np.array([WIDTH, HEIGHT]), Objective(2, problem.fun, (), problem.jac, None, None)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    reach = 0.65 * shape * max((np.ptp(points, axis=0) / shape).max(), 1e-6 * max(1, *abs(centre)) / WIDTH)
    low, high = centre - reach, centre + reach

    def value(x: float, y: float) -> float:
        with suppress(Exception):  # the window may reach outside the domain of f, where no run has gone
            return objective.value(np.array([x, y]))
        return np.inf

    with np.errstate(all="ignore"):
        xs, ys = map(np.linspace, low, high, GRID)
        f = np.array([[value(x, y) for x in xs] for y in ys])
        for _ in range(4):
            f = _halve(f)
    finite = f[np.isfinite(f)]
    if not finite.size:
        return Land(low, high, [])
    levels = np.unique(np.quantile(finite, np.linspace(0.1, 0.97, LEVELS) ** 2.2))[::-1]
    wall = 2 * abs(finite.max()) + 1  # around the window and the domain, so that every curve closes
    f = np.pad(np.where(np.isfinite(f), f, wall), 1, constant_values=wall)
    cell = 2 * reach / (np.array(f.shape[::-1]) - 3)
    lines: Any = contourpy.contour_generator(z=f, line_type="Separate").lines
    return Land(low, high, [[low + (curve - 1) * cell for curve in lines(level)] for level in levels])

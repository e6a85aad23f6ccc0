"""A smooth function of one variable through given values and slopes."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ntrlib.core.arrays import Array

Knot = tuple[float, float, float]  # x, f(x) and f'(x)
STEEPEST, MOST_CURVED = 15 / 8, 10 / 3**0.5  # the greatest |S'| and |S''| on [0, 1]


def _parabola(knot: Knot, x: float) -> tuple[float, float]:
    at, f, g = knot
    return f + (x - at) * (g + (x - at) / 2), g + (x - at)


@dataclass(frozen=True)
class Interpolant:
    """Each knot has the parabola q of curvature 1 with its value and slope. The knots are sorted by x.

    Between two knots f = q + S(t) (q⁺ - q), where S = 10t³ - 15t⁴ + 6t⁵ and t runs from 0 to 1. Outside them f is the
    nearest parabola. So f is twice continuously differentiable, with bounded level sets and a bounded f''.
    """

    knots: tuple[Knot, ...]

    def fun(self, x: Array) -> float:
        return self._derivatives(x)[0]

    def jac(self, x: Array) -> Array:
        return np.array([self._derivatives(x)[1]])

    def hess(self, x: Array) -> Array:
        return np.array([[self._derivatives(x)[2]]])

    @property
    def floor(self) -> float:
        """A lower bound of f, which is everywhere a mean of two of the parabolas."""
        return min(f - g * g / 2 for _, f, g in self.knots)

    @property
    def lipschitz(self) -> float:
        """An upper bound of |f''|. The difference of two parabolas is linear, so it is greatest at a knot."""
        bound = 0.0
        for left, right in pairwise(self.knots):
            h, tilt = right[0] - left[0], abs(_parabola(left, right[0])[1] - right[2])
            gap = max(abs(_parabola(left, right[0])[0] - right[1]), abs(_parabola(right, left[0])[0] - left[1]))
            bound = max(bound, (MOST_CURVED * gap / h + 2 * STEEPEST * tilt) / h)
        return 1 + bound

    def _derivatives(self, point: Array) -> tuple[float, float, float]:
        x = float(np.ravel(point)[0])
        i = bisect_right(self.knots, x, key=lambda knot: knot[0])
        near = self.knots[max(i - 1, 0)]
        if i in (0, len(self.knots)) or x == near[0]:
            return *_parabola(near, x), 1.0
        near, far = sorted(self.knots[i - 1 : i + 1], key=lambda knot: abs(x - knot[0]))  # so that nothing cancels
        (f, g), (f_far, g_far), h = _parabola(near, x), _parabola(far, x), far[0] - near[0]
        t, gap, tilt = (x - near[0]) / h, f_far - f, g_far - g
        S, dS, ddS = (
            t**3 * (10 - 15 * t + 6 * t * t),
            30 * (t * (1 - t)) ** 2 / h,
            60 * t * (1 - t) * (1 - 2 * t) / h / h,
        )
        return f + S * gap, g + S * tilt + dS * gap, 1 + 2 * dS * tilt + ddS * gap

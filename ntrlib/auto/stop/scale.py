"""What counts as small at a point, whatever the units of f and x."""

from typing import Any, NamedTuple

import numpy as np

from ntrlib.auto.stop import tolerances as tol
from ntrlib.core.arrays import EPS, Array
from ntrlib.core.objective import Point

FEW = 40  # up to this many variables, every direction is probed
CLEAR = 10  # a measured quantity is believed once it is this many times its error
ELSEWHERE = 0.1  # a move by this share of a variable's size leads to another part of f


class Scale(NamedTuple):
    point: Point
    least_size: Array  # what stands for the size of a variable that is near zero
    size: Array  # of each variable
    fall: float  # the lesser of |f| and its fall, so that neither a high start nor a constant in f inflates it
    precision: float  # a change in f that is not worth having, or that rounding or noise can make
    noise: float
    at_zero: bool  # f is as near zero as x need bring it
    vanished: bool  # f is zero to all purposes, wherever x is going

    @classmethod
    def at(cls, point: Point, first: Point, least_size: Array, noise: float) -> "Scale":
        x, f, g, _ = point
        size, fall = np.maximum(abs(x), least_size), max(0.0, min(abs(f), first.f - f))
        rounding_of_x = EPS * float(abs(g) @ abs(x))
        precision = max(tol.NEGLIGIBLE * fall, noise, rounding_of_x)

        extent = np.minimum(size, abs(x - first.x))  # an offset in x is no scale
        zero_is_within_reach = abs(f) <= tol.AT_ZERO * float(abs(g) @ extent)
        has_fallen_far = abs(f) <= tol.NEGLIGIBLE * abs(first.f)  # a steep wall puts a zero within reach of any f
        vanished = 0 < f <= tol.VANISHED * min(1.0, first.f)
        at_zero = vanished or (zero_is_within_reach and has_fallen_far)
        return cls(point, least_size, size, fall, precision, noise, at_zero, vanished)

    @property
    def few_variables(self) -> bool:
        return self.size.size <= FEW

    @property
    def enough(self) -> float:
        """The gain that a success may leave. At a zero of f that is all of f, and as much again for error."""
        if self.at_zero:
            return max(self.precision, 2 * abs(self.point.f))
        return self.precision

    def reach(self, step: Array) -> Any:
        """The greatest change in a variable, relative to its size: of a step, or of each row of steps."""
        return abs(step / self.size).max(axis=-1)

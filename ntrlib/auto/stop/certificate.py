"""The only way to a success without gtol: by the measured curvature of f, Newton's step has nothing to add."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ntrlib.core.arrays import EPS, Array
from ntrlib.core.objective import Point
from ntrlib.solver import tolerances as tol


class Scale(NamedTuple):
    """What counts as small at a point."""

    point: Point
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
        precision = max(tol.NEGLIGIBLE * fall, noise, EPS * float(abs(g) @ abs(x)))
        within = tol.AT_ZERO * float(abs(g) @ np.minimum(size, abs(x - first.x)))  # an offset in x is no scale
        vanished = 0 < f <= tol.VANISHED * min(1.0, first.f)
        at_zero = vanished or abs(f) <= min(within, tol.NEGLIGIBLE * abs(first.f))
        return cls(point, size, fall, precision, noise, at_zero, vanished)

    @property
    def enough(self) -> float:
        """The gain that a success may leave."""
        return max(self.precision, 2 * abs(self.point.f) * self.at_zero)

    def reach(self, step: Array) -> Any:
        """The greatest change in a variable, relative to its size: of a step, or of each row of steps."""
        return abs(step / self.size).max(axis=-1)


@dataclass(frozen=True)
class Certificate:
    """As measured, f(x + t @ axes) = f + t @ slopes + t² @ curvatures / 2."""

    scale: Scale
    axes: Array
    curvatures: Array
    changes: Array  # in the gradient, over each axis
    diagonal: Array  # of the Hessian
    error: float = 0.0  # in a slope or a curvature
    smooth: bool = True
    quartic: Array | bool = False  # the axes whose bend is mostly that of a curved valley's wall

    @cached_property
    def _newton(self) -> tuple[Array, Array]:
        """The slopes that matter, and curvatures by which Newton's step goes down, and by no more than a size."""
        slopes, reach = self.axes @ self.scale.point.g, self.scale.reach(self.axes)
        seen = abs(self.curvatures) > 10 * self.error  # a level axis takes some of their slope, by its error in angle
        error = self.error * (1 + ~seen * abs(slopes[seen] / self.curvatures[seen]).sum())
        lost = abs(slopes) <= np.maximum(error, tol.NEGLIGIBLE * self.scale.fall * reach)
        least = np.maximum(abs(slopes) * reach / np.where(lost, tol.NEAR, 1.0), self.error)
        return slopes * ~lost, np.maximum(abs(self.curvatures), least + 1e-300)

    @property
    def stiffness(self) -> Array:
        return self._newton[1]

    @property
    def gain(self) -> float:
        slopes, stiffness = self._newton
        return float(slopes / stiffness @ slopes / 2)

    def _within(self, change: float) -> Array:
        """The axes whose curvature is lost in the error, or changes f by no more than this over 1% of x."""
        return self.curvatures <= np.maximum(10 * self.error, change * (100 * self.scale.reach(self.axes)) ** 2)

    @property
    def level(self) -> Array:
        """The axes along which f does not fix x even to two digits."""
        return self._within(self.scale.precision) | self.quartic

    @cached_property
    def distances(self) -> Array:
        """Newton's step with its likely error, relative to the size of each variable."""
        slopes, stiffness = self._newton
        doubt = np.where(self._within(tol.NEGLIGIBLE * self.scale.fall), 0.0, self.error / 4 / stiffness) @ abs(
            self.axes
        )
        return (abs(slopes / stiffness @ self.axes) + doubt) / self.scale.size

    def at(self, scale: Scale) -> "Certificate":
        """For this point. A variable far below its size can feign a zero of f, which Newton's step then belies."""
        (x, f, g, _), moved = scale.point, replace(self, scale=scale)
        feigned = scale.at_zero and not scale.vanished and abs(f) > max(10 * moved.gain, tol.AT_ZERO * abs(g) @ abs(x))
        return replace(self, scale=scale._replace(at_zero=False)) if feigned else moved

    @property
    def tiny(self) -> Array:
        """The variables that pass for zero by their sizes, though Newton's step keeps them or f is at no minimum."""
        scale, (x, f, g, _) = self.scale, self.scale.point
        feigning = (abs(x) < tol.AT_ZERO * scale.size) & (abs(f) < tol.AT_ZERO * abs(g) * scale.size)
        belied = (self.distances * scale.size < abs(x) / 10) | (self.curvatures.min() < -10 * self.error)
        return feigning & belied & (x != 0) & (not scale.vanished)

    def holds(self, distance: float) -> bool:
        """Whether Newton's step gains nothing worth having, and moves no variable by more than this."""
        near = self.distances.max() <= distance or self.scale.vanished
        return self.smooth and self.gain <= self.scale.enough and near

    @property
    def final(self) -> bool:
        """Whether x needs no more work. Near a zero of f, a variable far below its size must have its digits too."""
        steps, x = self.distances * self.scale.size, abs(self.scale.point.x)
        unsettled = (steps > 10 * tol.NEAR * x) & (steps < x / 10) & self.scale.at_zero
        return self.holds(tol.NEAR) and (self.scale.vanished or not unsettled.any())

    @property
    def softest(self) -> Array:
        """The axis along which f curves up least, or down most."""
        return self.axes[np.argmin(self.curvatures / self.scale.reach(self.axes) ** 2)]

    def serves(self, point: Point) -> bool:
        """Whether these curvatures hold there too. Off a valley's floor, the least of them soon changes."""
        moved, bends = self.scale.reach(point.x - self.scale.point.x), abs(self.curvatures)
        relative = (bends / self.scale.reach(self.axes) ** 2)[bends > 10 * self.error]
        steady = (
            self.gain <= tol.PROBE * self.scale.precision or (moved * relative.max(initial=0) <= relative / 100).all()
        )
        return len(self.axes) == point.x.size and 0 < moved <= tol.SAME and steady

"""The way to a success when no tolerance is set: by the measured curvature of f, Newton's step has nothing to add."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.scale import CLEAR, Scale
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Point

TINY = 1e-300  # keeps a division finite


@dataclass(frozen=True)
class Certificate:
    """As measured, f(x + t @ axes) = f + t @ slopes + t² @ curvatures / 2."""

    scale: Scale
    axes: Array
    curvatures: Array
    changes: Array  # in the gradient, over each axis
    diagonal: Array  # of the Hessian
    error: float = 0.0  # in a slope or a curvature
    # Over every probe, f and its gradient fitted one smooth curve. They do not if a probe crosses a kink or a jump,
    # nor if jac is wrong: so this is what denies a success where a wrong jac vanishes.
    smooth: bool = True
    quartic: Array | bool = False  # the axes whose bend is mostly that of a curved valley's wall

    # The conditions.

    def holds(self, distance: float) -> bool:
        """Whether Newton's step gains nothing worth having, and moves no variable by more than this share."""
        nothing_to_gain = self.gain <= self.scale.enough
        # A loss that falls for ever has no minimiser to be near.
        near = self.distances.max() <= distance or self.scale.vanished
        return self.smooth and nothing_to_gain and near

    @property
    def final(self) -> bool:
        """Whether x needs no more work."""
        return self.holds(tol.NEAR)

    @property
    def complete(self) -> bool:
        """Whether every direction was probed."""
        return len(self.axes) == self.scale.size.size

    @property
    def curves_down(self) -> bool:
        return bool(self.curvatures.min() < -self.error)

    def serves(self, point: Point) -> bool:
        """Whether these curvatures hold there too. A second look at the same point is for a second measurement."""
        move = self.scale.reach(point.x - self.scale.point.x)
        return self.complete and move > 0 and move <= tol.SAME

    @property
    def oversized(self) -> Array:
        """The variables that have collapsed far below their sizes, as an amplitude does after a huge start.

        Such a variable makes f pass for zero. If f curves down there, it is at no minimum: the probes were too long.
        """
        scale, (x, f, g, _) = self.scale, self.scale.point
        passes_for_zero = abs(x) < tol.AT_ZERO * scale.size
        makes_f_pass_for_zero = abs(f) < tol.AT_ZERO * abs(g) * scale.size
        no_minimum = self.curvatures.min() < -CLEAR * self.error
        return (x != 0) & passes_for_zero & makes_f_pass_for_zero & no_minimum

    # The axes.

    @property
    def seen(self) -> Array:
        """The axes whose curvature stands clear of the error."""
        return abs(self.curvatures) > CLEAR * self.error

    @property
    def softest(self) -> Array:
        """The axis along which f curves up least, or down most."""
        return self.axes[np.argmin(self.curvatures / self.scale.reach(self.axes) ** 2)]

    @property
    def level(self) -> Array:
        """The axes along which the curvature does not fix x even to two digits.

        It is too slight, lost in noise or negative, or it is only that of a curved valley's wall.
        """
        return self._bends_less_than(self.scale.precision) | self.quartic

    def _bends_less_than(self, change: float) -> Array:
        """The axes whose curvature is lost in the error, or changes f by no more than this over 1% of x."""
        return self.curvatures <= np.maximum(CLEAR * self.error, change * (100 * self.scale.reach(self.axes)) ** 2)

    # Newton's step.

    @cached_property
    def _newton(self) -> tuple[Array, Array]:
        """The slopes that matter, and curvatures by which Newton's step goes down, and by no more than a size."""
        slopes, reach, seen = self.axes @ self.scale.point.g, self.scale.reach(self.axes), self.seen
        # A level axis is a little off in its angle, and so takes some of the slope of the others.
        error = self.error * (1 + ~seen * abs(slopes[seen] / self.curvatures[seen]).sum())
        lost_in_error = abs(slopes) <= error
        not_worth_having = abs(slopes) <= tol.NEGLIGIBLE * self.scale.fall * reach
        ignored = lost_in_error | not_worth_having
        longest_move = np.where(ignored, tol.NEAR, 1.0)
        least_curvature = np.maximum(abs(slopes) * reach / longest_move, self.error)
        return slopes * ~ignored, np.maximum(abs(self.curvatures), least_curvature + TINY)

    @property
    def stiffness(self) -> Array:
        """The curvatures, made positive."""
        return self._newton[1]

    @property
    def gain(self) -> float:
        """What Newton's step would take off f."""
        slopes, stiffness = self._newton
        return float(slopes / stiffness @ slopes / 2)

    @cached_property
    def distances(self) -> Array:
        """Newton's step with its likely error, relative to the size of each variable."""
        slopes, stiffness = self._newton
        any_place_will_do = self._bends_less_than(tol.NEGLIGIBLE * self.scale.fall)
        doubt = np.where(any_place_will_do, 0.0, self.error / 4 / stiffness)
        return (abs(slopes / stiffness @ self.axes) + doubt @ abs(self.axes)) / self.scale.size

"""Why a solve has failed, as far as that was measured, and what to try."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ntrlib.core.arrays import Array
from ntrlib.core.differences import STEP
from ntrlib.core.objective import Objective, Point
from ntrlib.core.status import MESSAGES, Status

GROWN = 1e3  # times its start: a variable that f then leaves undetermined is on its way to infinity

WRONG = MESSAGES[Status.WRONG_GRADIENT]
NOT_FOLLOWED = "f does not follow its gradient at x. Check jac, that f is smooth, and that x has no large offset."
KINK = (
    "f is not smooth at x: its slope jumps there, so x may or may not be a minimiser. "
    "Round the kink off, as sqrt(r**2 + eps) does abs(r), or use a method for nonsmooth functions."
)
WALL = (
    "x is against a wall: just beyond it f jumps or is not finite. If that is a bound, "
    "remove it by a change of variable, such as x = exp(u), or use a method that takes bounds."
)

Sides = tuple[float, float, float]  # a step, and the one-sided slopes of f uphill and downhill of x


class Slopes(NamedTuple):
    measured: list[Sides]
    contradict_jac: bool


def sides(objective: Objective, point: Point, u: Array, steps: Iterable[float]) -> Iterator[Sides]:
    x, f, _, _ = point
    return ((t, (objective.value(x + t * u) - f) / t, (f - objective.value(x - t * u)) / t) for t in steps)


def slopes_along_gradient(objective: Objective, point: Point) -> Slopes:
    """Two central quotients, which may agree with each other and not with the user's gradient."""
    if objective.jac is None:
        return Slopes([], False)
    (x, f, g, gnorm), size = point, objective.differences.scale(point.x)
    objective.noise_meter.measure(x, f, size)
    h = STEP * size.max()
    measured = list(sides(objective, point, g / gnorm, (h / 3, h)))
    near, far = ((up + down) / 2 for _, up, down in measured)
    error = abs(far - near) + 10 * objective.noise_meter.level / h
    return Slopes(measured, abs(near - gnorm) > 0.5 * gnorm + 20 * error)


def fault(measured: Iterable[Sides], claimed: float, noise: float) -> str:
    """A wall, a kink, or a slope other than the `claimed` one, from steps that each are three times the last.

    The gap between the two slopes grows with the step if f is smooth, stays at a kink and shrinks at a wall.
    """
    smooth = False  # once f has been seen to bend smoothly, a longer step may only span a narrow peak
    for (t, up, down), (_, far_up, far_down) in pairwise(measured):
        gap, far_gap, error = up - down, far_up - far_down, 10 * noise / t
        slope, far_slope = (up + down) / 2, (far_up + far_down) / 2
        rise, far_rise = max(up, -down), max(far_up, -far_down)
        jumps_on_one_side = rise > 2 * far_rise > 100 * (min(abs(far_up), abs(far_down)) + error)
        if far_rise == math.inf or jumps_on_one_side:
            return WALL
        sides_differ = gap > error + abs(slope) / 100
        if sides_differ and not smooth:
            if far_gap < 1.5 * gap:  # if it shrinks fast, f has a pit too narrow for these steps to judge the gradient
                return KINK if far_gap > 0.5 * gap else ""
            smooth = 2.9 * gap < far_gap < 3.1 * gap
        if abs(slope - claimed) > 0.5 * claimed + error + 2 * abs(far_gap) + 10 * abs(slope - far_slope):
            return WRONG
    return ""


def moves(first: Point, point: Point, which: Array) -> str:
    named = ", ".join(f"x[{i}] from {first.x[i]:.3g} to {point.x[i]:.3g}" for i in np.flatnonzero(which)[:3])
    return f"{named} and {which.sum() - 3} more" if which.sum() > 3 else named


def grown(first: Point, point: Point) -> Array:
    return abs(point.x) > GROWN * np.maximum(1.0, abs(first.x))


def unbounded(first: Point, point: Point, far: Array | None = None) -> str:
    """A message, if f is negative and still falls at about its mean rate along a variable that has come `far`."""
    if far is None:
        travel = point.x - first.x
        still_falls = -point.g * travel > (first.f - point.f) / 100
        far = (abs(travel) > 10 * np.maximum(1.0, abs(first.x))) & still_falls
    if not (point.f < -abs(first.f) and far.any()):
        return ""
    named = moves(first, point, far)
    return f"f seems unbounded below: it is {point.f:.3g} and still falls, with {named}. Check its sign and its terms."


def drift(first: Point, point: Point) -> str:
    """What the way from the start may add to a failure."""
    far = grown(first, point)
    return unbounded(first, point) or (f"x has come far: {moves(first, point, far)}." if far.any() else "")

"""Why a solve has ended, as far as that was measured, and what to try."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.core.status import MESSAGES, Status
from ntrlib.solver import tolerances as tol

Sides = tuple[float, float, float]  # a step, and the one-sided slopes of f uphill and downhill of x

COARSE = "f is known only to {:.0e}, too coarsely for differences to place x. Pass jac, or compute f more precisely."
ASTRAY = "f does not follow its gradient at x. Check jac, that f is smooth, and that x has no large offset."
KINK = (
    "f is not smooth at x: its slope jumps there, so x may or may not be a minimiser. "
    "Round the kink off, as sqrt(r**2 + eps) does abs(r), or use a method for nonsmooth functions."
)
WRONG = MESSAGES[Status.WRONG_GRADIENT]
WALL = (
    "x is against a wall: just beyond it f jumps or is not finite. If that is a bound, "
    "remove it by a change of variable, such as x = exp(u), or use a method that takes bounds."
)


def success(certificate: Any, note: str) -> str:
    scale, axes, level = certificate.scale, certificate.axes, certificate.level
    if not (certificate.curvatures.any() or scale.point.gnorm):
        return "f is constant around x. If that is a plateau, try another start."
    if level.any() and not (note or scale.at_zero):
        note = f"f hardly changes along a direction, mostly x[{np.argmax(abs(axes[level][0]) / scale.size)}]'s."
    gain = "f has fallen to zero" if scale.at_zero else "f is least within its precision"
    among = f" in {len(axes)} of {scale.size.size} directions" if len(axes) < scale.size.size else ""
    step = f"Newton's step is {certificate.distances.max():.0e} of x"
    return f"{gain}: by the curvature measured{among}, {step}. {note}".strip()


def shortfall(certificate: Any) -> str:
    i = np.argmax(certificate.distances)
    return (
        f"The steps no longer lower f, though Newton's would gain {certificate.gain:.0e} and move x[{i}] by "
        f"{certificate.distances[i]:.0e} of its size. Try another start, other variables or a more precise f."
    )


def _moves(first: Point, point: Point, which: Array) -> str:
    named = [f"x[{i}] from {first.x[i]:.3g} to {point.x[i]:.3g}" for i in np.flatnonzero(which)[:3]]
    return ", ".join(named) + (f" and {which.sum() - 3} more" if which.sum() > 3 else "")


def grown(first: Point, point: Point) -> Array:
    return abs(point.x) > tol.GROWN * np.maximum(1.0, abs(first.x))


def ran_away(first: Point, point: Point, which: Array) -> str:
    advice = "That is a plateau, or the minimum is at infinity. Try another start, or fix or penalise what ran away."
    return f"f levelled off as x ran away, {_moves(first, point, which)}. {advice}" if which.any() else ""


def unbounded(first: Point, point: Point, far: Array | None = None) -> str:
    """A message, if f is negative and still falls at about its mean rate along a variable that has come `far`."""
    if far is None:
        travel = point.x - first.x
        far = (abs(travel) > 10 * np.maximum(1.0, abs(first.x))) & (-point.g * travel > (first.f - point.f) / 100)
    if not (point.f < -abs(first.f) and far.any()):
        return ""
    moves = _moves(first, point, far)
    return f"f seems unbounded below: it is {point.f:.3g} and still falls, with {moves}. Check its sign and its terms."


def narrow(first: Point, certificate: Any) -> str:
    """A message, if x has travelled, and now its least move bends f by more than f has fallen on the way."""
    scale, point = certificate.scale, certificate.scale.point
    bends = certificate.curvatures[scale.reach(certificate.axes) < 10 * tol.SHORTEST]
    moved = abs(point.x - first.x) > scale.size / 2
    if not (moved.any() and (bends > first.f - point.f).any()):
        return ""
    advice = "It may be unbounded below: check its terms, or change variables."
    return f"f's valley has grown too narrow for the precision of x, with {_moves(first, point, moved)}. {advice}"


def drift(first: Point, point: Point) -> str:
    """What the way from the start may add to a failure."""
    far = grown(first, point)
    return unbounded(first, point) or (f"x has come far: {_moves(first, point, far)}." if far.any() else "")


def sides(objective: Objective, point: Point, u: Array, steps: Iterable[float]) -> Iterator[Sides]:
    x, f, _, _ = point
    return ((t, (objective.value(x + t * u) - f) / t, (f - objective.value(x - t * u)) / t) for t in steps)


def fault(measured: Iterable[Sides], claimed: float, noise: float) -> str:
    """A wall, a kink, or a slope other than the `claimed` one, from steps that each are three times the last.

    The gap between the two slopes grows with the step if f is smooth, stays at a kink and shrinks at a wall.
    """
    smooth = False  # once f has been seen to bend smoothly, a longer step may only span a narrow peak
    for (t, up, down), (_, far_up, far_down) in pairwise(measured):
        gap, far_gap, slope, error = up - down, far_up - far_down, (up + down) / 2, 10 * noise / t
        rise, far_rise = max(up, -down), max(far_up, -far_down)
        if far_rise == math.inf or rise > 2 * far_rise > 100 * (min(abs(far_up), abs(far_down)) + error):
            return WALL
        if gap > error + abs(slope) / 100 and not smooth:
            if far_gap < 1.5 * gap:  # if it shrinks fast, f has a pit too narrow for these steps to judge the gradient
                return KINK if far_gap > 0.5 * gap else ""
            smooth = 2.9 * gap < far_gap < 3.1 * gap
        if abs(slope - claimed) > 0.5 * claimed + error + 2 * abs(far_gap) + 10 * abs(slope - (far_up + far_down) / 2):
            return WRONG
    return ""

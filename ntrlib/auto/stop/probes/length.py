"""How long a probe is: long enough for f to bend well clear of its precision, and no longer."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.scale import Scale
from ntrlib.core.arrays import EPS, Array

TRIES = 6  # at the length of one probe, and at making it conjugate
NEAR_ENOUGH = 30  # the factor by which a bend may miss its aim
MOST_OFF = 1e8  # a bend that misses by more tells no more about the right length
NO_BEND = 1e-100  # the aim where f and its noise are both zero


class Probe(NamedTuple):
    step: Array
    bend: float  # step'H step
    change: Array | None = None  # from gradients: H step
    departure: float = 0.0  # from gradients: how far f's change is from the one that they imply
    ahead: float = 0.0  # from values: the change in f at the step's end


def is_direction(scale: Scale, v: Array) -> bool:
    return 0 < scale.reach(v) < math.inf


def stretch(scale: Scale, v: Array, aim: float, longest: float, measure: Callable[[Array], Probe]) -> Probe:
    """The probe along v over which f bends by about `aim`. Lengths are relative to the sizes of the variables."""
    x, length = scale.point.x, scale.reach(v)
    v = v / length
    shortest = _shortest(scale, v)
    length, too_short, too_long = max(min(length, longest), shortest), 0.0, math.inf
    for _ in range(TRIES):
        found = measure((x + length * v) - x)  # the step as it is once x has been rounded
        off = min(max(abs(found.bend) / aim, 1 / MOST_OFF), MOST_OFF) if aim else MOST_OFF
        if off < 1:
            too_short = length
        else:
            too_long = length
        if 1 / NEAR_ENOUGH < off < NEAR_ENOUGH:
            break
        length = max(min(length / math.sqrt(off), longest), shortest)
        if too_short and too_long < math.inf:  # it has missed on both sides, so f is no parabola: bisect
            length = math.sqrt(too_short * too_long)
    return found


def _shortest(scale: Scale, v: Array) -> float:
    """The least length that rounding leaves some digits."""
    x, shortest = scale.point.x, tol.SHORTEST
    if scale.few_variables:  # the last variable in v is new, and must not be rounded away
        keeps_last = abs(8 * EPS * x / v)[np.flatnonzero(v)[-1]]
        shortest = max(shortest, min(keeps_last, 10 * tol.ROUGHLY))
    return shortest


def hessian_diagonal(curvatures: Array, changes: Array) -> Array:
    """Over conjugate axes, H is the sum of change change' / curvature."""
    return np.where(curvatures == 0, 0.0, 1 / abs(curvatures)) @ changes**2

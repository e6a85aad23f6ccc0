"""What a start says about the size of each variable."""

import numpy as np

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Point

SMALLEST = 0.01
UNLIKE = 6  # up to this many variables, each is taken to be of its own kind
SMALL = 0.1
TELLING = 1e-3  # the least |gᵢxᵢ / f| that shows f responding to a variable


def sizes(start: Point) -> Array:
    """|x|, above a floor that rises with n: among many, a small entry is a random draw. A zero counts as 1."""
    x = start.x
    floor = np.where(truly_small(start), 0.0, min(1.0, SMALLEST / trust_in_start(x.size)))
    return np.where(x == 0, 1.0, np.maximum(np.abs(x), floor))


def truly_small(start: Point) -> Array:
    """Which small entries are no mere stand-ins for zero: |f / gᵢ| is nearer |xᵢ| than 1."""
    x, f, g, _ = start
    size = np.abs(x)
    telling = np.abs(g * x) > np.maximum(TELLING, np.sqrt(size)) / trust_in_start(x.size) * abs(f)
    telling &= abs(f - g @ x) > 0.1 * abs(f) > 0  # a slope through zero responds to x of any size
    return telling & (size > 1e-100) & (size < SMALL)


def trust_in_start(n: int) -> float:
    """How far to believe the start. A few variables are each of their own kind; many are pixels, weights or places."""
    return min(1.0, UNLIKE / n)

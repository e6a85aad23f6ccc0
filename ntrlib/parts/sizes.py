"""What a start says about the size of each variable."""

import numpy as np

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Point

SMALLEST = 0.01
FEW = 6
TELLING = 1e-3  # |gᵢxᵢ / f| above this shows that a small start is no mere stand-in for zero


def sizes(start: Point) -> Array:
    """|x|, above a floor that rises with n: among many, a small entry is a random draw. A zero counts as 1.

    Below `SMALLEST` a variable keeps its size if f responds to it, unless f is itself only g'x: a slope through zero.
    """
    x, f, g, _ = start
    size, belief = np.abs(x), credence(x.size)
    kept = (size > 1e-100) & (size < SMALLEST) & (np.abs(g * x) > TELLING / belief * abs(f))
    kept &= abs(f - g @ x) > 0.1 * abs(f) > 0
    return np.where(x == 0, 1.0, np.where(kept, size, np.maximum(size, min(1.0, SMALLEST / belief))))


def credence(n: int) -> float:
    """How far to believe the start. A few variables are each of their own kind; many are pixels, weights or places."""
    return min(1.0, FEW / n)

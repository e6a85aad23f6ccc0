"""What a start says about the size of each variable."""

import numpy as np

from ntrlib.core.arrays import Array

SMALLEST = 0.01
FEW = 6


def sizes(x: Array) -> Array:
    """|x|, above a floor that rises with n: among many, a small entry is a random draw. A zero counts as 1."""
    return np.where(x == 0, 1.0, np.maximum(np.abs(x), min(1.0, SMALLEST / credence(x.size))))


def credence(n: int) -> float:
    """How far to believe the start. A few variables are each of their own kind; many are pixels, weights or places."""
    return min(1.0, FEW / n)

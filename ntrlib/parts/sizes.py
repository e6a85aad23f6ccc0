"""What a start says about the size of each variable."""

import numpy as np

from ntrlib.core.arrays import Array

SMALLEST = 0.1  # a smaller entry is more often a random draw than a statement of scale
FEW = 6


def sizes(x: Array) -> Array:
    """|x|, and at least `SMALLEST`. A zero says nothing, and counts as 1."""
    return np.where(x == 0, 1.0, np.maximum(np.abs(x), SMALLEST))


def credence(n: int) -> float:
    """How far to believe `sizes`. A few variables are each of their own kind; many are pixels, weights or places."""
    return min(1.0, FEW / n)

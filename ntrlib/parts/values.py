"""What two values of f can tell a part about the function between them."""

from typing import Any

from ntrlib.core.arrays import ROUNDING


def resolved(change: float, f: float) -> bool:
    """Whether a change in f has two correct digits, so that a formula may divide by it or fit a curve to it."""
    return abs(change) > 100 * ROUNDING * abs(f)


def retreat(slope: Any, drop: float) -> float:
    """The share of a failed step at which the parabola with this slope g'd and this fall in f is least.

    It is kept within [0.1, 0.5]. The upper end binds only when a trial that lowered f was rejected for its ratio.
    """
    return min(max(0.1, 0.5 * slope / (slope + drop)), 0.5)

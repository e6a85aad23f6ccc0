"""The real number that a float in a rule stands for."""

import math
from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

from ntrlib.core.arrays import EPS

DIGITS = 12  # a float with no more digits than this was written, and not computed
DENOMINATOR = 10**4  # the largest of a fraction such as 1/3
WEIGHTS = 32  # how many of the latest weights are remembered
EQUAL_WEIGHTS = 4  # so many may share what one weight leaves
SLIGHT = 1e-6  # the share of itself by which a small weight may be adjusted


def _plain(number: float) -> Fraction | None:
    """The short decimal or the simple fraction, if the float is one: 0.1 is 1/10, and 1 - 0.85 is 3/20."""
    written = Fraction(repr(number))
    near = written.limit_denominator(DENOMINATOR)
    if near.denominator > 1 and abs(near - written) <= 4 * math.ulp(number):
        return near
    return written if float(f"{number:.{DIGITS}g}") == number else None


class Constants:
    """Reads floats so that weights which sum to 1 within rounding do so exactly.

    Python has rounded 1 - η before a symbol meets it. Read apart from η, it would make a mean that drifts.
    """

    def __init__(self) -> None:
        self.readings: dict[float, Fraction] = {}
        self.weights: deque[Fraction] = deque(maxlen=WEIGHTS)  # the constants between 0 and 1, the latest first
        self.adjusted: list[float] = []  # those that were read by their relation to the others

    def read(self, number: float) -> Fraction:
        if number not in self.readings:
            self.readings[number] = self._first_reading(number)
        if 0 < number < 1:
            self.weights.appendleft(self.readings[number])
        return self.readings[number]

    def _first_reading(self, number: float) -> Fraction:
        if (plain := _plain(number)) is not None:
            return plain
        for rest in self._related(number):
            if abs(rest - Fraction(number)) <= min(2 * EPS, SLIGHT * abs(number)):
                self.adjusted.append(number)
                return rest
        return Fraction(repr(number))

    def _related(self, number: float) -> Iterator[Fraction]:
        """What the weights that were met before leave of 1, or add to it; then what a short decimal would leave."""
        yield from (1 - total for total in accumulate(self.weights))
        for weight in dict.fromkeys(self.weights):
            yield from (1 + weight, weight - 1)
            for count in range(1, EQUAL_WEIGHTS + 1):
                yield from (1 - count * weight, (1 - weight) / count)
        yield 1 - Fraction(f"{1 - number:.{DIGITS}g}")

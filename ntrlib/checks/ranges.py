"""The values that a proof or a hunt lets a parameter take."""

import math
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

from ntrlib.methods import resolve
from ntrlib.solver.method import Method

Ranges = Mapping[str, tuple[float, float] | str | list[Any]]


class Interval(NamedTuple):
    """A range of real numbers. `brackets` says which ends belong to it, as in "[)"."""

    low: float
    high: float
    brackets: str = "[]"

    def holds(self, value: float) -> bool:
        above = value >= self.low if self.brackets[0] == "[" else value > self.low
        return above and (value <= self.high if self.brackets[1] == "]" else value < self.high)

    def __str__(self) -> str:
        return f"{self.brackets[0]}{self.low:.12g}, {self.high:.12g}{self.brackets[1]}"


def parse(ranges: Ranges | None) -> dict[str, Interval | list[Any]]:
    """Each keyword's interval, or its list of choices.

    A pair (low, high) includes its ends, and integer ends mean each integer. A string is an interval as in print, such
    as "[0, 1)" or "(1, inf)". A list holds the choices themselves.
    """
    return {name: _one(name, given) for name, given in (ranges or {}).items()}


def builder(method: Method | str | Callable[..., Method], ranges: Ranges | None) -> Callable[..., Method]:
    """The function that takes the ranges' keywords. A method, or its name, takes none."""
    if not isinstance(method, Method | str):
        return method
    if ranges:
        raise ValueError("to vary parameters, pass a function that builds the method from them")
    return lambda: resolve(method)


def _one(name: str, given: Any) -> Interval | list[Any]:
    if isinstance(given, list | range) and given:
        return list(given)
    if isinstance(given, str) and (text := given.strip()).startswith(("(", "[")) and text.endswith((")", "]")):
        try:
            low, high = map(float, text[1:-1].split(","))
        except ValueError:
            low = high = math.nan
        if low < high:
            return Interval(low, high, ("(" if math.isinf(low) else text[0]) + (")" if math.isinf(high) else text[-1]))
    elif isinstance(given, tuple) and len(given) == 2 and all(isinstance(end, Real) for end in given):
        low, high = given
        if -math.inf < low < high < math.inf:
            integers = all(isinstance(end, Integral) for end in given)
            return list(range(int(low), int(high) + 1)) if integers else Interval(float(low), float(high))
    raise ValueError(
        f'the range of {name} must be a pair (low, high), an interval such as "[0, 1)" or a list, not {given!r}'
    )

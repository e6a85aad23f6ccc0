"""The values that a control offers.

A scale is (low, high, step), (low, high) for a logarithmic slider, a list of choices, or `str` for free text.
"""

import math
from collections.abc import Callable, Mapping
from itertools import takewhile
from numbers import Integral, Real
from typing import Any

from ntrlib.checks.claims.ranges import Interval, holds

NOTCH = 0.05  # of a logarithmic slider, in powers of ten


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _round(size: float) -> float:
    """The largest of 1, 2 or 5 times a power of ten that is at most `size`."""
    power = 10.0 ** math.floor(math.log10(size) + 1e-9)
    return max(m * power for m in (1, 2, 5) if m * power <= size * (1 + 1e-8))


def _guess(default: float, whole: bool) -> tuple[float, float]:
    if whole or default < 0:
        reach = max(10 * whole, 2 * abs(default))
        return -reach * (default < 0), reach
    return (0, 1) if default == 0 or 0.05 <= default < 1 else (default / 100, default * 100)


def _slider(default: float, printed: Interval | None, whole: bool, allowed: Callable[[float], bool]) -> Any:
    """Notches on both sides of the default, as far as the printed range goes or, without one, the builder allows."""
    low, high = _guess(default, whole)
    if printed:
        low, high = (end if math.isfinite(end) else guess for end, guess in zip(printed[:2], (low, high)))
        if math.isinf(printed.high):
            low, high = low or (0 if whole else default / 100), max(high, 2 * default - low)
        if math.isinf(printed.low):
            low = min(low, 2 * default - high, -1)
        allowed = Interval(min(printed.low, default), max(printed.high, default), printed.brackets).holds
    low, high = min(low, default), max(high, default)
    logarithmic = not whole and 0 < 500 * low < high
    step = NOTCH if logarithmic else 1 if whole else _round((high - low) / 16)
    ends = []
    for sign, end in (-1, low), (1, high):
        count = int(abs(math.log10(end / default) if logarithmic else end - default) / step + 1e-9)
        moves = (sign * i * step for i in (range(1, count + 1) if count < 200 else (count - 1, count)))
        notches = (default * 10**m if logarithmic else default + m if whole else round(default + m, 14) for m in moves)
        ends.append([default, *takewhile(allowed, notches)][-1])
    return None if ends[0] == ends[1] else tuple(ends) if logarithmic else (*ends, step)


def scale(default: Any, entry: Mapping[str, Any], printed: Any, allowed: Callable[[float], bool]) -> Any:
    """From a parameter's entry in paper.toml, its parsed range, or its default alone. None if there is no control."""
    choices = list(entry.get("choices", {}).items())
    if isinstance(printed, range):
        printed = [printed[0], printed[-1], *([default] if holds(printed, default) else [])]
    if isinstance(printed, list) and not choices:
        if is_number(default) and all(map(is_number, printed)):
            printed, default = Interval(min(printed), max(printed)), int(default) if default in printed else default
        else:
            choices = [(str(value), value) for value in printed]
    if isinstance(default, bool) and not choices:
        choices = [("yes", True), ("no", False)]
    if choices:
        return choices + [(str(default), default)] * all(value != default for _, value in choices)
    if not (is_number(default) and math.isfinite(default)):
        return str if isinstance(default, str) else None
    slider = tuple(entry.get("slider", ()))
    if len(slider) == 3 or (slider and min(slider[0], default) > 0):
        return slider
    printed = Interval(*slider) if slider else printed
    whole = isinstance(default, Integral) and not (printed and printed.high - printed.low <= 1)
    return _slider(default, printed, whole, allowed)

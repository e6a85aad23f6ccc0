"""The values that a proof or a hunt lets a parameter take."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from numbers import Integral, Real
from typing import Any, NamedTuple

from ntrlib.named import resolve
from ntrlib.solver.method import Method

END = 0.12  # the share of the draws that go to each end of a range
MOST_INTEGERS = 10**18  # a range must have a length that Python can hold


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


Domain = Interval | range | list[Any]
Domains = dict[str, Domain]
Ranges = Mapping[str, tuple[float, float] | str | Domain]


def parse(ranges: Ranges | None) -> Domains:
    """Each keyword's interval, its range of integers or its list of choices.

    A pair (low, high) includes its ends, and integer ends mean each integer. A string is an interval as in print, such
    as "[0, 1)" or "(1, inf)". A list holds the choices themselves.
    """
    return {name: _one(name, given) for name, given in (ranges or {}).items()}


def _are_whole_ends(given: Any) -> bool:
    return type(given) is tuple and len(given) == 2 and all(isinstance(end, Integral) for end in given)


def _one(name: str, given: Any) -> Domain:
    if _are_whole_ends(given):
        given = range(given[0], given[1] + 1) if given[0] < given[1] else given
    if isinstance(given, range) and abs(given.stop - given.start) > MOST_INTEGERS:
        raise ValueError(f'the range of {name} holds too many integers; for real numbers write "[low, high]"')
    if isinstance(given, Interval | list | range) and given:
        return given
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
            return Interval(float(low), float(high))
    raise ValueError(
        f'the range of {name} must be a pair (low, high), an interval such as "[0, 1)" or a list, not {given!r}'
    )


def holds(domain: Domain, value: Any) -> bool:
    if isinstance(domain, list):
        return value in domain
    if not isinstance(value, Real):
        return False
    if isinstance(domain, Interval):
        return domain.holds(float(value))
    return float(value).is_integer() and int(float(value)) in domain  # `in` would compare a float with each integer


def written(domain: Domain) -> str:
    if isinstance(domain, Interval):
        return str(domain)
    is_long_run = isinstance(domain, range) and len(domain) > 4
    shown = [domain[0], domain[1], "…", domain[-1]] if is_long_run else domain
    return f"{{{', '.join(map(str, shown))}}}"


def combinations(choices: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    """Each way to choose, with the last keyword changing fastest. `itertools.product` would list a range first."""
    if not choices:
        yield {}
        return
    name, *others = choices
    for value in choices[name]:
        for rest in combinations({other: choices[other] for other in others}):
            yield {name: value, **rest}


def pick(domain: Domain, u: float) -> Any:
    """The value for which u in [0, 1] stands. An open end is approached to 1e-6, and an infinite one capped at 1e3."""
    inner = min(max((u - END) / (1 - 2 * END), 0.0), 1.0)
    if not isinstance(domain, Interval):
        return domain[min(int((inner if len(domain) > 1 / END else u) * len(domain)), len(domain) - 1)]
    low, high, brackets = domain
    if math.isinf(low) and math.isinf(high):
        return float(f"{math.sinh((2 * u - 1) * math.asinh(1e3)):.3g}")
    if math.isinf(low):
        return -pick(Interval(-high, math.inf, "[)" if brackets[1] == "]" else "()"), u)
    end, sign, bracket = (low, 1, brackets[0]) if u < 0.5 or math.isinf(high) else (high, -1, brackets[1])
    beyond = max(END - (u if sign > 0 else 1 - u), 0.0) / END
    if beyond and bracket in "[]":
        return end
    if math.isinf(high):
        distance = 10 ** (-2 - 4 * beyond if beyond else min(4 * inner - 2 + max(u - 1 + END, 0) / END, 3))
    else:
        distance = (high - low) * (0.01 + 0.98 * min(inner, 1 - inner)) * 10 ** (-4 * beyond)
    value = float(f"{end + sign * float(f'{distance:.3g}'):.15g}")
    return value if domain.holds(value) else math.nextafter(end, sign * math.inf)


def defaults(build: Callable[..., Method]) -> dict[str, Any]:
    """The builder's own values of its keywords, which are the paper's."""
    with suppress(ValueError):  # it has no signature
        keywords = inspect.signature(build).parameters.values()
        return {each.name: each.default for each in keywords if each.default is not each.empty}
    return {}


def whole_ends(build: Callable[..., Method], ranges: Ranges | None) -> list[str]:
    """A remark on each range that means integers, where the builder's default suggests that real numbers were meant."""
    usual = defaults(build)
    return [
        f"{name} takes only the integers from {ends[0]} to {ends[1]}, though its default is {usual[name]}. "
        f'For the real numbers between them write "[{ends[0]}, {ends[1]}]"'
        for name, ends in (ranges or {}).items()
        if isinstance(ends, tuple) and _are_whole_ends(ends) and isinstance(usual.get(name), float)
    ]


def builder(method: Method | str | Callable[..., Method], ranges: Ranges | None) -> Callable[..., Method]:
    """The function that takes the ranges' keywords. A method, or its name, takes none."""
    if not isinstance(method, Method | str):
        for remark in whole_ends(method, ranges):
            warnings.warn(remark, stacklevel=3)
        return method
    if ranges:
        raise ValueError("to vary parameters, pass a function that builds the method from them")
    return lambda: resolve(method)

"""One-line errors for bad parameters, starts and names."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np

from ntrlib.core.arrays import Array

READ: ContextVar[Callable[[Any], Any]] = ContextVar("READ", default=float)
"""How `within` reads a number. A proof puts its own here, as a value or an end may then be a symbol."""


def within(name: str, value: float, interval: str) -> None:
    """Refuse a value outside an interval written as in print, such as "[0, 1)"."""
    read = READ.get()
    low, high = map(read, interval[1:-1].split(","))
    if isinstance(value, Real):
        x = read(value)
        above = x >= low if interval[0] == "[" else x > low
        below = x <= high if interval[-1] == "]" else x < high
        if above and below:  # on symbols, one path admits them all
            return
    raise ValueError(f"{name} must lie in {interval}, not {value!r}")


def whole(name: str, value: float, least: int) -> None:
    """Refuse anything but an integer of at least `least`."""
    if not (hasattr(value, "__index__") and value >= least):
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")


def known(kind: str, name: object, choices: Iterable[str]) -> None:
    """Refuse a name that is not among the choices, and suggest the nearest."""
    names = list(choices)
    if name not in names:
        nearest = get_close_matches(str(name).lower(), names, n=1)
        hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(names)}"
        raise ValueError(f"unknown {kind} {name!r}; {hint}")


def as_start(x0: Any) -> Array:
    if np.iscomplexobj(x0):
        raise ValueError("x0 must be real")
    x = np.array(x0, dtype=float, ndmin=1)
    if x.ndim != 1 or x.size == 0:
        raise ValueError(f"x0 must be a number or a vector with at least one entry, not of shape {x.shape}")
    if not np.isfinite(x).all():
        raise ValueError("x0 is not finite: it holds NaN or inf")
    return x

"""Nonmonotone trust-region methods: one loop, five exchangeable parts. The tools around them load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

from ntrlib import _retired, parts
from ntrlib._minimize import minimize
from ntrlib.core.status import Status
from ntrlib.named import METHODS
from ntrlib.solver.driver import salvage
from ntrlib.solver.method import Method
from ntrlib.solver.options import Options

__all__ = [
    "METHODS",
    "Method",
    "Options",
    "Problem",
    "Status",
    "checks",
    "compare",
    "minimize",
    "parts",
    "problems",
    "rank_readings",
    "salvage",
]

_ROOMS = ("checks", "comparison", "display", "problems")
_HOMES = {"Problem": "problems", "compare": "comparison", "rank_readings": "comparison.readings"}

if TYPE_CHECKING:  # an editor sees the names themselves, and so also sees a misspelt one
    from ntrlib import checks, problems
    from ntrlib import comparison as comparison
    from ntrlib.comparison import compare
    from ntrlib.comparison.readings import rank_readings
    from ntrlib.problems import Problem
else:

    def __getattr__(name: str) -> object:
        if name in _ROOMS:
            return import_module(f"ntrlib.{name}")
        if name in _HOMES:
            return getattr(import_module(f"ntrlib.{_HOMES[name]}"), name)
        raise AttributeError(f"module 'ntrlib' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_ROOMS, *_HOMES})


_retired.install()

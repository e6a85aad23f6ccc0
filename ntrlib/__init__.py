"""Nonmonotone trust-region methods: one loop, five exchangeable parts."""

from ntrlib import _retired, checks, parts, problems
from ntrlib.checks.explanation import Explanation
from ntrlib.comparison import Comparison, compare
from ntrlib.comparison.readings import rank_readings
from ntrlib.core.status import Status
from ntrlib.display import draw_counterexample, draw_profiles
from ntrlib.methods import METHODS
from ntrlib.methods._minimize import minimize
from ntrlib.problems import Problem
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

Comparison.draw_profiles = draw_profiles
Explanation.draw = draw_counterexample
_retired.install()

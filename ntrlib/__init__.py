"""Nonmonotone trust-region methods: one loop, five exchangeable parts."""

from . import checks, parts, problems
from ._minimize import minimize
from .comparison import compare
from .method import Method
from .methods import METHODS
from .options import Options
from .problems import Problem
from .status import Status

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
]

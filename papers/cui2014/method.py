"""Cui (2014): its claims and its Table 1."""

from ntrlib.methods.cui2014 import COLUMNS
from ntrlib.methods.cui2014 import cui2014 as build

from .ceiling import Ceiling
from .empirical import experiments
from .examples import frozen
from .lemmas import HYPOTHESES, runs
from .lemmas import LEMMAS as CLAIMS
from .tables import READINGS, problem
from .tables import counted as figures

RIVALS = {key: lambda build, changes=changes: build(**changes) for key, changes in COLUMNS.items()}

__all__ = [
    "CLAIMS",
    "HYPOTHESES",
    "READINGS",
    "RIVALS",
    "Ceiling",
    "build",
    "experiments",
    "figures",
    "frozen",
    "problem",
    "runs",
]

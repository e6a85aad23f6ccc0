"""Ye, You, Chen and Chen (2018): its claims and its Tables 1-4."""

from functools import partial

from ntrlib.methods.ye2018 import ye2018 as build

from .counterexamples import flat_model, half_steps
from .empirical import experiments
from .lemmas import LEMMAS as CLAIMS
from .lemmas import runs
from .tables import READINGS, fitted
from .tables import counted as figures

FIT = partial(build, success="capped")

__all__ = ["CLAIMS", "FIT", "READINGS", "build", "experiments", "figures", "fitted", "flat_model", "half_steps", "runs"]

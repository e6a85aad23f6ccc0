"""Amini and Ahookhosh (2014): the claims of its abstract and introduction. The hybrid is a reconstruction."""

from ntrlib.methods.amini2014 import amini2014 as build

from .empirical import experiments
from .lemmas import HYPOTHESES, runs
from .lemmas import LEMMAS as CLAIMS

__all__ = ["CLAIMS", "HYPOTHESES", "build", "experiments", "runs"]

"""The simple conic method, a reconstruction: the paper's claims, and the experiment that it lacks."""

from ntrlib.methods.simple_conic import simple_conic as build

from .empirical import RIVALS as AT_SCALE
from .empirical import experiments
from .gaps import freezing
from .lemmas import HYPOTHESES, SCALABLE, runs
from .lemmas import LEMMAS as CLAIMS

__all__ = ["AT_SCALE", "CLAIMS", "HYPOTHESES", "SCALABLE", "build", "experiments", "freezing", "runs"]

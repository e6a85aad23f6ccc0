"""Mo, Yan and Liu (2006): its claims and its Table 1."""

from ntrlib.methods.mo2006 import mo2006 as build
from ntrlib.methods.mo2006 import mo2006_tables as FIT

from .empirical import experiments
from .examples import quartic, stall
from .lemmas import HYPOTHESES, runs
from .lemmas import LEMMAS as CLAIMS
from .tables import READINGS, baseline, fitted
from .tables import counted as figures

RIVALS = {"mo2006-tracls": baseline}

__all__ = [
    "CLAIMS", "FIT", "HYPOTHESES", "READINGS", "RIVALS", "build", "experiments", "figures", "fitted", "quartic",
    "runs", "stall",
]  # fmt: skip

"""Mo, Yan and Liu (2006): its claims and its Table 1."""

from ntrlib._moved import forward
from ntrlib.methods.mo2006 import mo2006
from ntrlib.reproductions.kit.paper import Paper
from ntrlib.reproductions.mo2006.empirical import experiments
from ntrlib.reproductions.mo2006.lemmas import FAMILY, LEMMAS, runs
from ntrlib.reproductions.mo2006.tables import cells

PAPER = Paper("mo2006", mo2006, LEMMAS, runs, experiments, cells, family=FAMILY)

forward(__name__)

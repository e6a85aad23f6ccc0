"""Cui (2014): its claims and its Table 1."""

from ntrlib._moved import forward
from ntrlib.methods.cui2014 import cui2014
from ntrlib.reproductions.cui2014.empirical import experiments
from ntrlib.reproductions.cui2014.lemmas import FAMILY, LEMMAS, runs
from ntrlib.reproductions.cui2014.tables import cells
from ntrlib.reproductions.kit.paper import Paper

PAPER = Paper("cui2014", cui2014, LEMMAS, runs, experiments, cells, family=FAMILY)

forward(__name__)

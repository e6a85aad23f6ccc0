"""Ye, You, Chen and Chen (2018): its claims and its Tables 1-4."""

from ntrlib._moved import forward
from ntrlib.methods.ye2018 import ye2018
from ntrlib.reproductions.kit.paper import Paper
from ntrlib.reproductions.ye2018.empirical import experiments
from ntrlib.reproductions.ye2018.lemmas import FAMILY, LEMMAS, runs
from ntrlib.reproductions.ye2018.tables import cells

PAPER = Paper("ye2018", ye2018, LEMMAS, runs, experiments, cells, readings=("ye2018", "ye2018-tables"), family=FAMILY)

forward(__name__)

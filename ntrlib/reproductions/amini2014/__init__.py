"""Amini and Ahookhosh (2014): the claims of its abstract and introduction. The hybrid is a reconstruction."""

from ntrlib._moved import forward
from ntrlib.methods.amini2014 import amini2014
from ntrlib.reproductions.amini2014.empirical import experiments
from ntrlib.reproductions.amini2014.lemmas import FAMILY, LEMMAS, runs
from ntrlib.reproductions.kit.paper import Paper

PAPER = Paper("amini2014", amini2014, LEMMAS, runs, experiments, family=FAMILY)

forward(__name__)

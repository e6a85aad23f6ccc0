"""The simple conic method, a reconstruction: the paper's claims, and the experiment that it lacks."""

from ntrlib._moved import forward
from ntrlib.methods.simple_conic import simple_conic
from ntrlib.reproductions.kit.paper import Paper
from ntrlib.reproductions.simple_conic.empirical import experiments
from ntrlib.reproductions.simple_conic.lemmas import FAMILY, LEMMAS, runs

PAPER = Paper("simple-conic", simple_conic, LEMMAS, runs, experiments, family=FAMILY)

forward(__name__)

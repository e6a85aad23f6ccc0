"""A paper is a folder: `load` reads one, and the other names are for its `method.py`."""

from ntrlib.checks.controls.near_misses import NearMiss
from ntrlib.papers._bundled import KEYS
from ntrlib.papers.cells import Entry
from ntrlib.papers.folder import load
from ntrlib.papers.lemmas import Family, Lemma, theorem
from ntrlib.papers.verdicts import Standing, contest, decided, experiment, untestable

__all__ = [
    "KEYS",
    "Entry",
    "Family",
    "Lemma",
    "NearMiss",
    "Standing",
    "contest",
    "decided",
    "experiment",
    "load",
    "theorem",
    "untestable",
]

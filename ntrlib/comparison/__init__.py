"""Methods under one rule: the runs and their statistics. `display` draws them."""

from ntrlib._moved import forward
from ntrlib.comparison.contest import compare
from ntrlib.comparison.results import Comparison

__all__ = ["Comparison", "compare"]

forward(__name__)

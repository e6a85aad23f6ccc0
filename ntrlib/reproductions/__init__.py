"""One module for each paper: its claims and its table recipes. The notebooks and the command use them."""

from ntrlib._moved import forward
from ntrlib.core.validate import known
from ntrlib.reproductions import amini2014, cui2014, mo2006, simple_conic, ye2018
from ntrlib.reproductions.kit.paper import Paper, Report, assess

forward(__name__)

PAPERS = {module.PAPER.key: module.PAPER for module in (ye2018, mo2006, cui2014, amini2014, simple_conic)}


def find(key: str) -> Paper:
    known("paper", key, PAPERS)
    return PAPERS[key]


def reproduce(key: str) -> Report:
    """Regenerate a paper's tables, check its lemmas and run its experiments."""
    return assess(find(key))

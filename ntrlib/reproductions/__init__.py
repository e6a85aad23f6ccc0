"""One module for each paper: its claims and its table recipes. The notebooks and the command use them."""

from . import amini2014, cui2014, mo2006, simple_conic, ye2018

PAPERS = {module.PAPER.key: module.PAPER for module in (ye2018, mo2006, cui2014, amini2014, simple_conic)}

"""All that a notebook shows: verdicts, tables, figures and widgets. A paper is one from `papers.load`, or its name."""

from ntrlib.display import reports
from ntrlib.display.argument import convergence
from ntrlib.display.cells import published
from ntrlib.display.evidence import answer, checked, error_ratios, findings, guard
from ntrlib.display.plots import canvas, curves, intervals
from ntrlib.display.proof_map import proof_map
from ntrlib.display.reports import experiments, small_print, standings
from ntrlib.display.scoreboard import scoreboard as _scoreboard
from ntrlib.display.widgets import compose, explore, live_table, preview, references, region
from ntrlib.papers import KEYS, load
from ntrlib.papers.folder import Source
from ntrlib.papers.paper import assess
from ntrlib.papers.verdicts import loose
from ntrlib.tables.table import Table

__all__ = [
    "Table", "answer", "canvas", "checked", "compose", "convergence", "curves", "error_ratios", "experiments",
    "explore", "findings", "guard", "intervals", "live_table", "loose", "preview", "proof_map", "published",
    "references", "region", "scoreboard", "small_print", "standings", "verdicts",
]  # fmt: skip


def verdicts(paper: Source) -> reports.Html:
    """Every verdict on a `paper`, computed now, and any way in which it departs from the recorded findings."""
    return reports.verdict_box(assess(load(paper)))


def scoreboard(*papers: Source) -> Table:
    """A table of what became of the theory and the experiments of `papers`, computed now. By default, our five."""
    return _scoreboard(assess(load(paper)) for paper in papers or KEYS)

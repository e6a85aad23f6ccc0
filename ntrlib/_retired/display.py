"""What the released notebooks show, and today's do not."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ntrlib.comparison import Comparison
from ntrlib.display import evidence
from ntrlib.display.cells import all_cells, cell_table, notes  # noqa: F401 (released as reports')
from ntrlib.display.reports import Html, bullets, label
from ntrlib.papers import load
from ntrlib.papers.cells import VERDICTS
from ntrlib.tables.table import Table, typeset

MENDED, ROW = "#009e73", 0.72  # the proof map's colour for a repair, and the height of its rows
KINDS = (*VERDICTS, "fragile")
HOLDING = {
    "Holds in every run": "check",
    "Has finite evidence": "evidence",
    "Comes out in our experiments": "experiment",
}


def examiner(key: str) -> Callable[..., Html]:
    return partial(evidence.checked, load(key))


def fingerprints(*methods: Any) -> Html:
    return evidence.guard(*methods)


def costs(title: str, *comparisons: Comparison) -> Table:
    """The cost of each run. Several comparisons of the same methods and problems share each cell."""
    first = comparisons[0]
    rows = [
        [problem, *(" / ".join(f"{cost:.0f}" for cost in cell).replace("inf", "–") for cell in zip(*lines))]
        for problem, *lines in zip(first.problems, *(comparison.costs() for comparison in comparisons))
    ]
    return Table(["problem", *first.methods], rows, f"{title} (– is unsolved)", loose=True)


def errata(notebooks: dict[str, str]) -> Html:
    """Each paper's errata, under a link to its notebook."""
    links = {key: f'<a href="{name}">{label(key)}</a>' for key, name in notebooks.items()}
    lists = (bullets(link, map(typeset, load(key).about["errata"])) for key, link in links.items())
    return Html("Errata", "".join(lists))

"""The figures that every paper's notebook draws from its reproduction."""

from collections.abc import Sequence

import numpy as np

from ntrlib.checks import Run
from ntrlib.display import plots
from ntrlib.reproductions import find
from ntrlib.reproductions.kit import rates
from ntrlib.reproductions.kit.paper import Report


def margins(title: str, key: str, *names: str) -> plots.Picture:
    """The margins of these lemmas over all their runs, and on their negative controls."""
    paper, rows = find(key), {}
    for lemma in map(paper.lemma, names):
        sound = np.concatenate([lemma.claim.margins(run)[1] for run in paper.runs_for(lemma)])
        rows[lemma.claim.name] = sound, lemma.claim.margins(lemma.control())[1]
    return plots.margins(title, rows)


def errors(title: str, runs: Sequence[Run], last: int = 10) -> plots.Picture:
    """The distance to the solution over the last steps. Linear convergence would be a straight line."""
    tails = {run.problem.name: rates.errors(run)[-last:] for run in runs}
    series = {name: (np.arange(1 - e.size, 1), e) for name, e in tails.items()}
    return plots.curves(title, "steps before the last", "‖x − x*‖", series, log="y")


def agreement(title: str, report: Report, quantity: str) -> plots.Picture:
    pairs: dict[str, list[tuple[int, int]]] = {}
    for cell in report.cells:
        if cell.quantity == quantity and cell.published.isdigit() and cell.ours.isdigit():
            pairs.setdefault(cell.method, []).append((int(cell.published), int(cell.ours)))
    return plots.agreement(title, pairs, quantity)

"""Mo et al. (2006): the published counts beside ours."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from ntrlib import METHODS, problems
from ntrlib.checks import Run, run
from ntrlib.comparison.agreement import close
from ntrlib.core.arrays import Array
from ntrlib.methods.mo2006 import mo2006, mo2006_tables, tracls, tracls_tables
from ntrlib.papers import Entry
from ntrlib.papers.cells import Cell, Shake, shakes, unshaken
from ntrlib.parts.reference import OpeningSearch
from ntrlib.solver.method import Method
from ntrlib.tables import published

METHOD, TRACLS = METHODS["mo2006"], METHODS["mo2006-tracls"]
ROWS = [row.cells for row in published.read(Path(__file__).with_name("table1.csv")).rows]
OWN_ROWS = [row for row in ROWS if row["method"] == "mo2006"]
PROBLEMS = [problems.get(row["problem"], int(row["n"])) for row in OWN_ROWS]
QUANTITIES = ("iterations", "F", "G", "S")
READINGS: dict[str, Callable[..., Method]] = {"fitted to the table": mo2006_tables, "our first reading": mo2006}


def _counts(run: Run) -> tuple[int, ...]:
    result = run.result
    return result.nit, result.nfev, result.njev, int((run.trace.outcome != "accepted").sum())


def counts(method: Method, shake: Shake = unshaken) -> Array:
    """Iterations, true calls of f and of g, and rejections, for the 25 rows."""
    return np.array([_counts(run(method, shake(problem), trace=True)) for problem in PROBLEMS])


@cache
def typical(method: Method) -> Array:
    """The median counts over last-bit perturbations. One run on a rank-1 row can cost a hundred times another."""
    return np.median([counts(method, shake) for shake in shakes(9)], axis=0)


def rows_matched(method: Method) -> int:
    """How many of Algorithm 2.1's iteration counts this method meets within 25% or 2."""
    return sum(close(int(row["iterations"]), ours, 0.25) for row, ours in zip(OWN_ROWS, counts(method)[:, 0]))


def figures(solved: Run, baseline: bool) -> dict[str, str]:
    """A run's counts in the paper's way: TRACLS evaluates a rejected trial twice, and Algorithm 2.1 has G = F - S."""
    iterations, F, G, S = _counts(solved)
    return dict(zip(QUANTITIES, map(str, (iterations, F + S, G, S) if baseline else (iterations, F, F - S, S))))


def counted(solved: Run, row: dict[str, str]) -> dict[str, Entry]:
    note = "" if solved.result.success else f"ours stops with {solved.result.status.name}"
    return {name: Entry(ours, note) for name, ours in figures(solved, row["method"] != "mo2006").items()}


def baseline(build: Callable[..., Method]) -> Method:
    """The TRACLS that goes with a reading of Algorithm 2.1."""
    method = build()
    return tracls_tables(method) if isinstance(method.reference, OpeningSearch) else tracls(method)


def fitted(cell: Cell) -> bool:
    """Whether a reading was chosen on this figure, or the figure only repeats another of its row.

    The two "-tables" readings were ranked on all the iteration counts, and took their clues from F, G and S.
    The step and c1 of mo2006 were chosen on its iteration counts, which its F and G largely follow.
    """
    if cell.method == "mo2006-tracls":  # G is I + 1, and so is F in a row without searches
        row = next(r for r in ROWS if (r["problem"], int(r["n"]), r["method"]) == cell[1:4])
        return cell.quantity == "G" or (cell.quantity == "F" and row["S"] == "0")
    return (cell.method, cell.quantity) != ("mo2006", "S")

"""Mo et al. (2006): the published counts beside ours."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from ntrlib import problems
from ntrlib.checks import Run, run
from ntrlib.comparison.agreement import close, judge
from ntrlib.core.arrays import Array
from ntrlib.methods import METHODS
from ntrlib.methods.mo2006 import mo2006, mo2006_tables, tracls, tracls_tables
from ntrlib.parts.reference import OpeningSearch
from ntrlib.reproductions.kit.cells import Cell, Shake, shakes, unshaken
from ntrlib.reproductions.kit.paper import read_csv
from ntrlib.solver.method import Method

METHOD, TRACLS = METHODS["mo2006"], METHODS["mo2006-tracls"]
ROWS = read_csv("mo2006", "table1.csv")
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


def row_cells(row: dict[str, str], build: Callable[..., Method], shake: Shake = unshaken) -> list[Cell]:
    """One published row beside ours. `build()` gives Algorithm 2.1, from which a TRACLS row derives its method."""
    problem, baseline = problems.get(row["problem"], int(row["n"])), row["method"] != "mo2006"
    method = build()
    if baseline:
        method = tracls_tables(method) if isinstance(method.reference, OpeningSearch) else tracls(method)
    solved = run(method, shake(problem), trace=True)
    note = "" if solved.result.success else f"ours stops with {solved.result.status.name}"
    return [
        Cell("1", problem.name, problem.n, row["method"], name, row[name], ours, judge(row[name], ours), note)
        for name, ours in figures(solved, baseline).items()
    ]


def cells(shake: Shake) -> Iterator[Cell]:
    for row in ROWS:
        yield from row_cells(row, mo2006, shake)
    for row in ROWS:
        yield from (cell._replace(method=f"{cell.method}-tables") for cell in row_cells(row, mo2006_tables, shake))

"""Cui (2014): the published counts beside ours."""

from collections.abc import Callable, Iterator

import numpy as np

from ntrlib import problems
from ntrlib.checks import Run, run
from ntrlib.comparison.agreement import judge
from ntrlib.methods import METHODS
from ntrlib.methods.cui2014 import COLUMNS, cui2014
from ntrlib.problems import Problem
from ntrlib.reproductions.kit.cells import Cell, Shake, unshaken
from ntrlib.reproductions.kit.paper import read_csv
from ntrlib.solver.method import Method

METHOD = METHODS["cui2014"]
ROWS = read_csv("cui2014", "table1.csv")
NAMES = list(dict.fromkeys(row["problem"] for row in ROWS))
BUDGET = 300
# The paper gives no sizes. The first are those that this literature commonly uses, as recalled.
SIZES = {
    "assumed": (3, 3, 3, 3, 9, 8, 2, 4, 3, 6, 6),
    "small": (3, 3, 3, 2, 6, 4, 4, 4, 3, 3, 2),
    "large": (3, 3, 3, 10, 12, 10, 10, 4, 3, 10, 10),
}
READINGS: dict[str, Callable[..., Method]] = {"as printed, with our updates": cui2014}


def table_problems(sizes: str = "assumed") -> list[Problem]:
    return [problems.get(name, n) for name, n in zip(NAMES, SIZES[sizes])]


def evaluations(run: Run) -> float:
    """N_f in the paper's convention, one for x0 and one for each trial; inf if the run fails within 300."""
    count = run.result.ntrial + 1
    return count if run.result.success and count <= BUDGET else np.inf


def _elsewhere(run: Run) -> str:
    """A note if the run meets the gradient test away from the known minimum."""
    f, least = run.result.fun, (*run.problem.minima, 0.0)[0]
    return f"stops at f = {f:.1e}, and the minimum is {least:g}" if f - least > 1e-4 * max(1, least) else ""


def row_cells(row: dict[str, str], build: Callable[..., Method], shake: Shake = unshaken) -> list[Cell]:
    """One published entry beside ours. `build` is given the changes that make the entry's column."""
    problem = problems.get(row["problem"], SIZES["assumed"][NAMES.index(row["problem"])])
    solved = run(build(**COLUMNS[row["method"]]), shake(problem), trace=False)
    failed, note, found = evaluations(solved) == np.inf, _elsewhere(solved), []
    for quantity, count in (("iterations", solved.result.nit), ("evaluations", evaluations(solved))):
        published, ours = row[quantity], "failed" if failed else str(count)
        cell = Cell(
            "1", problem.name, problem.n, row["method"], quantity, published, ours, judge(published, ours), note
        )
        if quantity == "evaluations" and published.isdigit() and int(published) < int(row["iterations"]):
            cell = cell._replace(verdict="not comparable", note="fewer evaluations than iterations are printed")
        found.append(cell)
    return found


def cells(shake: Shake) -> Iterator[Cell]:
    for row in ROWS:
        yield from row_cells(row, cui2014, shake)

"""Ye et al. (2018): the published counts beside ours."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
from scipy.optimize import OptimizeResult

from ntrlib import METHODS, problems
from ntrlib.checks import Run, run
from ntrlib.core.arrays import Array
from ntrlib.methods.ye2018 import ye2018
from ntrlib.papers import Entry
from ntrlib.papers.cells import Cell
from ntrlib.solver.method import Method
from ntrlib.tables import published

PRINTED, TABLES = METHODS["ye2018"], METHODS["ye2018-tables"]
ROWS = [
    {"table": t, **row.cells} for t in "1234" for row in published.read(Path(__file__).with_name(f"table{t}.csv")).rows
]
PROBLEMS = [problems.get(row["problem"], int(row["n"])) for row in ROWS]
PUBLISHED = np.array([int(row["iterations"]) for row in ROWS])
READINGS: dict[str, Callable[..., Method]] = {
    "min(c2 Δ, c2 Δ0), fitted to the tables": partial(ye2018, success="capped"),
    "c2 ‖d‖, as printed": ye2018,
    "c2 Δ": partial(ye2018, success="radius"),
    "max(Δ, c2 ‖d‖)": partial(ye2018, success="max"),
}


@cache
def solve_rows(method: Method) -> list[Run]:
    return [run(method, problem, trace=False) for problem in PROBLEMS]


def iterations(method: Method) -> Array:
    """Iter for the 20 rows. The paper counts every trial."""
    return np.array([each.result.ntrial for each in solve_rows(method)])


def mantissa(f: float) -> str:
    return f"{f:.2e}"[:4]


def figures(result: OptimizeResult) -> dict[str, str]:
    """The paper's convention, inferred from its tables: NF = 2 Iter + 1, and NG is NF less the rejections."""
    NF = 2 * result.ntrial + 1
    NG = NF - (result.ntrial - result.nit)
    return {"iterations": str(result.ntrial), "FV mantissa": mantissa(result.fun), "NF": str(NF), "NG": str(NG)}


def counted(run: Run, row: dict[str, str]) -> dict[str, str | Entry]:
    return {**figures(run.result), "TCPU": Entry("", "a time on the authors' machine")}


def chosen_on(problem: str, n: int) -> bool:
    """Whether a row helped to choose the capped rule: Broyden's suggested c2 Δ, and the small ones set the cap."""
    return problem == "broyden-tridiagonal" or n <= 64


def fitted(cell: Cell) -> bool:
    """Whether a match would be no news. NF repeats Iter, and so does NG in a row without a rejection."""
    row = next(row for row in ROWS if (row["problem"], int(row["n"])) == (cell.problem, cell.n))
    repeats = cell.quantity in ("NF", "NG") and cell.published == row["NF"]
    return repeats or (cell.method.endswith("-tables") and chosen_on(cell.problem, cell.n))

"""Ye et al. (2018): the published counts beside ours."""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
from scipy.optimize import OptimizeResult

from ntrlib import problems
from ntrlib.checks import Run, run
from ntrlib.comparison.agreement import judge
from ntrlib.core.arrays import Array
from ntrlib.methods import METHODS
from ntrlib.methods.ye2018 import ye2018
from ntrlib.reproductions.kit.cells import Cell, Shake, unshaken
from ntrlib.reproductions.kit.paper import read_csv
from ntrlib.solver.method import Method

PRINTED, TABLES = METHODS["ye2018"], METHODS["ye2018-tables"]
ROWS = [{"table": str(t), **row} for t in (1, 2, 3, 4) for row in read_csv("ye2018", f"table{t}.csv")]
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


def row_cells(row: dict[str, str], build: Callable[..., Method], shake: Shake = unshaken) -> list[Cell]:
    """One published row beside that of the method `build()`."""
    problem = problems.get(row["problem"], int(row["n"]))
    place = row["table"], problem.name, problem.n, "ye2018"
    ours = figures(run(build(), shake(problem), trace=False).result)
    counts = [Cell(*place, name, row[name], value, judge(row[name], value)) for name, value in ours.items()]
    return [*counts, Cell(*place, "TCPU", row["TCPU"], "", "not comparable", "a time on the authors' machine")]


def cells(shake: Shake) -> Iterator[Cell]:
    for key, build in (("ye2018", ye2018), ("ye2018-tables", partial(ye2018, success="capped"))):
        for row in ROWS:
            yield from (cell._replace(method=key) for cell in row_cells(row, build, shake))

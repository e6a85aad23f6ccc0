"""Ye et al. (2018): the published counts beside ours."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ntrlib import problems
from ntrlib.checks import Run, run
from ntrlib.core.arrays import Array
from ntrlib.methods import METHODS
from ntrlib.reproductions.kit.cells import Cell, Shake, judge
from ntrlib.reproductions.kit.paper import read_csv
from ntrlib.solver.method import Method

PRINTED, TABLES = METHODS["ye2018"], METHODS["ye2018-tables"]
ROWS = [{"table": str(t), **row} for t in (1, 2, 3, 4) for row in read_csv("ye2018", f"table{t}.csv")]
PROBLEMS = [problems.get(row["problem"], int(row["n"])) for row in ROWS]
PUBLISHED = np.array([int(row["iterations"]) for row in ROWS])


@cache
def solve_rows(method: Method) -> list[Run]:
    return [run(method, problem, trace=False) for problem in PROBLEMS]


def iterations(method: Method) -> Array:
    """Iter for the 20 rows. The paper counts every trial."""
    return np.array([each.result.ntrial for each in solve_rows(method)])


def mantissa(f: float) -> str:
    return f"{f:.2e}"[:4]


def cells(shake: Shake) -> Iterator[Cell]:
    """The paper's convention, inferred from its tables: NF = 2 Iter + 1, and NG is NF less the rejections."""
    for key in ("ye2018", "ye2018-tables"):
        for row, problem in zip(ROWS, PROBLEMS):
            result = run(key, shake(problem), trace=False).result
            place = row["table"], problem.name, problem.n, key
            NF = 2 * result.ntrial + 1
            ours = result.ntrial, mantissa(result.fun), NF, NF - (result.ntrial - result.nit)
            for quantity, value in zip(("iterations", "FV mantissa", "NF", "NG"), map(str, ours)):
                yield Cell(*place, quantity, row[quantity], value, judge(row[quantity], value))
            yield Cell(*place, "TCPU", row["TCPU"], "", "not comparable", "a time on the authors' machine")

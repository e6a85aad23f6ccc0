"""Mo et al. (2006): readings of either algorithm, ranked against its column of Table 1."""

from collections.abc import Mapping
from concurrent.futures import Executor
from functools import partial

from ntrlib.checks import run
from ntrlib.comparison.readings import Ranking, rank_readings
from ntrlib.problems import get
from ntrlib.solver.method import Method

from .tables import QUANTITIES, ROWS, figures

MAXITER = 150  # over three times the longest published run


def _count(baseline: bool, method: Method, row: tuple[str, int]) -> dict[str, str]:
    return figures(run(method, get(*row), trace=True, maxiter=MAXITER), baseline)


def rank(
    column: str,
    readings: Mapping[str, Method],
    rank_1: bool | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Ranking:
    """Rank by the iterations in the column "mo2006" or "mo2006-tracls", with F, G and S held out.

    `rank_1` keeps only the twelve linear rows if it is true, and only the other thirteen if it is false.
    """
    published = {
        (row["problem"], int(row["n"])): {name: row[name] for name in QUANTITIES}
        for row in ROWS
        if row["method"] == column and rank_1 in (None, "rank-1" in row["problem"])
    }
    count = partial(_count, column != "mo2006")
    return rank_readings(published, readings, count, held_out=QUANTITIES[1:], executor=executor, progress=progress)

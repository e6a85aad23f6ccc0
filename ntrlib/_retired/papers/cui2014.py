"""The released names of cui2014 that its folder no longer has."""

from importlib import import_module
from typing import Any

import numpy as np

from ntrlib._retired.kit import PAPERS, cells_of_row
from ntrlib.core.arrays import Array
from ntrlib.methods.cui2014 import COLUMNS, cui2014
from ntrlib.solver.method import Method

PAPER = PAPERS["cui2014"]
cells, row_cells = PAPER.tables.cells, cells_of_row(PAPER)
_empirical, _tables = (import_module(f"ntrlib.papers._bundled.cui2014.{name}") for name in ("empirical", "tables"))


def column(method: Method, sizes: str = "assumed") -> Array:
    """N_f on each problem but Gulf, whose plateau rewards a wrong answer. A failure costs the budget."""
    chosen = [problem for problem in _tables.table_problems(sizes) if problem.name != "gulf"]
    return np.array([min(_empirical.ending(method, problem.name, problem.n)[0], _tables.BUDGET) for problem in chosen])


def published_column(key: str) -> Array:
    counts = [row["evaluations"] for row in _tables.ROWS if row["method"] == key and row["problem"] != "gulf"]
    return np.array([int(count) if count.isdigit() else _tables.BUDGET for count in counts])


def columns(sizes: str = "assumed", **settings: Any) -> dict[str, Array]:
    return {key: column(cui2014(**settings, **changes), sizes) for key, changes in COLUMNS.items()}


def paired(claim: str, costs: dict[str, Array]) -> tuple[Array, Array]:
    """The costs with and without the part that the claim is about."""
    with_it, without = zip(*_empirical.CLAIMS[claim])
    return np.concatenate([costs[key] for key in with_it]), np.concatenate([costs[key] for key in without])

"""What the reproductions shared, and no longer use."""

import csv
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from ntrlib._retired.lemmas import margin as margin
from ntrlib.checks import Claim, Inequality, Run
from ntrlib.checks.controls import near_misses
from ntrlib.checks.measures import rates
from ntrlib.comparison import Comparison
from ntrlib.core.arrays import Array
from ntrlib.core.validate import known
from ntrlib.papers import KEYS, load
from ntrlib.papers._bundled import DATA
from ntrlib.papers.cells import Cell, Shake, unshaken
from ntrlib.papers.lemmas import Lemma
from ntrlib.papers.paper import Paper, Report, assess
from ntrlib.papers.verdicts import Verdict, decided
from ntrlib.solver.method import Method

PAPERS = {key: load(key) for key in KEYS}
POPULATION = 20
BETTER = 0.95
FAST = 0.1
REGULAR = (
    ("rosenbrock", 2), ("beale", 2), ("helical-valley", 3), ("wood", 4), ("broyden-tridiagonal", 4),
    ("broyden-banded", 4), ("discrete-integral-equation", 4), ("discrete-boundary-value", 4),
)  # fmt: skip


falling_ratios = PAPERS["amini2014"].lemma("Superlinear convergence").claim.inequalities


def superlinear(name: str, method: Method) -> Lemma:
    claim = Claim(name, rates.FALLING, falling_ratios)
    return Lemma(claim, near_misses.linear(method), cache(lambda: rates.local_runs(method)), "evidence")


def gradient_falls(tolerance: float) -> Callable[[Run], Iterator[Inequality]]:
    """Finite evidence for liminf ‖g_k‖ = 0, whatever the premises."""
    return lambda run: iter([Inequality(run.trace.gnorm_next.min(), tolerance)])


def tampered(source: Callable[[], Run], **changes: Callable[[Any], Any]) -> Callable[[], Run]:
    """A sound run whose trace is then falsified, a function for each field."""

    def control() -> Run:
        spoiled = source()
        for i, record in enumerate(spoiled.trace):
            spoiled.trace[i] = record._replace(**{name: f(getattr(record, name)) for name, f in changes.items()})
        return spoiled

    return control


def find(key: str) -> Paper:
    known("paper", key, PAPERS)
    return PAPERS[key]


def reproduce(key: str) -> Report:
    return assess(find(key))


def cells_of_row(paper: Paper) -> Callable[..., list[Cell]]:
    def row_cells(row: dict[str, str], build: Callable, shake: Shake = unshaken) -> list[Cell]:
        place = {name: row[name] for name in ("table", "problem", "n", "method") if name in row}
        found = next(each for each in paper.tables.rows if place.items() <= each.cells.items())
        printed = {name: row[name] for name in found.published}
        return paper.tables.row_cells(found._replace(cells=found.cells | row, published=printed), build, shake)

    return row_cells


def read_csv(key: str, name: str) -> list[dict[str, str]]:
    with (DATA / "papers" / key / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def recorded_cells(key: str) -> dict[tuple[str, ...], dict[str, str]]:
    return find(key).recorded_cells()


def cost_ratio(costs: Any, rival: Any) -> float:
    """The geometric mean of the ratios."""
    return float(np.exp(np.log(np.divide(costs, rival)).mean()))


def duel(name: str, statement: str, costs: Any, rival: Any, problems: Any = None) -> Verdict:
    """A claim that one method is cheaper than another. A failed run must come at the cost of its budget."""
    return decided(name, statement, np.ravel(np.divide(costs, rival)), problems)


def charged(comparison: Comparison) -> dict[str, Array]:
    """Each method's costs, where an unsolved problem costs the whole budget."""
    return dict(zip(comparison.methods, comparison.costs().clip(max=comparison.budget).T))

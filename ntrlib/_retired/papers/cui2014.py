"""The released names of cui2014 that its folder no longer has."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

import numpy as np

from ntrlib._retired.kit import PAPERS, cells_of_row
from ntrlib.checks import Inequality, along
from ntrlib.core.arrays import Array
from ntrlib.methods.cui2014 import COLUMNS, cui2014
from ntrlib.parts import WindowMax
from ntrlib.solver.method import Method

PAPER = PAPERS["cui2014"]
cells, row_cells = PAPER.tables.cells, cells_of_row(PAPER)
_empirical, _lemmas, _tables = (
    import_module(f"ntrlib.papers._bundled.cui2014.{name}") for name in ("empirical", "lemmas", "tables")
)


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


def factors(run: Any) -> Array:
    """μ at each trial, recomputed from the ratios by Step 4, (18) and (53)."""
    rule, μ, smoothed = run.method.radius, [run.method.radius.mu0], None
    for t in run.trace[:-1]:
        if t.outcome == "accepted":
            smoothed = t.ratio if smoothed is None else 0.85 * t.ratio + 0.15 * smoothed
        change = rule.shrink if t.outcome != "accepted" else rule.grow if smoothed >= rule.high else 1
        μ.append(min(change * μ[-1], 1e30))  # the library caps μ there
    return np.array(μ)


def theorem_11(run: Any) -> Iterator[Inequality]:
    t, m, steps = run.trace, run.method.reference.memory, run.trace.outcome == "accepted"
    ε, K, μ = t.gnorm.min(), t.model_norm.max(), factors(run).min()
    top = along(run, WindowMax(m - 1))  # the largest of the last m values
    fall = top - t.f_next[-1] + 1e-12 * abs(top)  # from each trial to the end, with rounding
    after_cut = steps & np.append(False, ~steps[:-1])
    floors = run.method.radius.shrink * _lemmas.safe_radius(run).min(), min(μ, 1) * ε / (2 * K + 1)
    for counted, Δ in zip((after_cut, steps), floors):
        to_come, gain = counted[::-1].cumsum()[::-1], run.method.accept / (4 * m) * ε * Δ
        yield Inequality(to_come * gain, fall, premise=to_come * gain > 0)

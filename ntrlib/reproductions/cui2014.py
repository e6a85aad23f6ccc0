"""Cui (2014): its claims and its Table 1."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from .. import problems
from ..checks import IN_LEVEL_SET, Claim, Inequality, Run, random_runs, run
from ..method import Method
from ..methods import METHODS
from ..methods.cui2014 import COLUMNS, cui2014
from ..objective import Array, norm
from ..problems import Problem
from . import common, conic, controls
from .cells import Cell, Shake, judge
from .paper import Lemma, Paper, Verdict, duel, read_csv

METHOD = METHODS["cui2014"]
ROWS = read_csv("cui2014", "table1.csv")
NAMES = list(dict.fromkeys(row["problem"] for row in ROWS))
BUDGET = 300
MU0S = (0.01, 0.1, 1.0, 10.0, 100.0)
# The paper gives no sizes. The first are those that this literature commonly uses, as recalled.
SIZES = {
    "assumed": (3, 3, 3, 3, 9, 8, 2, 4, 3, 6, 6),
    "small": (3, 3, 3, 2, 6, 4, 4, 4, 3, 3, 2),
    "large": (3, 3, 3, 10, 12, 10, 10, 4, 3, 10, 10),
}
# Each claim as pairs of columns that differ in that one part; then the headline.
CLAIMS = {
    "Conic beats quadratic": (("cui2014-ctr", "cui2014-qtr"), ("cui2014", "cui2014-naqtr")),
    "Adaptive beats fixed": (("cui2014-mactr", "cui2014-ctr"),),
    "Nonmonotone beats monotone": (("cui2014", "cui2014-mactr"),),
    "NACTR beats QTR": (("cui2014", "cui2014-qtr"),),
}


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


def cells(shake: Shake) -> Iterator[Cell]:
    by_name = dict(zip(NAMES, table_problems()))
    for row in ROWS:
        problem = by_name[row["problem"]]
        solved = run(row["method"], shake(problem), trace=False)
        failed, note = evaluations(solved) == np.inf, _elsewhere(solved)
        for quantity, count in (("iterations", solved.result.nit), ("evaluations", evaluations(solved))):
            published, ours = row[quantity], "failed" if failed else str(count)
            cell = Cell(
                "1", problem.name, problem.n, row["method"], quantity, published, ours, judge(published, ours), note
            )
            if quantity == "evaluations" and published.isdigit() and int(published) < int(row["iterations"]):
                cell = cell._replace(verdict="not comparable", note="fewer evaluations than iterations are printed")
            yield cell


def _draw(rng: np.random.Generator) -> Method:
    reals = rng.uniform([0.05, 0.5, 0.1, 1.2, 0.1], [0.45, 0.9, 0.7, 3, 0.95]).round(2).tolist()
    return cui2014(10.0 ** int(rng.integers(-2, 2)), int(rng.integers(1, 9)), *reals)


@cache
def runs() -> list[Run]:
    return [*(run(METHOD, problem) for problem in table_problems()), *random_runs(_draw, 200, maxfev=np.inf)]


def _sigma(run: Run) -> float:
    return getattr(run.method.model, "sigma", 0.0)


def _scaled_horizon(run: Run) -> Iterator[Inequality]:
    yield Inequality(conic.reach(run), _sigma(run))


def _unscaled_horizon(run: Run) -> Iterator[Inequality]:
    lengths = [norm(conic.unscaled_horizon(model)) for _, model in conic.updates(run)]
    yield Inequality(lengths[:-1] * run.trace.radius[1:], 1.0)


def _decrease(run: Run) -> Array:
    """The right side of (19). The paper leaves β open; 1 / (2 (1 + σ)) is derived from the Cauchy point."""
    return common.cauchy_bound(run) / (2 * (1 + _sigma(run)))


def _lemma6(run: Run) -> Iterator[Inequality]:
    yield Inequality(_decrease(run), common.predicted(run))


def _lemma9(run: Run) -> Iterator[Inequality]:
    t, weight = run.trace, 1 / getattr(run.method.reference, "memory", 1)
    gains = run.method.accept * _decrease(run) * (t.outcome == "accepted")
    yield Inequality(t.f_next, t[0].f - weight * (gains.cumsum() - gains) - gains, t.outcome == "accepted")


def _definition(run: Run) -> Iterator[Inequality]:
    f, m = common.values(run), getattr(run.method.reference, "memory", 1)
    M = np.array([max(f[k], f[max(0, k - m + 1) : k + 1].mean()) for k in range(f.size)])
    yield from common.equal(run.trace.reference, M[common.iterate_index(run)])


_inflated, _stubborn, _sound = controls.inflated(METHOD), controls.stubborn(METHOD), controls.broken(METHOD)
_stretched = controls.tampered(_sound, horizon=lambda alpha: 10 * alpha)
LEMMAS = (
    Lemma(
        Claim(
            "Interpolation",
            "before α is shortened, the model has the last iterate's f and g",
            partial(conic.interpolation, whole_gradient=True),
            conic.INTERPOLATION_ALLOWANCE,
        ),
        controls.broken(METHODS["cui2014-naqtr"]),
    ),
    Lemma(Claim("Eq. 14", "M_k = max(f_k, mean of the last m values)", _definition), _inflated),
    Lemma(
        Claim("Assumption 5(iii), unaided", "‖α‖Δ < 1 before α is shortened", _unscaled_horizon),
        controls.tampered(_sound, radius=lambda radius: 1e6),
    ),
    Lemma(Claim("Assumption 5(iii)", "‖α‖Δ ≤ σ", _scaled_horizon), _stretched),
    Lemma(
        Claim("Lemma 6", "pred ≥ β‖g‖ min(Δ, ‖g‖/‖B‖), β = 1/(2 + 2σ)", _lemma6),
        controls.broken(METHOD, step=controls.Timid()),
    ),
    Lemma(
        Claim("Lemma 7", "|actual − pred| ≤ M‖s‖²", conic.model_error),
        controls.tampered(_sound, f_trial=lambda f: f + 0.1),
    ),
    Lemma(Claim("Lemma 8", common.INNER_LOOP, common.inner_loop_ends), _stubborn),
    Lemma(Claim("Lemma 9", "f_k ≤ f_0 less the sum (28)", _lemma9), _inflated),
    Lemma(replace(IN_LEVEL_SET, name="Lemma 10"), _inflated),
    Lemma(Claim("Theorem 11", "‖g_k‖ falls to 1e-4", common.gradient_falls(1e-4)), _stubborn, kind="evidence"),
    common.superlinear("Theorem 12", METHOD),
)


@cache
def column(method: Method, sizes: str = "assumed") -> Array:
    """N_f on each problem but Gulf, whose plateau rewards a wrong answer. A failure costs the budget."""
    chosen = [problem for problem in table_problems(sizes) if problem.name != "gulf"]
    return np.array([min(evaluations(run(method, p, trace=False)), BUDGET) for p in chosen])


def published_column(key: str) -> Array:
    counts = [row["evaluations"] for row in ROWS if row["method"] == key and row["problem"] != "gulf"]
    return np.array([int(count) if count.isdigit() else BUDGET for count in counts])


def columns(sizes: str = "assumed", **settings: Any) -> dict[str, Array]:
    return {key: column(cui2014(**settings, **changes), sizes) for key, changes in COLUMNS.items()}


def paired(claim: str, costs: dict[str, Array]) -> tuple[Array, Array]:
    """The costs with and without the part that the claim is about."""
    with_it, without = zip(*CLAIMS[claim])
    return np.concatenate([costs[key] for key in with_it]), np.concatenate([costs[key] for key in without])


def experiments() -> Iterator[Verdict]:
    """The paper leaves μ0 and the sizes open, so a verdict pools all the settings."""
    settings = [columns(sizes, mu0=mu0) for sizes in SIZES for mu0 in MU0S]
    for claim in CLAIMS:
        pooled = np.hstack([paired(claim, costs) for costs in settings])
        yield duel(claim, f"fewer evaluations, over {len(settings)} settings of μ0 and the sizes", *pooled)


PAPER = Paper("cui2014", cui2014, LEMMAS, runs, experiments, cells)

"""Mo, Yan and Liu (2006): its claims and its Table 1."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from .. import problems
from ..checks import ABOVE_F, IN_LEVEL_SET, Claim, Inequality, Run, random_runs, run
from ..method import Method
from ..methods import METHODS
from ..methods.mo2006 import mo2006
from ..objective import Array
from ..parts import ExactHessian, MoreSorensen
from . import common, controls
from .cells import Cell, Shake, close, judge, shakes, unshaken
from .paper import Lemma, Paper, Verdict, duel, experiment, loose, read_csv

METHOD, TRACLS = METHODS["mo2006"], METHODS["mo2006-tracls"]
NEWTON = replace(METHOD, model=ExactHessian(), step=MoreSorensen())
ROWS = read_csv("mo2006", "table1.csv")
OWN_ROWS = [row for row in ROWS if row["method"] == "mo2006"]
PROBLEMS = [problems.get(row["problem"], int(row["n"])) for row in OWN_ROWS]
QUANTITIES = ("iterations", "F", "G", "S")
ZETA = 0.9  # assumed for (2.1); a value near 1 is the kindest to the paper


def _counts(run: Run) -> tuple[int, ...]:
    result = run.result
    return result.nit, result.nfev, result.njev, int((run.trace.outcome != "accepted").sum())


def counts(method: Method, shake: Shake = unshaken) -> Array:
    """I, F, G and S for the 25 rows."""
    return np.array([_counts(run(method, shake(problem), trace=True)) for problem in PROBLEMS])


@cache
def typical(method: Method) -> Array:
    """The median counts over last-bit perturbations. One run on a rank-1 row can cost a hundred times another."""
    return np.median([counts(method, shake) for shake in shakes(9)], axis=0)


def rows_matched(method: Method) -> int:
    """How many of Algorithm 2.1's iteration counts this method meets within 25% or 2."""
    return sum(close(int(row["iterations"]), ours, 0.25) for row, ours in zip(OWN_ROWS, counts(method)[:, 0]))


def cells(shake: Shake) -> Iterator[Cell]:
    for row in ROWS:
        problem = problems.get(row["problem"], int(row["n"]))
        solved = run(row["method"], shake(problem), trace=True)
        note = "" if solved.result.success else f"ours stops with {solved.result.status.name}"
        for quantity, ours in zip(QUANTITIES, map(str, _counts(solved))):
            published = row[quantity]
            cell = Cell(
                "1", problem.name, problem.n, row["method"], quantity, published, ours, judge(published, ours), note
            )
            if quantity == "G" and int(published) < int(row["iterations"]):
                cell = cell._replace(verdict="not comparable", note="fewer gradients than iterations are printed")
            yield cell


def _draw(rng: np.random.Generator) -> Method:
    mu, v, omega = rng.integers([1, 3, 5], [6, 30, 15]).tolist()
    reals = rng.uniform([1, 0.1, 0.01, 1.2, 0.1, 0.51, 0.8], [20, 5, 0.5, 3, 0.7, 0.7, 0.95]).round(2).tolist()
    return mo2006(mu, v, omega, *reals)


@cache
def runs() -> list[Run]:
    return [*(run(METHOD, problem) for problem in PROBLEMS), *random_runs(_draw, 300)]


@cache
def newton_runs() -> list[Run]:
    return common.local_runs(NEWTON, steptol=np.inf)


def _residual(run: Run) -> Iterator[Inequality]:
    t = run.trace
    yield Inequality(np.linalg.norm(t.model_step + t.g, axis=1), ZETA * t.gnorm)


def _attainable(run: Run) -> Iterator[Inequality]:
    t = run.trace
    yield Inequality((1 - ZETA) * t.gnorm / t.model_norm, t.radius)


def _searches(run: Run) -> tuple[Array, Array, Any]:
    """The steps s = αd, which of them came from a search that x can resolve, and the search's constants."""
    t = run.trace
    s = t.x_next - t.x
    resolved = np.linalg.norm(s, axis=1) > 1e-8 * np.linalg.norm(t.x, axis=1)
    search = run.method.recovery if hasattr(run.method.recovery, "sigma") else METHOD.recovery
    return s, (t.outcome == "recovered") & resolved, search


def _wolfe(run: Run) -> Iterator[Inequality]:
    t, (s, searched, search) = run.trace, _searches(run)
    yield Inequality(t.f_next, t.reference + search.theta * common.rowdot(t.g, s), searched)
    yield Inequality(search.sigma * common.rowdot(t.g, s), common.rowdot(t.g_next, s), searched)


def _step_size(run: Run) -> Iterator[Inequality]:
    """(3.4) times α‖d‖², with the least t that a Lipschitz constant can have: ‖g⁺ - g‖ / ‖s‖."""
    t, (s, searched, search) = run.trace, _searches(run)
    bound = np.linalg.norm(t.g_next - t.g, axis=1) * np.linalg.norm(s, axis=1)
    yield Inequality((1 - search.sigma) * abs(common.rowdot(t.g, s)), bound, searched)


def resets(run: Run) -> Array:
    """Whether each iterate is in K1, where the best value has become μ iterations old."""
    f, patience = common.values(run), getattr(run.method.reference, "patience", 1)
    improved = np.append(True, f[1:] < np.minimum.accumulate(f)[:-1])
    age = np.arange(f.size) - np.maximum.accumulate(np.where(improved, np.arange(f.size), 0))
    return (age > 0) & (age % patience == 0)


def _between_resets(run: Run) -> Iterator[Inequality]:
    """(3.7) and (3.10), from which Lemma 3.4 follows."""
    t = run.trace
    yield Inequality(t.reference[1:], t.reference[:-1], ~resets(run)[common.iterate_index(run)][1:])
    decrease = 0.5 * run.method.accept * common.cauchy_bound(run)
    yield Inequality(t.f_next, t.reference - decrease, t.outcome == "accepted")


def _at_resets(run: Run) -> Iterator[Inequality]:
    """(3.16) and (3.17), from which Lemma 3.5 follows."""
    f_max, reset = common.window(run), resets(run)[common.iterate_index(run)]
    yield Inequality(run.trace.reference, f_max, reset)
    earlier = np.minimum.accumulate(np.where(reset, f_max, np.inf))
    yield Inequality(f_max[1:], earlier[:-1], reset[1:] & np.isfinite(earlier[:-1]))


def _last_gradient(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace[-1].gnorm_next, 1e-10)


def _last_ratios(run: Run) -> Iterator[Inequality]:
    t = run.trace
    ratios = (t.reference - t.f_trial) / t.predicted
    yield Inequality(run.method.accept, ratios[-3:].min())


_inflated, _stubborn = controls.inflated(METHOD), controls.stubborn(METHOD)
_timid = controls.broken(METHOD, step=controls.Timid())
_tiny = controls.broken(mo2006(delta0=1e-4))
LEMMAS = (
    Lemma(Claim("Eq. 2.1", f"‖Bs + g‖ ≤ ζ‖g‖ with ζ = {ZETA}", _residual), _timid),
    Lemma(Claim("Eq. 2.1 is attainable", "Δ ≥ (1 − ζ)‖g‖/‖B‖, or no step can meet it", _attainable), _tiny),
    Lemma(Claim("Eq. 2.2", "pred ≥ ½‖g‖ min(Δ, ‖g‖/‖B‖)", common.cauchy_decrease, 1e-9), _timid),
    Lemma(Claim("Eqs. 2.6, 2.7", "each search meets both Wolfe conditions", _wolfe, 1e-6), controls.creeping(METHOD)),
    Lemma(replace(IN_LEVEL_SET, name="Lemma 3.1"), _inflated),
    Lemma(
        replace(ABOVE_F, name="Lemma 3.2", statement="f_k ≤ f^r_k"),
        controls.broken(METHOD, reference=controls.Deflated()),
    ),
    Lemma(Claim("Lemma 3.3", "α ≥ (1 − σ)|g'd| / (t‖d‖²)", _step_size, 1e-6), controls.creeping(METHOD)),
    Lemma(Claim("Lemma 3.4", "its steps (3.7) and (3.10) hold", _between_resets), _inflated, kind="evidence"),
    Lemma(Claim("Lemma 3.5", "its steps (3.16) and (3.17) hold", _at_resets), _inflated, kind="evidence"),
    Lemma(Claim("Theorem 3.1", "‖g_k‖ falls to 1e-6", common.gradient_falls(1e-6)), _stubborn, kind="evidence"),
    Lemma(Claim("Lemma 4.1", "the last ‖g_k‖ is below 1e-10", _last_gradient), _stubborn, newton_runs, "evidence"),
    Lemma(Claim("Lemma 4.2", "the last three trials have r_k ≥ c0", _last_ratios), _stubborn, newton_runs, "evidence"),
    Lemma(
        Claim("Theorem 4.1", "the estimated order is at least 1.7", common.quadratic),
        controls.linear(METHOD),
        newton_runs,
        "evidence",
    ),
)


def against_window() -> tuple[int, int, int]:
    """At how many of the table's iterates f^r is below, at and above the window maximum."""
    table_runs = runs()[: len(PROBLEMS)]
    signs = np.concatenate([np.sign(r.trace.reference - common.window(r)) for r in table_runs])
    return int((signs < 0).sum()), int((signs == 0).sum()), int((signs > 0).sum())


def experiments() -> Iterator[Verdict]:
    matched = rows_matched(METHOD)
    statement = "Algorithm 2.1's 25 iteration counts are within 25% or 2"
    yield experiment("Table 1", statement, matched == len(OWN_ROWS), f"{loose(matched)} of them are")
    nearer, same, farther = against_window()
    detail = f"nearer at {loose(nearer)} iterates, the same at {loose(same)} and farther at {loose(farther)}"
    yield experiment("Nearer reference", "f^r stays nearer to f_k than the window maximum", nearer > farther, detail)
    ours, theirs = typical(METHOD), typical(TRACLS)
    yield duel("Beats TRACLS in I", "Algorithm 2.1 takes fewer iterations", ours[:, 0], theirs[:, 0])
    yield duel("Beats TRACLS in F + G", "it takes fewer evaluations", ours[:, 1:3].sum(1), theirs[:, 1:3].sum(1))


PAPER = Paper("mo2006", mo2006, LEMMAS, runs, experiments, cells)

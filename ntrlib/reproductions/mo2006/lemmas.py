"""Mo et al. (2006): the checks of its lemmas and theorems."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ntrlib.checks import Claim, Inequality, Run, random_runs, run
from ntrlib.checks.claims import ABOVE_F, IN_LEVEL_SET
from ntrlib.core.arrays import Array
from ntrlib.methods.mo2006 import mo2006
from ntrlib.parts import ExactHessian, MoreSorensen
from ntrlib.reproductions.kit import controls, inequalities, quantities, rates
from ntrlib.reproductions.kit.paper import Lemma
from ntrlib.reproductions.mo2006.tables import METHOD, PROBLEMS
from ntrlib.solver.method import Method

NEWTON = replace(METHOD, model=ExactHessian(), step=MoreSorensen())
ZETA = 0.9  # assumed for (2.1); a value near 1 is the kindest to the paper


def _draw(rng: np.random.Generator) -> Method:
    mu, v, omega = rng.integers([1, 3, 5], [6, 30, 15]).tolist()
    reals = rng.uniform([1, 0.1, 0.01, 1.2, 0.1, 0.51, 0.8], [20, 5, 0.5, 3, 0.7, 0.7, 0.95]).round(2).tolist()
    return mo2006(mu, v, omega, *reals)


@cache
def runs() -> list[Run]:
    return [*(run(METHOD, problem) for problem in PROBLEMS), *random_runs(_draw, 300)]


@cache
def newton_runs() -> list[Run]:
    return rates.local_runs(NEWTON, steptol=np.inf)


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
    yield Inequality(t.f_next, t.reference + search.theta * quantities.rowdot(t.g, s), searched)
    yield Inequality(search.sigma * quantities.rowdot(t.g, s), quantities.rowdot(t.g_next, s), searched)


def _step_size(run: Run) -> Iterator[Inequality]:
    """(3.4) times α‖d‖², with the least t that a Lipschitz constant can have: ‖g⁺ - g‖ / ‖s‖."""
    t, (s, searched, search) = run.trace, _searches(run)
    bound = np.linalg.norm(t.g_next - t.g, axis=1) * np.linalg.norm(s, axis=1)
    yield Inequality((1 - search.sigma) * abs(quantities.rowdot(t.g, s)), bound, searched)


def resets(run: Run) -> Array:
    """Whether each iterate is in K1, where the best value has become μ iterations old."""
    f, patience = quantities.values(run), getattr(run.method.reference, "patience", 1)
    improved = np.append(True, f[1:] < np.minimum.accumulate(f)[:-1])
    age = np.arange(f.size) - np.maximum.accumulate(np.where(improved, np.arange(f.size), 0))
    return (age > 0) & (age % patience == 0)


def _between_resets(run: Run) -> Iterator[Inequality]:
    """(3.7) and (3.10), from which Lemma 3.4 follows."""
    t = run.trace
    yield Inequality(t.reference[1:], t.reference[:-1], ~resets(run)[quantities.iterate_index(run)][1:])
    decrease = 0.5 * run.method.accept * quantities.cauchy_bound(run)
    yield Inequality(t.f_next, t.reference - decrease, t.outcome == "accepted")


def _at_resets(run: Run) -> Iterator[Inequality]:
    """(3.16) and (3.17), from which Lemma 3.5 follows."""
    f_max, reset = quantities.window(run), resets(run)[quantities.iterate_index(run)]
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
    Lemma(Claim("Eq. 2.2", "pred ≥ ½‖g‖ min(Δ, ‖g‖/‖B‖)", inequalities.cauchy_decrease, 1e-9), _timid),
    Lemma(Claim("Eqs. 2.6, 2.7", "each search meets both Wolfe conditions", _wolfe, 1e-6), controls.creeping(METHOD)),
    Lemma(replace(IN_LEVEL_SET, name="Lemma 3.1"), _inflated),
    Lemma(
        replace(ABOVE_F, name="Lemma 3.2", statement="f_k ≤ f^r_k"),
        controls.broken(METHOD, reference=controls.Deflated()),
    ),
    Lemma(Claim("Lemma 3.3", "α ≥ (1 − σ)|g'd| / (t‖d‖²)", _step_size, 1e-6), controls.creeping(METHOD)),
    Lemma(Claim("Lemma 3.4", "its steps (3.7) and (3.10) hold", _between_resets), _inflated, kind="evidence"),
    Lemma(Claim("Lemma 3.5", "its steps (3.16) and (3.17) hold", _at_resets), _inflated, kind="evidence"),
    Lemma(Claim("Theorem 3.1", "‖g_k‖ falls to 1e-6", inequalities.gradient_falls(1e-6)), _stubborn, kind="evidence"),
    Lemma(Claim("Lemma 4.1", "the last ‖g_k‖ is below 1e-10", _last_gradient), _stubborn, newton_runs, "evidence"),
    Lemma(Claim("Lemma 4.2", "the last three trials have r_k ≥ c0", _last_ratios), _stubborn, newton_runs, "evidence"),
    Lemma(
        Claim("Theorem 4.1", "the estimated order is at least 1.7", rates.quadratic),
        controls.linear(METHOD),
        newton_runs,
        "evidence",
    ),
)

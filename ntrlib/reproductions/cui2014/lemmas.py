"""Cui (2014): the checks of its lemmas and theorems."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ntrlib.checks import Claim, Inequality, Run, random_runs, run
from ntrlib.checks.claims import IN_LEVEL_SET
from ntrlib.core.arrays import Array, norm
from ntrlib.methods import METHODS
from ntrlib.methods.cui2014 import cui2014
from ntrlib.reproductions.cui2014.tables import METHOD, table_problems
from ntrlib.reproductions.kit import conic, controls, inequalities, quantities, rates
from ntrlib.reproductions.kit.paper import Lemma
from ntrlib.solver.method import Method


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
    return quantities.cauchy_bound(run) / (2 * (1 + _sigma(run)))


def _lemma6(run: Run) -> Iterator[Inequality]:
    yield Inequality(_decrease(run), quantities.predicted(run))


def _lemma9(run: Run) -> Iterator[Inequality]:
    t, weight = run.trace, 1 / getattr(run.method.reference, "memory", 1)
    gains = run.method.accept * _decrease(run) * (t.outcome == "accepted")
    yield Inequality(t.f_next, t[0].f - weight * (gains.cumsum() - gains) - gains, t.outcome == "accepted")


def _definition(run: Run) -> Iterator[Inequality]:
    f, m = quantities.values(run), getattr(run.method.reference, "memory", 1)
    M = np.array([max(f[k], f[max(0, k - m + 1) : k + 1].mean()) for k in range(f.size)])
    yield from inequalities.equal(run.trace.reference, M[quantities.iterate_index(run)])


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
    Lemma(Claim("Lemma 8", inequalities.INNER_LOOP, inequalities.inner_loop_ends), _stubborn),
    Lemma(Claim("Lemma 9", "f_k ≤ f_0 less the sum (28)", _lemma9), _inflated),
    Lemma(replace(IN_LEVEL_SET, name="Lemma 10"), _inflated),
    Lemma(Claim("Theorem 11", "‖g_k‖ falls to 1e-4", inequalities.gradient_falls(1e-4)), _stubborn, kind="evidence"),
    rates.superlinear("Theorem 12", METHOD),
)

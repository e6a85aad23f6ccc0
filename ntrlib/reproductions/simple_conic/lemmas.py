"""The simple conic method, a reconstruction: the checks of its lemmas and theorems."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from ntrlib import problems
from ntrlib.checks import Claim, Inequality, Run, random_runs, run
from ntrlib.checks.claims import IN_LEVEL_SET
from ntrlib.methods import METHODS
from ntrlib.methods.simple_conic import simple_conic
from ntrlib.parts import Scalar, ScalarRadius
from ntrlib.reproductions.kit import conic, controls, inequalities, quantities
from ntrlib.reproductions.kit.paper import Lemma
from ntrlib.solver.method import Method

METHOD = METHODS["simple-conic"]
SCALABLE = (
    "rosenbrock", "powell-singular", "dixon", "broyden-tridiagonal", "broyden-banded", "trigonometric",
    "discrete-integral-equation", "penalty-1", "linear-full-rank",
)  # fmt: skip


def _draw(rng: np.random.Generator) -> Method:
    return simple_conic(*rng.uniform([0.05, 0.05, 0.1, 0.1], [0.95, 0.24, 5, 0.95]).round(2).tolist())


@cache
def runs() -> list[Run]:
    own = [run(METHOD, problems.get(name, 100), maxiter=200) for name in SCALABLE]
    return [*own, *random_runs(_draw, 200, maxiter=100)]


@cache
def long_runs() -> list[Run]:
    """A scalar model converges only linearly, so the limit statements get fewer and longer runs."""
    return random_runs(METHOD, 18, trace=True, gtol=1e-4, maxiter=50_000)


def _lemma1(run: Run) -> Iterator[Inequality]:
    yield Inequality(0.5 * quantities.cauchy_bound(run) / (1 + conic.reach(run)), quantities.predicted(run))


def _lemma2(run: Run) -> Iterator[Inequality]:
    yield from inequalities.between(run)
    yield from IN_LEVEL_SET.inequalities(run)


def _lemma5(run: Run) -> Iterator[Inequality]:
    """A bound on the next radius that is a multiple of ‖g‖, derived for each way in which a radius is set.

    By Lemmas 1 and 4 a rejection needs MΔ² ≥ c min(Δ, ‖g‖/γ), with c = (1 - μ)‖g‖ / (2 + 2‖b‖Δ).
    """
    t, rule = run.trace, ScalarRadius()
    c = (1 - run.method.accept) * t.gnorm / (2 + 2 * conic.reach(run)) / conic.error_constant(run)
    rejected, floor = t.outcome == "rejected", np.minimum(c, np.sqrt(c * t.gnorm / t.model_norm))
    yield Inequality(rule.shrink * floor[:-1], t.radius[1:], (rejected & conic.short(run))[:-1])
    yield Inequality(rule.damp * t.gnorm[1:] / t.model_norm[1:], t.radius[1:], ~rejected[:-1])


def _gamma_bounds(run: Run) -> Iterator[Inequality]:
    epsilon = Scalar().epsilon
    yield Inequality(epsilon, run.trace.model_least)
    yield Inequality(run.trace.model_norm, 1 / epsilon)


def _reference_settles(run: Run) -> Iterator[Inequality]:
    """D_k - f_k is a multiple of the last change in D_k. It decays like η^k, so short runs show nothing."""
    t = run.trace
    yield Inequality(t[-1].reference - t[-1].f, 0.01 * (t[0].f - t[-1].f), t[-1].nit >= 50)


_inflated, _stubborn, _sound = controls.inflated(METHOD), controls.stubborn(METHOD), controls.broken(METHOD)
_quadratic = controls.broken(METHODS["simple-conic-quadratic"])


def _interpolation(name: str, statement: str, whole_gradient: bool) -> Lemma:
    inequalities: Any = partial(conic.interpolation, whole_gradient=whole_gradient)
    return Lemma(Claim(name, statement, inequalities, conic.INTERPOLATION_ALLOWANCE), _quadratic)


LEMMAS = (
    _interpolation(
        "Eq. 6, along the step", "before b is shortened, the model has the last iterate's value and slope", False
    ),
    _interpolation("Eq. 6, in full", "the model has the last iterate's whole gradient", True),
    Lemma(
        Claim("Bounds on γ", "ε ≤ γ ≤ 1/ε", _gamma_bounds),
        controls.tampered(_sound, model_least=lambda gamma: -gamma),
    ),
    Lemma(
        Claim("Lemma 1", "pred ≥ ‖g‖ min(Δ, ‖g‖/γ) / (2 + 2‖b‖Δ)", _lemma1),
        controls.broken(METHOD, step=controls.Timid()),
    ),
    Lemma(Claim("Lemma 2", "f_{k+1} ≤ D_{k+1} ≤ D_k and f_k ≤ f_0", _lemma2), _inflated),
    Lemma(Claim("Lemma 3", inequalities.INNER_LOOP, inequalities.inner_loop_ends), _stubborn),
    Lemma(
        Claim("Lemma 4", "|actual − pred| ≤ M‖d‖²", conic.model_error),
        controls.tampered(_sound, f_trial=lambda f: f + 0.1),
    ),
    Lemma(
        Claim("Lemma 5", "Δ stays above a multiple of ‖g‖", _lemma5),
        controls.broken(METHOD, radius=ScalarRadius(damp=1e-3, low=0.9, high=0.95, shrink=1e-6)),
    ),
    Lemma(Claim("Lemma 6, as proved", "D_k settles onto f_k", _reference_settles), _inflated, long_runs, "evidence"),
    Lemma(
        Claim("Theorem 7", "‖g_k‖ falls to 1e-4", inequalities.gradient_falls(1e-4)), _stubborn, long_runs, "evidence"
    ),
)

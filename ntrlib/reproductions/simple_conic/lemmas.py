"""The simple conic method, a reconstruction: its checks. Its notebook holds the same checks, line for line."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from ntrlib import problems
from ntrlib.checks import Claim, Inequality, Run, random_runs, run
from ntrlib.methods import METHODS
from ntrlib.methods.simple_conic import simple_conic
from ntrlib.parts import Scalar, ScalarRadius
from ntrlib.problems.problem import bowl
from ntrlib.reproductions.kit import controls
from ntrlib.reproductions.kit.conic import (
    INTERPOLATION_ALLOWANCE,
    error_constant,
    interpolation,
    model_error,
    reach,
    short,
)
from ntrlib.reproductions.kit.controls import NearMiss
from ntrlib.reproductions.kit.faults import Distorted, Inflated, Stubborn
from ntrlib.reproductions.kit.inequalities import (
    INNER_LOOP,
    inner_loop_ends,
)
from ntrlib.reproductions.kit.paper import Family, Lemma
from ntrlib.reproductions.kit.quantities import (
    bounded,
    cauchy_bound,
    lengths,
    predicted,
)

METHOD = METHODS["simple-conic"]
FAMILY = Family(simple_conic, {"eta": (0.05, 0.95), "mu": (0.05, 0.24), "delta0": (0.1, 5.0), "sigma": (0.1, 0.95)})
SCALABLE = (
    "rosenbrock", "powell-singular", "dixon", "broyden-tridiagonal", "broyden-banded", "trigonometric",
    "discrete-integral-equation", "penalty-1", "linear-full-rank",
)  # fmt: skip


@cache
def runs() -> list[Run]:
    return [*(run(METHOD, problems.get(name, 100), maxiter=50) for name in SCALABLE), *FAMILY.runs(27, maxiter=50)]


@cache
def long_runs() -> list[Run]:
    """A scalar model converges only linearly, so the limit statements get fewer and longer runs."""
    return random_runs(METHOD, 18, gtol=1e-4, maxiter=50_000)


def along_the_step(run: Run) -> Iterator[Inequality]:
    yield from interpolation(run, whole_gradient=False)


def gamma_bounds(run: Run) -> Iterator[Inequality]:
    γ, ε = run.trace.model_least, 1e-10
    yield Inequality(ε, γ)
    yield Inequality(γ, 1 / ε)


def lemma_1(run: Run) -> Iterator[Inequality]:
    b, Δ = run.trace.horizon, run.trace.radius
    yield Inequality(cauchy_bound(run) / (2 + 2 * lengths(b) * Δ), predicted(run))


def lemma_2(run: Run) -> Iterator[Inequality]:
    f, D = run.trace.f, run.trace.reference
    yield Inequality(f[1:], D[1:])
    yield Inequality(D[1:], D[:-1])
    yield Inequality(run.trace.f_next, f[0])


def lemma_5(run: Run) -> Iterator[Inequality]:
    t, γ, rejected = run.trace, run.trace.model_norm, run.trace.outcome == "rejected"
    c = (1 - run.method.accept) * t.gnorm / (2 + 2 * reach(run)) / error_constant(run)
    least_rejected = np.minimum(c, np.sqrt(c * t.gnorm / γ))
    yield Inequality(least_rejected[:-1] / 2, t.radius[1:], premise=(rejected & short(run))[:-1])
    yield Inequality(t.gnorm[1:] / γ[1:] / 2, t.radius[1:], premise=~rejected[:-1])


def reference_settles(run: Run) -> Iterator[Inequality]:
    f, D = run.trace.f, run.trace.reference
    yield Inequality(D[-1] - f[-1], 0.01 * (f[0] - f[-1]), premise=run.result.nit >= 50)


def theorem_7(run: Run) -> Iterator[Inequality]:
    a1_to_a3 = bounded(run) and run.trace.radius.max() < 1e8
    yield Inequality(run.trace.gnorm_next.min(), 1e-4, premise=a1_to_a3)


_inflated, _tilted = controls.inflated(METHOD), controls.tilted(METHOD)
_unreset = NearMiss("a γ left 1% above 1/ε", replace(METHOD, model=Distorted(Scalar(), 1.01e10)), bowl())
_damped = NearMiss(
    "a radius cut to 0.495 t, not 0.5 t", replace(METHOD, radius=ScalarRadius(damp=0.495)), bowl(1.8, 0.5), 2
)
_lifted = NearMiss(
    "a reference 1% too high",
    replace(METHOD, reference=Inflated(), radius=Stubborn(0.01)),
    bowl(x0=0.6, floor=0.19),
    59,
)
LEMMAS = (
    Lemma(
        Claim(
            "Eq. 6, along the step",
            "before b is shortened, the model has the last iterate's value and slope",
            along_the_step,
            INTERPOLATION_ALLOWANCE,
        ),
        _tilted,
    ),
    Lemma(
        Claim(
            "Eq. 6, in full", "the model has the last iterate's whole gradient", interpolation, INTERPOLATION_ALLOWANCE
        ),
        _tilted,
    ),
    Lemma(Claim("Bounds on γ", "ε ≤ γ ≤ 1/ε", gamma_bounds), _unreset),
    Lemma(Claim("Lemma 1", "pred ≥ ‖g‖ min(Δ, ‖g‖/γ) / (2 + 2‖b‖Δ)", lemma_1), controls.timid(METHOD)),
    Lemma(Claim("Lemma 2", "f_{k+1} ≤ D_{k+1} ≤ D_k and f_k ≤ f_0", lemma_2), _inflated),
    Lemma(Claim("Lemma 3", INNER_LOOP, inner_loop_ends), controls.stubborn(METHOD)),
    Lemma(Claim("Lemma 4", "|actual − pred| ≤ M‖d‖²", model_error), controls.misled(METHOD)),
    Lemma(Claim("Lemma 5", "Δ stays above a multiple of ‖g‖", lemma_5), _damped),
    Lemma(Claim("Lemma 6, as proved", "D_k settles onto f_k", reference_settles), _lifted, long_runs, "evidence"),
    Lemma(Claim("Theorem 7", "‖g_k‖ falls to 1e-4", theorem_7), controls.stalling(METHOD, 1e-4), long_runs, "evidence"),
)

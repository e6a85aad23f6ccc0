"""Cui (2014): the checks of its lemmas and theorems. Its notebook holds the same checks, line for line."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from ntrlib.checks import Claim, Inequality, Run, run
from ntrlib.methods import METHODS
from ntrlib.methods.cui2014 import cui2014
from ntrlib.reproductions.cui2014.tables import table_problems
from ntrlib.reproductions.kit import controls
from ntrlib.reproductions.kit.conic import (
    INTERPOLATION_ALLOWANCE,
    interpolation,
    model_error,
    unscaled_horizon,
    updates,
)
from ntrlib.reproductions.kit.controls import NearMiss
from ntrlib.reproductions.kit.faults import Distorted, Stubborn
from ntrlib.reproductions.kit.inequalities import (
    INNER_LOOP,
    equal,
    in_level_set,
    inner_loop_ends,
)
from ntrlib.reproductions.kit.paper import Family, Lemma
from ntrlib.reproductions.kit.quantities import (
    bounded,
    cauchy_bound,
    iterate_index,
    lengths,
    predicted,
    values,
)
from ntrlib.reproductions.kit.rates import (
    solution,
    superlinear,
)

METHOD = METHODS["cui2014"]
FAMILY = Family(cui2014, {
    "mu0": (0.01, 10.0), "m": (1, 8), "eta0": (0.05, 0.45), "eta1": (0.5, 0.9), "c0": (0.1, 0.7), "c1": (1.2, 3.0),
    "sigma": (0.1, 0.95),
})  # fmt: skip


@cache
def runs() -> list[Run]:
    return [*(run(METHOD, problem) for problem in table_problems()), *FAMILY.runs(36, maxfev=np.inf)]


def eq_14(run: Run) -> Iterator[Inequality]:
    f, m = values(run), getattr(run.method.reference, "memory", 1)
    M = np.array([max(f[k], f[max(0, k - m + 1) : k + 1].mean()) for k in range(f.size)])
    yield from equal(run.trace.reference, M[iterate_index(run)])


def stay_bounded(run: Run) -> Iterator[Inequality]:
    t, e = run.trace, lengths(run.trace.x - solution(run))
    early, late = e >= 1e-6, (e < 1e-6) & (e > 1e-12)
    for size in t.model_norm, lengths(t.horizon):
        yield Inequality(size, 10 * size[early].max(), premise=late)


def pole_outside_unaided(run: Run) -> Iterator[Inequality]:
    α = [unscaled_horizon(model) for _, model in updates(run)]
    yield Inequality(lengths(α)[:-1] * run.trace.radius[1:], 1.0)


def pole_outside(run: Run) -> Iterator[Inequality]:
    α, Δ, σ = run.trace.horizon, run.trace.radius, getattr(run.method.model, "sigma", 0)
    yield Inequality(lengths(α) * Δ, σ)


def lemma_6(run: Run) -> Iterator[Inequality]:
    β = 1 / (2 + 2 * getattr(run.method.model, "sigma", 0))
    yield Inequality(β * cauchy_bound(run), predicted(run))


def lemma_9(run: Run) -> Iterator[Inequality]:
    t, success = run.trace, run.trace.outcome == "accepted"
    λ = 1 / getattr(run.method.reference, "memory", 1)
    τ = run.method.accept / (2 + 2 * getattr(run.method.model, "sigma", 0))
    β_k = cauchy_bound(run) * success
    yield Inequality(t.f_next, t.f[0] - τ * λ * (β_k.cumsum() - β_k) - τ * β_k, premise=success)


def theorem_11(run: Run) -> Iterator[Inequality]:
    t = run.trace
    assumption_5 = bounded(run) and (lengths(t.horizon) * t.radius).max() < 1
    yield Inequality(t.gnorm_next.min(), 1e-4, premise=assumption_5)


_inflated, _tilted, _theorem_12 = controls.inflated(METHOD), controls.tilted(METHOD), superlinear("Theorem 12", METHOD)
_drifting = NearMiss(
    "an α that grows like ‖g‖^{−1/4}", replace(METHOD, model=Distorted(METHOD.model, drift=0.25)), controls.CURVED, 30
)
_wide = NearMiss("a region that reaches just past the pole", replace(METHOD, radius=Stubborn(7.3)), controls.CURVED, 2)
LEMMAS = (
    Lemma(
        Claim(
            "Interpolation",
            "before α is shortened, the model has the last iterate's f and g",
            interpolation,
            INTERPOLATION_ALLOWANCE,
        ),
        _tilted,
    ),
    Lemma(Claim("Eq. 14", "M_k = max(f_k, mean of the last m values)", eq_14), _inflated),
    Lemma(
        Claim("Assumption 5(ii)", "‖B‖ and ‖α‖ do not grow tenfold near the solution", stay_bounded),
        _drifting,
        _theorem_12.runs,
        "evidence",
    ),
    Lemma(Claim("Assumption 5(iii), unaided", "‖α‖Δ < 1 before α is shortened", pole_outside_unaided), _wide),
    Lemma(Claim("Assumption 5(iii)", "‖α‖Δ ≤ σ", pole_outside), _tilted),
    Lemma(Claim("Lemma 6", "pred ≥ β‖g‖ min(Δ, ‖g‖/‖B‖), β = 1/(2 + 2σ)", lemma_6), controls.timid(METHOD, 0.3)),
    Lemma(Claim("Lemma 7", "|actual − pred| ≤ M‖s‖²", model_error), controls.misled(METHOD)),
    Lemma(Claim("Lemma 8", INNER_LOOP, inner_loop_ends), controls.stubborn(METHOD)),
    Lemma(Claim("Lemma 9", "f_k ≤ f_0 less the sum (28)", lemma_9), controls.lenient(METHOD)),
    Lemma(Claim("Lemma 10", "f_k ≤ f_0", in_level_set), _inflated),
    Lemma(Claim("Theorem 11", "‖g_k‖ falls to 1e-4", theorem_11), controls.stalling(METHOD, 1e-4), kind="evidence"),
    _theorem_12,
)

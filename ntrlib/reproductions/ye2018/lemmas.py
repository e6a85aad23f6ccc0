"""Ye et al. (2018): the checks of its lemmas and theorems. Its notebook holds the same checks, line for line."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from ntrlib import problems
from ntrlib.checks import Claim, Inequality, Run, run
from ntrlib.core.arrays import Array
from ntrlib.methods import METHODS
from ntrlib.methods.ye2018 import ye2018
from ntrlib.parts import BFGS, LocalModel
from ntrlib.problems.problem import bowl
from ntrlib.reproductions.kit import controls
from ntrlib.reproductions.kit.controls import NearMiss
from ntrlib.reproductions.kit.faults import Timid
from ntrlib.reproductions.kit.inequalities import (
    INNER_LOOP,
    between,
    cauchy_decrease,
    equal,
    in_level_set,
    inner_loop_ends,
)
from ntrlib.reproductions.kit.paper import Family, Lemma
from ntrlib.reproductions.kit.quantities import (
    bounded,
    cauchy_bound,
    cauchy_share,
    lengths,
    predicted,
)
from ntrlib.reproductions.kit.rates import (
    FALLING,
    FLOOR,
    approach,
    hessian,
    local_runs,
    solution,
    thirds,
    vanishes,
)

METHOD = METHODS["ye2018"]
FAMILY = Family(
    ye2018, {"eta": (0.01, 0.95), "mu": (0.05, 0.6), "delta0": (0.1, 5.0), "c1": (0.1, 0.7), "c2": (1.2, 3.0)}
)


@cache
def runs() -> list[Run]:
    examples = "rosenbrock", "powell-as-printed", "dixon", "broyden-tridiagonal"
    return [*(run(METHOD, problems.get(name, 32)) for name in examples), *FAMILY.runs(maxiter=5000)]


def counterexample() -> Run:
    """To (18): f = x²/2 from 1, with B = 1 and η = 0.9."""
    return run(replace(ye2018(eta=0.9), model=BFGS("sign")), bowl())


@dataclass(frozen=True)
class HalfStep:
    """Half the radius along -g, or the Newton step if that is shorter. In one variable it meets (11) with τ = 3/8."""

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        return METHOD.step.solve(model, radius / 2)


def half_steps(success: str = "step") -> Run:
    """The counterexample to Theorem 1: f = x²/2 from 10, with B = 1."""
    return run(replace(ye2018(success=success), model=BFGS("sign"), step=HalfStep()), bowl(x0=10.0))


def eq_10(run: Run) -> Iterator[Inequality]:
    f, D, η = run.trace.f, run.trace.reference, getattr(run.method.reference, "eta", 0)
    yield from equal(D, np.append(f[0], η * D[:-1] + (1 - η) * f[1:]))


def eq_11(run: Run) -> Iterator[Inequality]:
    κ = run.trace.model_norm / run.trace.model_least.clip(1e-300)
    yield Inequality(np.sqrt(κ) / (1 + κ) * cauchy_bound(run), predicted(run))


def eq_17(run: Run) -> Iterator[Inequality]:
    t, μ, τ = run.trace, run.method.accept, cauchy_share(run)
    success = t.outcome == "accepted"
    yield Inequality(t.f_next, t.reference - μ * τ * cauchy_bound(run), premise=success)


def eq_18(run: Run) -> Iterator[Inequality]:
    t, μ, τ = run.trace, run.method.accept, cauchy_share(run)
    D, η, success = t.reference, getattr(run.method.reference, "eta", 0), t.outcome == "accepted"
    D_next = η * D + (1 - η) * t.f_next
    yield Inequality(D_next, D - μ * τ * cauchy_bound(run), premise=success)


def eq_33(run: Run) -> Iterator[Inequality]:
    t, μ, τ = run.trace, run.method.accept, cauchy_share(run)
    D, η, success = t.reference, getattr(run.method.reference, "eta", 0), t.outcome == "accepted"
    D_next = η * D + (1 - η) * t.f_next
    yield Inequality(D_next, D - (1 - η) * μ * τ * cauchy_bound(run), premise=success)


def radius_kept(run: Run) -> Iterator[Inequality]:
    Δ, success = run.trace.radius, run.trace.outcome == "accepted"
    yield Inequality(Δ[:-1], Δ[1:], premise=success[:-1])


def theorem_1(run: Run) -> Iterator[Inequality]:
    meets_11 = cauchy_share(run) >= 1e-4
    yield Inequality(run.trace.gnorm_next.min(), 1e-6, premise=bounded(run) and meets_11)


def theorem_2(run: Run) -> Iterator[Inequality]:
    t, H = run.trace, hessian(run, solution(run))
    k, e, e_next = approach(run)
    a5 = (lengths(t.model_step + t.g) <= 1e-9 * t.gnorm)[k[-3:]].all()
    eq_43 = vanishes((lengths(t.model_step - t.step @ H) / t.step_norm)[k] / np.linalg.norm(H))
    middle, last = thirds(e_next / e)
    yield Inequality(last, max(middle / 2, FLOOR), premise=a5 and eq_43)


@cache
def repaired_runs() -> list[Run]:
    return [half_steps("max"), *FAMILY._replace(build=partial(ye2018, success="max")).runs(18, maxiter=5000)]


_inflated, _lenient, _stalling = controls.inflated(METHOD), controls.lenient(METHOD), controls.stalling(METHOD, 1e-6)
_shrinking = NearMiss(
    "a step 1% shorter than Δ/c2", replace(METHOD, model=BFGS(), step=Timid(share=0.99 / 1.25)), bowl(x0=10), 2
)
_BOUND, _FALLS = "τ‖g‖ min(Δ, ‖g‖/‖B‖)", "‖g_k‖ falls to 1e-6"
LEMMAS = (
    Lemma(Claim("Eq. 10", "D_k = η D_{k-1} + (1 − η) f_k", eq_10), _inflated),
    Lemma(Claim("Lemma 1", "f_{k+1} ≤ D_{k+1} ≤ D_k", between), _inflated),
    Lemma(Claim("Lemma 2", "f_k ≤ f_0", in_level_set), _inflated),
    Lemma(Claim("Lemma 3", INNER_LOOP, inner_loop_ends), controls.stubborn(METHOD)),
    Lemma(Claim("Eq. 11, τ = 1/2", f"pred ≥ {_BOUND}", cauchy_decrease), controls.timid(METHOD)),
    Lemma(Claim("Eq. 11, τ(κ)", f"pred ≥ {_BOUND} with τ = √κ/(1 + κ), κ = cond(B)", eq_11), controls.timid(METHOD)),
    Lemma(Claim("Eq. 17", f"f_{{k+1}} ≤ D_k − μ{_BOUND}", eq_17), _lenient),
    Lemma(Claim("Eq. 18", f"D_{{k+1}} ≤ D_k − μ{_BOUND}", eq_18), controls.lenient(ye2018(eta=0))),
    Lemma(Claim("Eq. 33", f"D_{{k+1}} ≤ D_k − (1 − η) μ{_BOUND}", eq_33), _lenient),
    Lemma(Claim("Theorem 1's last step", "Δ_{k+1} ≥ Δ_k after a success", radius_kept), _shrinking),
    Lemma(
        Claim("Theorem 1", f"{_FALLS}, for any step that meets (11)", theorem_1),
        _stalling,
        lambda: [*runs(), half_steps()],
        "evidence",
    ),
    Lemma(Claim("Theorem 1, scaled Newton step", _FALLS, theorem_1), _stalling, kind="evidence"),
    Lemma(
        Claim("Theorem 1, repaired", f"{_FALLS}, with max(Δ, c2‖d‖) in (14)", theorem_1),
        _stalling,
        repaired_runs,
        "evidence",
    ),
    Lemma(
        Claim("Theorem 2", FALLING, theorem_2), controls.linear(METHOD), cache(lambda: local_runs(METHOD)), "evidence"
    ),
)

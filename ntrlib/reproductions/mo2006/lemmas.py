"""Mo et al. (2006): the checks of its lemmas and theorems. Its notebook holds the same checks, line for line."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ntrlib import problems
from ntrlib.checks import Claim, Inequality, Run, run
from ntrlib.core.arrays import Array
from ntrlib.methods import METHODS
from ntrlib.methods.mo2006 import mo2006
from ntrlib.parts import MoreSorensen
from ntrlib.problems.problem import bowl
from ntrlib.reproductions.kit import controls
from ntrlib.reproductions.kit.controls import NearMiss
from ntrlib.reproductions.kit.faults import Creep, Misreported, Stubborn, Timid
from ntrlib.reproductions.kit.inequalities import (
    cauchy_decrease,
    in_level_set,
)
from ntrlib.reproductions.kit.paper import Family, Lemma
from ntrlib.reproductions.kit.quantities import (
    bounded,
    cauchy_bound,
    cauchy_share,
    iterate_index,
    lengths,
    rowdot,
    values,
    window,
)
from ntrlib.reproductions.kit.rates import (
    CENTRED,
    FLOOR,
    approach,
    is_newton,
    local_runs,
    quadratic,
    thirds,
)

METHOD = METHODS["mo2006"]
NEWTON = controls.newton(METHOD)
ZETA = 0.9  # assumed: the paper asks only for some ζ < 1
FAMILY = Family(mo2006, {
    "mu": (1, 5), "v": (3, 29), "omega": (5, 14), "gamma": (1.0, 20.0), "delta0": (0.1, 5.0), "c0": (0.01, 0.5),
    "c1": (1.2, 3.0), "c3": (0.1, 0.7), "theta": (0.51, 0.7), "sigma": (0.8, 0.95),
})  # fmt: skip
EXACT = FAMILY._replace(build=lambda **parameters: replace(mo2006(**parameters), step=MoreSorensen()))


@cache
def runs() -> list[Run]:
    examples = (
        ("broyden-tridiagonal", 32),
        ("linear-rank-1", 12),
        ("discrete-integral-equation", 36),
        ("helical-valley", 36),
    )
    return [*(run(METHOD, problems.get(*example)) for example in examples), *FAMILY.runs(72)]


@cache
def exact_runs() -> list[Run]:
    """With the subproblem solved exactly, which meets (2.1) where the dogleg may not."""
    return EXACT.runs(27)


@cache
def newton_runs() -> list[Run]:
    return local_runs(NEWTON)


def searches(run: Run) -> tuple[Array, Array]:
    """The moves s = αd, and which of them came from a search and are long enough for x to resolve."""
    t = run.trace
    s = t.x_next - t.x
    return s, (t.outcome == "recovered") & (lengths(s) > 1e-8 * lengths(t.x))


def wolfe_constants(run: Run) -> tuple[float, float]:
    """θ and σ, which are ours if the run's recovery has none."""
    search: Any = run.method.recovery if hasattr(run.method.recovery, "sigma") else METHOD.recovery
    return search.theta, search.sigma


def resets(run: Run) -> Array:
    """Whether each iterate is in K1, where the best value has become μ iterations old."""
    f, patience = values(run), getattr(run.method.reference, "patience", 1)
    improved = np.append(True, f[1:] < np.minimum.accumulate(f)[:-1])
    age = np.arange(f.size) - np.maximum.accumulate(np.where(improved, np.arange(f.size), 0))
    return (age > 0) & (age % patience == 0)


def eq_2_1(run: Run) -> Iterator[Inequality]:
    t = run.trace
    yield Inequality(lengths(t.model_step + t.g), t.gnorm)


def attainable(run: Run) -> Iterator[Inequality]:
    t = run.trace
    yield Inequality((1 - ZETA) * t.gnorm / t.model_norm, t.radius)


def eqs_2_4_and_2_5(run: Run) -> Iterator[Inequality]:
    t, (s, searched) = run.trace, searches(run)
    a1, a2 = 1 / t.model_norm, 1 / t.model_least
    yield Inequality(rowdot(t.g, s), -a1 / a2 * t.gnorm * lengths(s), premise=searched)


def wolfe_conditions(run: Run) -> Iterator[Inequality]:
    t, (s, searched), (θ, σ) = run.trace, searches(run), wolfe_constants(run)
    yield Inequality(t.f_next, t.reference + θ * rowdot(t.g, s), premise=searched)
    yield Inequality(σ * rowdot(t.g, s), rowdot(t.g_next, s), premise=searched)


def eq_3_2(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f_next, run.trace.reference)


def lemma_3_2(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f, run.trace.reference)


def lemma_3_3(run: Run) -> Iterator[Inequality]:
    t, (s, searched), (_, σ) = run.trace, searches(run), wolfe_constants(run)
    lipschitz = lengths(t.g_next - t.g) / lengths(s)
    yield Inequality((1 - σ) / lipschitz * abs(rowdot(t.g, s)), lengths(s) ** 2, premise=searched)


def eq_3_12(run: Run) -> Iterator[Inequality]:
    t, (s, searched), (θ, σ) = run.trace, searches(run), wolfe_constants(run)
    lipschitz = lengths(t.g_next - t.g) / lengths(s)
    decrease = θ * (1 - σ) / lipschitz * (rowdot(t.g, s) / lengths(s)) ** 2
    yield Inequality(t.f_next, t.reference - decrease, premise=searched)


def lemma_3_4(run: Run) -> Iterator[Inequality]:
    t, c0, δ = run.trace, run.method.accept, 0.5
    f_r, reset = t.reference, resets(run)[iterate_index(run)]
    yield Inequality(f_r[1:], f_r[:-1], premise=~reset[1:])
    yield Inequality(t.f_next, f_r - c0 * δ * cauchy_bound(run), premise=t.outcome == "accepted")


def lemma_3_5(run: Run) -> Iterator[Inequality]:
    f_max, reset = window(run), resets(run)[iterate_index(run)]
    yield Inequality(run.trace.reference, f_max, premise=reset)
    earlier = np.minimum.accumulate(np.where(reset, f_max, np.inf))[:-1]
    yield Inequality(f_max[1:], earlier, premise=reset[1:] & np.isfinite(earlier))


def theorem_3_1(run: Run) -> Iterator[Inequality]:
    t = run.trace
    ζ = (lengths(t.model_step + t.g) / t.gnorm).max()
    premises = bounded(run) and ζ < 1 and cauchy_share(run) >= 1e-4
    yield Inequality(t.gnorm_next.min(), 1e-6, premise=premises)


def lemma_4_1(run: Run) -> Iterator[Inequality]:
    t = run.trace
    converges = lengths(t.x_next - t.x)[-1] <= 1e-12
    yield Inequality(t.gnorm_next[-1], 1e-100, premise=is_newton(run) and converges)


def lemma_4_2(run: Run) -> Iterator[Inequality]:
    t, (k, _, _) = run.trace, approach(run)
    monotone_ratio = (t.f - t.f_trial) / t.predicted
    middle, last = thirds(abs(monotone_ratio[k] - 1))
    yield Inequality(last, max(middle / 2, FLOOR), premise=is_newton(run))
    yield Inequality(run.method.accept, t.ratio[k[-3:]].min(initial=np.inf), premise=is_newton(run))


_inflated, _creeping = controls.inflated(METHOD), controls.creeping(METHOD)
_long = NearMiss("2.01 times the Newton step", controls.plain(METHOD, step=Timid(share=2.01)), bowl())
_tight = NearMiss("a first radius 1% below the least", controls.plain(METHOD, radius=Stubborn(0.099)), bowl())
_askew = NearMiss(
    "a search 8° off its direction",
    controls.plain(METHOD, recovery=Creep(METHOD.recovery, lambda d: 0.75 * d + 0.035 * d[::-1])),
    replace(bowl(4), x0=np.array([1.0, 0.0])),
)
_uphill = NearMiss(
    "a search that ends just above f^r", controls.plain(METHOD, recovery=Creep(miss=lambda d: 0 * d)), controls.OVERSHOT
)
_boastful = NearMiss(
    "a predicted reduction 1% too large", replace(NEWTON, step=Misreported(NEWTON.step, 1.01)), CENTRED[1], 100
)
LEMMAS = (
    Lemma(Claim("Eq. 2.1", "‖Bs + g‖ ≤ ζ‖g‖ with ζ ≤ 1, for exact steps", eq_2_1), _long, exact_runs, family=EXACT),
    Lemma(Claim("Eq. 2.1 is attainable", f"Δ ≥ (1 − ζ)‖g‖/‖B‖ for ζ = {ZETA}", attainable), _tight),
    Lemma(Claim("Eq. 2.2", "pred ≥ ½‖g‖ min(Δ, ‖g‖/‖B‖)", cauchy_decrease, 1e-9), controls.timid(METHOD)),
    Lemma(Claim("Eqs. 2.4, 2.5", "g'd ≤ −(a1/a2)‖g‖‖d‖", eqs_2_4_and_2_5, 1e-6), _askew),
    Lemma(Claim("Eqs. 2.6, 2.7", "each search meets both Wolfe conditions", wolfe_conditions, 1e-6), _creeping),
    Lemma(Claim("Lemma 3.1", "f_k ≤ f_0", in_level_set), _inflated),
    Lemma(Claim("Eq. 3.2", "f_{k+1} ≤ f^r_k", eq_3_2), _uphill),
    Lemma(Claim("Lemma 3.2", "f_k ≤ f^r_k", lemma_3_2), controls.deflated(METHOD)),
    Lemma(Claim("Lemma 3.3", "α ≥ (1 − σ)|g'd| / (t‖d‖²)", lemma_3_3, 1e-6), _creeping),
    Lemma(Claim("Eq. 3.12", "f_{k+1} ≤ f^r_k − θ(1 − σ)(g'd)² / (t‖d‖²)", eq_3_12), controls.creeping(METHOD, 0.055)),
    Lemma(Claim("Lemma 3.4", "its steps (3.7) and (3.10) hold", lemma_3_4), controls.lenient(METHOD)),
    Lemma(Claim("Lemma 3.5", "its steps (3.16) and (3.17) hold", lemma_3_5), controls.inflated(mo2006(mu=1))),
    Lemma(
        Claim("Theorem 3.1", "‖g_k‖ falls to 1e-6", theorem_3_1),
        controls.stalling(METHOD, 1e-6),
        lambda: [*runs(), *exact_runs()],
        "evidence",
    ),
    Lemma(
        Claim("Lemma 4.1", "the last ‖g_k‖ is below 1e-100", lemma_4_1),
        controls.stalling(METHOD, 1e-100),
        newton_runs,
        "evidence",
    ),
    Lemma(
        Claim("Lemma 4.2", "the monotone ratio tends to 1 (4.8), and r_k ≥ c0", lemma_4_2),
        _boastful,
        newton_runs,
        "evidence",
    ),
    Lemma(
        Claim("Theorem 4.1", "e_{k+1} ≤ C e_k², with Newton's constant C", quadratic),
        controls.subquadratic(METHOD),
        newton_runs,
        "evidence",
    ),
)

"""The simple conic method, a reconstruction: its checks. `make refresh` copies them into its notebook."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ntrlib import METHODS, problems
from ntrlib.checks import Claim, Hypotheses, Inequality, Run, run
from ntrlib.checks.attacks.cases import GROUND, SMOOTH
from ntrlib.checks.controls import near_misses
from ntrlib.checks.controls.faults import Distorted, Inflated, Stubborn
from ntrlib.checks.measures import cauchy_bound, cauchy_share, lengths, predicted
from ntrlib.checks.measures.conic import INTERPOLATION_ALLOWANCE, interpolation
from ntrlib.core.arrays import Array
from ntrlib.methods.simple_conic import simple_conic
from ntrlib.papers import Family, Lemma, NearMiss, theorem
from ntrlib.parts import GuMo, Scalar, ScalarRadius, Trial
from ntrlib.problems.problem import bowl

from .gaps import any_reading, freezing

METHOD = METHODS["simple-conic"]
# The formulas for γ and b are lost and the proofs use only their bounds, so the adversary chooses both.
HYPOTHESES = Hypotheses("[1e-10, 100]", scalar=True, horizon=10.0, sigma=0.99)
# For the claims on our own γ and b.
FAMILY = Family(simple_conic, {"eta": "(0, 1)", "mu": "(0, 1)", "delta0": "(0, inf)", "sigma": "(0, 1)"})
# For proofs: no bound on ‖b‖Δ, which is ours; any Step 7 of a wide class; and any η_k up to some η < 1.
UNSHORTENED = replace(HYPOTHESES, sigma=math.inf)
ANY_STEP = replace(UNSHORTENED, cauchy=0.01)  # a proof takes any share, and so that of Lemma 1
ANY_READING = Family(
    any_reading, dict.fromkeys(["eta", "mu", "c", "shrink", "high"], "(0, 1)") | {"delta0": "(0, inf)"}
)
SCALABLE = (
    "rosenbrock", "powell-singular", "dixon", "broyden-tridiagonal", "broyden-banded", "trigonometric",
    "discrete-integral-equation", "penalty-1", "linear-full-rank",
)  # fmt: skip


@cache
def runs() -> list[Run]:
    return [*(run(METHOD, problems.get(name, 100), maxiter=50) for name in SCALABLE), *FAMILY.runs(27, maxiter=50)]


@cache
def smooth_runs() -> list[Run]:
    """On functions with a known bound on the Hessian."""
    rng = np.random.default_rng(0)
    starts = (replace(problem, x0=rng.normal(0, 4, problem.n).round(2)) for problem in 10 * SMOOTH)
    return [run(FAMILY.draw(rng), problem, maxiter=50) for problem in starts]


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


def lemma_4(run: Any) -> Iterator[Inequality]:
    """The term in |f| allows for the rounding of f."""
    t, H = run.trace, run.problem.lipschitz
    b, γ = lengths(t.horizon), t.model_norm
    κ = 1 + 2 * b * t.gnorm / γ
    M = H / 2 + κ * t.gnorm * b + γ * κ**2 / 2
    error = abs(t.f - t.f_trial - predicted(run))
    yield Inequality(error, M * t.step_norm**2 + 1e-14 * abs(t.f))


def safe_radius(run: Run, level: float) -> Array:
    """Within it the ratio is at least `level`. M is the least constant that serves in Lemma 4 at this trial."""
    t, τ = run.trace, min(cauchy_share(run), 0.5)
    M = np.maximum(abs(t.f - t.f_trial - t.predicted) / t.step_norm**2, t.model_norm / 2)
    return (1 - level) * τ * t.gnorm / M


def lemma_3(run: Any) -> Iterator[Inequality]:
    Δ, rejected = run.trace.radius, run.trace.outcome == "rejected"
    yield Inequality(safe_radius(run, run.method.accept), Δ, premise=rejected)
    yield Inequality(Δ[1:], run.method.radius.shrink * Δ[:-1], premise=rejected[:-1])


def lemma_5(run: Any) -> Iterator[Inequality]:
    t, rule, μ = run.trace, run.method.radius, run.method.accept
    Δ, c = t.radius, rule.damp
    reach = (t.gnorm / np.maximum(t.model_norm, 1))[1:]
    rejected, poor = (t.outcome == "rejected")[:-1], (t.ratio < rule.high)[:-1]
    yield Inequality(c * safe_radius(run, μ)[:-1], Δ[1:], rejected)
    yield Inequality(c * np.minimum(safe_radius(run, rule.high)[:-1], reach), Δ[1:], ~rejected & poor)
    yield Inequality(np.minimum(Δ[:-1], c * reach), Δ[1:], ~rejected & ~poor)


def lemma_6(run: Any) -> Iterator[Inequality]:
    t, D, η, μ = run.trace, run.trace.reference, run.method.reference.eta, run.method.accept
    decrease = np.where(t.outcome == "accepted", (1 - η) * μ * t.predicted, 0)
    yield Inequality(D[1:] + decrease[:-1], D[:-1])
    yield Inequality(t.f, D)


@dataclass(frozen=True)
class Dwindling(ScalarRadius):
    """A radius that loses 1% at every trial, so that all the steps together go at most 100 times `initial`."""

    def after(self, state: float, trial: Trial, reach: float) -> float:
        return 0.99 * trial.radius


_tilted = near_misses.tilted(METHOD)
_unreset = NearMiss("a γ left 1% above 1e10", replace(METHOD, model=Distorted(Scalar(), 1.01e10)), bowl())
_misled = NearMiss(
    "a model whose gradient is 1% too steep",
    replace(METHOD, radius=Stubborn(0.0098)),
    replace(SMOOTH[0], jac=lambda x: 1.01 * x),
)
_dwindling = NearMiss("a radius that loses 1% at every trial", replace(METHOD, radius=Dwindling(0.005)), bowl(), 4)
_hopping = NearMiss(
    "a reference 1% too high, which lets x hop between two points for ever at a fixed radius",
    replace(METHOD, reference=Inflated(GuMo(0.2)), model=Distorted(Scalar(), 0.1), radius=Stubborn(1.0)),
    bowl(x0=-0.6, floor=100.0),
    200,
)
_OUR_MODEL: dict[str, Any] = {"family": FAMILY, "proof": False, "attack": {"problems": GROUND, "runs": 100}}
LEMMAS = (
    Lemma(
        Claim(
            "Eq. 6, along the step",
            "before b is shortened, the model has the last iterate's value and slope",
            along_the_step,
            INTERPOLATION_ALLOWANCE,
        ),
        _tilted,
        **_OUR_MODEL,
    ),
    Lemma(
        Claim(
            "Eq. 6, in full", "the model has the last iterate's whole gradient", interpolation, INTERPOLATION_ALLOWANCE
        ),
        _tilted,
        **_OUR_MODEL,
    ),
    Lemma(Claim("Bounds on γ", "1e-10 ≤ γ ≤ 1e10", gamma_bounds), _unreset, family=FAMILY, proof=False),
    Lemma(
        Claim("Lemma 1", "pred ≥ ‖g‖ min(Δ, ‖g‖/γ) / (2 + 2‖b‖Δ)", lemma_1),
        near_misses.timid(METHOD),
        proof=Family(simple_conic, {}, UNSHORTENED),
        attack={"problems": SMOOTH},
    ),
    Lemma(
        Claim("Lemma 2", "f_{k+1} ≤ D_{k+1} ≤ D_k and f_k ≤ f_0", lemma_2),
        near_misses.inflated(METHOD),
        proof=ANY_READING,
    ),
    Lemma(
        Claim("Lemma 3", "rejections end: each has Δ above the safe radius, and shrinks Δ by a fixed factor", lemma_3),
        near_misses.uncut(METHOD),
        proof=ANY_READING._replace(within=ANY_STEP),
    ),
    Lemma(
        Claim("Lemma 4", "|actual − pred| ≤ M‖d‖²", lemma_4),
        _misled,
        smooth_runs,
        proof=Family(simple_conic, {}, ANY_STEP),
        attack={"problems": SMOOTH},
    ),
    Lemma(
        Claim("Lemma 5", "Δ never falls below a fixed share of the safe radius or of ‖g‖/γ", lemma_5),
        _dwindling,
        proof=ANY_READING._replace(within=ANY_STEP),
    ),
    Lemma(
        Claim("Lemma 6, as proved", "D_k stays above f_k, and each success lowers it by (1 − η) μ pred", lemma_6),
        _hopping,
        proof=ANY_READING,
    ),
    theorem("Theorem 7", family=ANY_READING),
    theorem("Theorem 7, η_k → 1", "liminf ‖g_k‖ = 0, for any η_k in (0, 1)", Family(freezing, {})),
)

"""The simple conic method, a reconstruction: its checks. Its notebook holds the same checks, line for line."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ntrlib import problems
from ntrlib.checks import Claim, Hypotheses, Inequality, Run, near_misses, run
from ntrlib.checks.cases import GROUND, SMOOTH
from ntrlib.checks.faults import Distorted, Inflated, Stubborn
from ntrlib.checks.measures import cauchy_bound, lengths, predicted, rowdot
from ntrlib.checks.measures.conic import INTERPOLATION_ALLOWANCE, interpolation
from ntrlib.core.arrays import Array
from ntrlib.methods import METHODS
from ntrlib.methods.simple_conic import simple_conic
from ntrlib.papers import Family, Lemma, NearMiss
from ntrlib.parts import GuMo, LocalModel, Scalar
from ntrlib.parts.protocols import Rule
from ntrlib.problems.problem import bowl

METHOD = METHODS["simple-conic"]
# The formulas for γ and b are lost and the proofs use only their bounds, so the adversary chooses both.
HYPOTHESES = Hypotheses("[1e-10, 100]", scalar=True, horizon=10.0, sigma=0.99)
# For the claims on our own γ and b.
FAMILY = Family(simple_conic, {"eta": "(0, 1)", "mu": "(0, 1)", "delta0": "(0, inf)", "sigma": "(0, 1)"})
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


def error_constant(t: Any, H: Any) -> Array:
    b = lengths(t.horizon)
    room = 1 - b * t.radius
    return H / 2 + t.gnorm * b / room + t.model_norm / (2 * room**2)


def lemma_4(run: Any) -> Iterator[Inequality]:
    t, M = run.trace, error_constant(run.trace, run.problem.lipschitz)
    error = abs(t.f - t.f_trial - predicted(run))
    yield Inequality(error, M * t.step_norm**2 + 1e-14 * abs(t.f))  # f is rounded


def safe_radius(run: Run) -> Array:
    t = run.trace
    H = 2 * abs(t.f_trial - t.f - rowdot(t.g, t.step)) / t.step_norm**2
    return (1 - run.method.accept) * t.gnorm / (4 * error_constant(t, H))


def lemma_3(run: Run) -> Iterator[Inequality]:
    t, rejected = run.trace, run.trace.outcome == "rejected"
    k = t.nit - ~rejected
    first = np.searchsorted(k, k)  # the first trial from x_k
    halvings = np.log2(t.radius[first] / safe_radius(run))
    yield Inequality(1 + np.arange(len(t)) - first, 1 + halvings, premise=rejected)


def least_radius(run: Run) -> Array:
    return np.minimum(run.trace.radius[0], np.minimum.accumulate(safe_radius(run)) / 2)


def lemma_5(run: Run) -> Iterator[Inequality]:
    yield Inequality(least_radius(run)[1:], run.trace.radius[1:])


def lemma_6(run: Any) -> Iterator[Inequality]:
    t, D, η, μ = run.trace, run.trace.reference, run.method.reference.eta, run.method.accept
    fall = np.where(t.outcome == "accepted", (1 - η) * μ * t.predicted, 0)
    yield Inequality(D[1:] + fall[:-1], D[:-1])
    yield Inequality(t.f, D)


def theorem_7(run: Any) -> Iterator[Inequality]:
    t, η, μ = run.trace, run.method.reference.eta, run.method.accept
    fall = (1 - η) * μ * np.minimum.accumulate(t.gnorm) * least_radius(run) / 4
    successes = np.cumsum(t.outcome == "accepted")
    yield Inequality(successes * fall, t.f[0] - np.minimum.accumulate(t.f_next), successes > 0)


@dataclass(frozen=True)
class Dwindling:
    """A radius that loses 1% at every trial, so that all the steps together go at most 100 times `initial`."""

    initial: float = 0.005

    def radii(self, model: LocalModel) -> Rule:
        trial = yield self.initial
        while True:
            trial = yield 0.99 * trial.radius


_tilted = near_misses.tilted(METHOD)
_unreset = NearMiss("a γ left 1% above 1/ε", replace(METHOD, model=Distorted(Scalar(), 1.01e10)), bowl())
_misled = NearMiss(
    "a model whose gradient is 1% too steep",
    replace(METHOD, radius=Stubborn(0.0098)),
    replace(SMOOTH[0], jac=lambda x: 1.01 * x),
)
_dwindling = NearMiss("a radius that loses 1% at every trial", replace(METHOD, radius=Dwindling()), bowl(), 4)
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
    Lemma(Claim("Bounds on γ", "ε ≤ γ ≤ 1/ε", gamma_bounds), _unreset, family=FAMILY, proof=False),
    Lemma(
        Claim("Lemma 1", "pred ≥ ‖g‖ min(Δ, ‖g‖/γ) / (2 + 2‖b‖Δ)", lemma_1),
        near_misses.timid(METHOD),
        proof=False,
        attack={"problems": SMOOTH},
    ),
    Lemma(Claim("Lemma 2", "f_{k+1} ≤ D_{k+1} ≤ D_k and f_k ≤ f_0", lemma_2), near_misses.inflated(METHOD)),
    Lemma(
        Claim("Lemma 3", "the number of rejections in a row is at most 1 + log₂(Δ / the safe radius)", lemma_3),
        near_misses.stubborn(METHOD),
        proof=False,
    ),
    Lemma(
        Claim("Lemma 4", "|actual − pred| ≤ M‖d‖²", lemma_4),
        _misled,
        smooth_runs,
        proof=False,
        attack={"problems": SMOOTH},
    ),
    Lemma(Claim("Lemma 5", "Δ stays above Δ_0 or half the least safe radius", lemma_5), _dwindling, proof=False),
    Lemma(
        Claim("Lemma 6, as proved", "D_k stays above f_k, and each success lowers it by (1 − η) μ pred", lemma_6),
        _hopping,
    ),
    Lemma(
        Claim("Theorem 7", "the number of successes while ‖g‖ stays above any given level is bounded", theorem_7),
        _hopping,
        proof=False,
        attack={"steps": 40, "runs": 100},
    ),
)

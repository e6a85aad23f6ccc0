"""Cui (2014): the checks of its lemmas and theorems. `make refresh` copies them into its notebook.

The paper leaves the β of Lemma 6 open. The Cauchy step has 1 / (2 + 2σ), and the later proofs hold for every β.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, wraps
from pathlib import Path
from typing import Any

import numpy as np

from ntrlib import parts
from ntrlib.checks import Claim, Hypotheses, Inequality, Run, along, measures, run
from ntrlib.checks.attacks.cases import SMOOTH
from ntrlib.checks.controls import near_misses
from ntrlib.checks.measures import approach, cauchy_bound, cauchy_share, equal, lengths, predicted
from ntrlib.checks.measures.conic import INTERPOLATION_ALLOWANCE, interpolation, unscaled_horizon, updates
from ntrlib.checks.measures.rates import FALLING
from ntrlib.checks.measures.statements import in_level_set
from ntrlib.checks.measures.trace import iterate_index, values
from ntrlib.core.arrays import Array
from ntrlib.methods.cui2014 import cui2014
from ntrlib.papers import Family, Lemma, NearMiss, about, theorem
from ntrlib.solver.method import Method

from . import examples
from .ceiling import Ceiling
from .examples import METHOD
from .gaps import any_weights
from .tables import table_problems

PRINTED = about.read(Path(__file__).parent, "cui2014")["ranges"]
# Assumption 5 with M1 = M2 = 10 and σ = 0.99, and any step that meets Lemma 6 with β = 1/4.
HYPOTHESES = Hypotheses("[-10, 10]", cauchy=0.25, horizon=10.0, sigma=0.99)
FAMILY = Family(cui2014, PRINTED | {"sigma": "(0, 1)"})  # with our own model and step
# For proofs: any weights in (9) and (14). They take each m by itself, and the other parameters over all their ranges.
_REALS = {name: PRINTED[name] for name in ("mu0", "eta0", "c0", "c1")}
ANY_WEIGHTS = Family(any_weights, {"m": [1, 2, 4], "least": "(0, 1]", **_REALS})
OF_THE_MODEL = Family(cui2014, {}, HYPOTHESES)  # for a claim that reads no rule


@wraps(cui2014)  # for its signature, which gives the paper's values
def _with_cauchy_step(**parameters: Any) -> Method:
    """The worst solver that Lemma 6 can mean. Unlike the dogleg, it takes an indefinite B."""
    return replace(cui2014(**parameters), step=parts.Cauchy())


@cache
def runs() -> list[Run]:
    return [*(run(METHOD, problem) for problem in table_problems()), *FAMILY.runs(18, maxiter=50)]


@cache
def smooth_runs() -> list[Run]:
    """On the problems whose Lipschitz constant is known."""
    rng = np.random.default_rng(0)
    starts = [replace(problem, x0=(3 * rng.normal(size=problem.n)).round(2)) for problem in 6 * SMOOTH]
    return [run(FAMILY.draw(rng), problem, maxiter=30) for problem in starts]


@cache
def final_runs() -> list[Run]:
    return measures.local_runs(METHOD)


def eq_14(run: Run) -> Iterator[Inequality]:
    f, m = values(run), getattr(run.method.reference, "memory", 1)
    M = np.array([max(f[k], f[max(0, k - m + 1) : k + 1].mean()) for k in range(f.size)])
    yield from equal(run.trace.reference, M[iterate_index(run)])


def stay_bounded(run: Run) -> Iterator[Inequality]:
    t, e = run.trace, lengths(run.trace.x - measures.solution(run))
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
    reach = lengths(run.trace.horizon) * run.trace.radius  # ‖α‖Δ, in place of σ
    yield Inequality(cauchy_bound(run) / (2 + 2 * reach), predicted(run))


def error_bound(run: Run) -> Array:
    """C in |actual - predicted| ≤ C ‖s‖². It is infinite if the problem's Lipschitz constant is unknown."""
    t, L = run.trace, run.problem.lipschitz
    α = lengths(t.horizon)
    room = 1 - α * t.radius  # in place of 1 - σ
    return L / 2 + t.gnorm * α / room + t.model_norm / (2 * room**2)


def lemma_7(run: Run) -> Iterator[Inequality]:
    t, rounding = run.trace, 1e-14 * abs(run.trace.f)
    error = abs(t.f - t.f_trial - predicted(run))
    yield Inequality(error, error_bound(run) * t.step_norm**2 + rounding)


def safe_radius(run: Run) -> Array:
    """By Lemmas 6 and 7, a trial whose radius is at most this is accepted."""
    β = min(cauchy_share(run), 0.5)
    return (1 - run.method.accept) * β * run.trace.gnorm / error_bound(run)


def lemma_8(run: Any) -> Iterator[Inequality]:
    Δ, rejected = run.trace.radius, run.trace.outcome == "rejected"
    yield Inequality(safe_radius(run), Δ, premise=rejected)
    cut = rejected & (Δ < 1e100)  # the solver caps the radius there
    yield Inequality(Δ[1:], run.method.radius.shrink * Δ[:-1], premise=cut[:-1])


def induction(run: Any) -> Iterator[Inequality]:
    t = run.trace
    yield Inequality(t.reference, along(run, Ceiling(run.method.reference.memory)), scale=abs(t.f[0]))


def lemma_9(run: Any) -> Iterator[Inequality]:
    t, rule, accepted = run.trace, run.method.reference, run.trace.outcome == "accepted"
    λ = rule.least if hasattr(rule, "least") else 1 / rule.memory
    ceiling = along(run, Ceiling(rule.memory, λ))
    decrease = run.method.accept * (cauchy_share(run) * cauchy_bound(run))  # τ b
    yield Inequality(t.f_next, ceiling - decrease, accepted, scale=abs(t.f[0]))
    yield Inequality(ceiling[1:], (ceiling - λ * decrease)[:-1], accepted[:-1], scale=abs(t.f[0]))


def off_newton(run: Run) -> Array:
    """The quotient in (45), over ‖H‖, at the steps near the solution."""
    t, H = run.trace, measures.hessian(run, measures.solution(run))
    k, _, _ = approach(run)
    return (lengths(t.g + t.step @ H) / t.step_norm / np.linalg.norm(H))[k]


def eq_45(run: Run) -> Iterator[Inequality]:
    middle, last = measures.thirds(off_newton(run))
    yield Inequality(last, max(middle / 2, 1e-12))


def theorem_12(run: Run) -> Iterator[Inequality]:
    _, e, e_next = approach(run)
    middle, last = measures.thirds(e_next / e)
    yield Inequality(last, max(middle / 2, 1e-12), premise=measures.vanishes(off_newton(run)))


def _of_our_parts(claim: Claim, control: NearMiss) -> Lemma:
    valleys = {"problems": ["rosenbrock", "freudenstein-roth", "wood"], "runs": 30}
    return Lemma(claim, control, family=FAMILY, proof=False, attack=valleys)


def _local(claim: Claim, control: NearMiss) -> Lemma:
    return Lemma(claim, control, final_runs, "evidence")


_inflated, _tilted = near_misses.inflated(METHOD), near_misses.tilted(METHOD)
# Chosen values of f come with a huge Lipschitz constant, so they add nothing to a claim that reads it or reads no f.
_known = {"problems": SMOOTH}
_cauchy = Family(_with_cauchy_step, PRINTED, replace(HYPOTHESES, cauchy=None))
_matches = "before α is shortened, the model has the last iterate's f and g"
_approaches = "‖g + Hs‖/‖s‖ in the last third is at most half of that in the middle third"
LEMMAS = (
    _of_our_parts(Claim("Interpolation", _matches, interpolation, INTERPOLATION_ALLOWANCE), _tilted),
    _of_our_parts(Claim("Eq. 14", "M_k = max(f_k, mean of the last m values)", eq_14), _inflated),
    _local(Claim("Assumption 5(ii)", "‖B‖ and ‖α‖ do not grow tenfold near x*", stay_bounded), examples.DRIFTING),
    Lemma(
        Claim("Assumption 5(iii), unaided", "‖α‖Δ < 1 before α is shortened", pole_outside_unaided),
        examples.WIDE,
        proof=False,
        attack=False,
    ),
    _of_our_parts(Claim("Assumption 5(iii)", "‖α‖Δ ≤ σ", pole_outside), _tilted),
    Lemma(
        Claim("Lemma 6", "pred ≥ β‖g‖ min(Δ, ‖g‖/‖B‖), with β = 1/(2 + 2‖α‖Δ) for the Cauchy step", lemma_6),
        examples.TIMID,
        family=_cauchy,
        proof=_cauchy._replace(ranges={}),
        attack=_known,
    ),
    Lemma(
        Claim("Lemma 7", "|actual − pred| ≤ C‖s‖²", lemma_7),
        examples.MISLED,
        smooth_runs,
        proof=OF_THE_MODEL,
        attack=_known,
    ),
    Lemma(
        Claim("Lemma 8", "rejections end: each has Δ above the safe radius, and multiplies Δ by c0", lemma_8),
        near_misses.uncut(METHOD),
        smooth_runs,
        proof=Family(any_weights, ANY_WEIGHTS.ranges | {"m": [4]}, HYPOTHESES),
        attack=_known,
    ),
    Lemma(
        Claim("Induction for Lemma 9", "M_k ≤ f_0 − λ Σ Ared_r", induction),
        _inflated,
        proof={"m": (1, 6), "eta0": PRINTED["eta0"], "eta1": PRINTED["eta1"]},  # m = 8 is at z3's cap on work
    ),
    Lemma(
        Claim("Lemma 9", "f_{k+1} is τ b_k below a ceiling that falls from f_0 by τλ b_k at each step (28)", lemma_9),
        _inflated,
        proof=Family(any_weights, {"m": [1, 2, 4], "least": [0.25, 0.01], "eta0": PRINTED["eta0"]}, HYPOTHESES),
    ),
    Lemma(
        Claim("Lemma 10", "f_k ≤ f_0", in_level_set),
        _inflated,
        proof=ANY_WEIGHTS._replace(ranges=ANY_WEIGHTS.ranges | {"m": PRINTED["m"]}),
    ),
    theorem("Theorem 11", family=ANY_WEIGHTS._replace(ranges=ANY_WEIGHTS.ranges | {"m": [1, 4]})),
    _local(Claim("Theorem 12", FALLING, theorem_12), near_misses.linear(METHOD)),
    _local(Claim("Eq. 45 with our update", _approaches, eq_45), examples.STIFF),
    Lemma(Claim("Eq. 45 with any update", _approaches, eq_45), examples.STIFF, lambda: [examples.frozen()], "evidence"),
)

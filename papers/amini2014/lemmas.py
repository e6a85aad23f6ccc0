"""Amini and Ahookhosh (2014), a reconstruction: its checks. Our copy prints no lemma, so the inequalities are ours."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ntrlib import METHODS, parts
from ntrlib.checks import Claim, Hypotheses, Inequality, Run, along, measures
from ntrlib.checks.attacks.cases import GROUND, SMOOTH
from ntrlib.checks.controls import near_misses
from ntrlib.checks.controls.faults import Inflated, Misreported
from ntrlib.checks.measures import approach, cauchy_share, equal, local_runs, predicted
from ntrlib.checks.measures.rates import FALLING, quadratic
from ntrlib.checks.measures.trace import iterate_index, values, window
from ntrlib.core.arrays import Array
from ntrlib.methods.amini2014 import STANDARD, amini2014
from ntrlib.papers import Family, Lemma, NearMiss, theorem
from ntrlib.problems.problem import bowl
from ntrlib.solver.method import Method

METHOD = METHODS["amini2014"]
HYPOTHESES = Hypotheses("(0, 10]")  # for attacks; our dogleg needs a definite B


def _windowed(eta0: float = 0.15, memory: int = 10, mu: float = 0.1, reference: str = "averaged") -> Method:
    """The blend under either schedule, or the window maximum itself."""
    rule = parts.WindowMax(memory) if reference == "window" else parts.Blend(eta0, memory, reference)
    return replace(amini2014(mu=mu), reference=rule)


def _averaged(eta: float = 0.85, mu: float = 0.1) -> Method:
    return replace(STANDARD, reference=parts.ZhangHager(eta), accept=mu)


_RANGES: dict[str, Any] = {"eta0": "[0, 1]", "memory": (0, 20), "mu": "(0, 1)"}
FAMILY = Family(amini2014, _RANGES | {"rho": "(0, 1)", "schedule": ["averaged", "gradient"]})
WINDOW = Family(lambda memory=10: replace(STANDARD, reference=parts.WindowMax(memory)), {"memory": (0, 20)})
AVERAGE = Family(_averaged, {"eta": "[0, 1]", "mu": "(0, 1)"})
_WINDOWED = Family(_windowed, _RANGES | {"memory": (0, 5), "reference": ["window", "averaged", "gradient"]})
_MEMORIES = {"memory": [0, 1, 10]}  # a proof takes them one by one
_COVERED = FAMILY._replace(ranges=FAMILY.ranges | {"memory": [1, 10]})
_ANY_STEP = Hypotheses("[-10, 10]", cauchy=0.25)


@cache
def runs() -> list[Run]:
    return FAMILY.runs(27, maxfev=300)


@cache
def average_runs() -> list[Run]:
    return AVERAGE.runs(9, maxfev=300)


@cache
def window_runs() -> list[Run]:
    return WINDOW.runs(18)


def ratios(run: Run) -> Iterator[Inequality]:
    t = run.trace
    resolved = np.isfinite(t.f_trial) & (t.predicted > 1e-12 * abs(t.f))
    yield from equal(t.ratio, (t.reference - t.f_trial) / predicted(run), 1.0, premise=resolved)


def eq_5(run: Run) -> Iterator[Inequality]:
    yield from equal(run.trace.reference, window(run))


def eq_7(run: Run) -> Iterator[Inequality]:
    f, η = values(run), getattr(run.method.reference, "eta", 0)
    C = np.array([np.average(f[k::-1], weights=η ** np.arange(k + 1)) for k in range(f.size)])
    yield from equal(run.trace.reference, C[iterate_index(run)])


def least_decrease(run: Run) -> Array:
    return np.where(run.trace.outcome == "accepted", run.method.accept * run.trace.predicted, 0)


def average_bounds(run: Run) -> Iterator[Inequality]:
    C, Q = run.trace.reference, along(run, run.method.reference, "Q")
    yield Inequality(run.trace.f, C)
    yield Inequality(C[1:] + least_decrease(run)[:-1] / Q[1:], C[:-1])


def ceiling(run: Any) -> Array:
    return along(run, parts.WindowMax(run.method.reference.memory))


def blend_bounds(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f, run.trace.reference)
    yield Inequality(run.trace.reference, ceiling(run))


def window_falls(run: Run) -> Iterator[Inequality]:
    f_l = ceiling(run)
    yield Inequality(run.trace.f_next + least_decrease(run), f_l)
    yield Inequality(f_l[1:], f_l[:-1])


def short_steps_succeed(run: Any) -> Iterator[Inequality]:
    t, μ, τ = run.trace, run.method.accept, min(cauchy_share(run), 0.5)
    L, M = run.problem.lipschitz, t.model_norm
    σ = 2 * τ * (1 - μ) / (L + M)
    rejected = t.outcome == "rejected"
    yield Inequality(σ * t.gnorm, t.radius, premise=rejected)
    yield Inequality(t.radius[1:], run.method.radius.shrink * t.radius[:-1], premise=rejected[:-1])


def falling_ratios(run: Run) -> Iterator[Inequality]:
    t, (k, e, e_next) = run.trace, approach(run)
    H = measures.hessian(run, measures.solution(run))
    off_newton = measures.lengths(t.g + t.step @ H) / t.step_norm / np.linalg.norm(H)
    middle, last = measures.thirds(e_next / e)
    yield Inequality(last, max(middle / 2, 1e-12), premise=measures.vanishes(off_newton[k]))


_inflated = near_misses.inflated(METHOD)
_boastful = NearMiss(
    "a predicted decrease 1% too large", replace(STANDARD, step=Misreported(STANDARD.step, 1.01)), bowl()
)
_slipped = NearMiss("C_k 1% too high", replace(STANDARD, reference=Inflated(parts.ZhangHager())), bowl())
_lifted = near_misses.inflated(AVERAGE.build())
_DEFINITION: dict[str, Any] = {"proof": False, "attack": {"problems": GROUND, "runs": 50}}
LEMMAS = (
    Lemma(
        Claim("Eqs. 3, 6, 8", "ratio = (reference − f(x + d)) / pred", ratios, 1e-6),
        _boastful,
        lambda: [*window_runs(), *average_runs()],
        family=WINDOW,
        **_DEFINITION,
    ),
    Lemma(
        Claim("Eq. 5", "the window reference is f_l(k)", eq_5),
        near_misses.inflated(WINDOW.build()),
        window_runs,
        family=WINDOW,
        **_DEFINITION,
    ),
    Lemma(
        Claim("Eq. 7", "C_k is the mean of all values, with weights η^j", eq_7),
        _slipped,
        average_runs,
        family=AVERAGE,
        **_DEFINITION,
    ),
    Lemma(
        Claim("Bounds on C_k", "f_k ≤ C_k, and each success lowers C by μ pred / Q_{k+1}", average_bounds),
        _lifted,
        average_runs,
        family=AVERAGE,
    ),
    Lemma(
        Claim("Bounds on R_k", "f_k ≤ R_k ≤ f_l(k)", blend_bounds),
        _inflated,
        family=FAMILY,
        proof=_RANGES | _MEMORIES | {"schedule": ["averaged", "gradient"]},
    ),
    Lemma(
        Claim("Window maximum", "f_{k+1} ≤ f_l(k) − μ pred, and f_l(k) does not rise", window_falls),
        _inflated,
        family=_WINDOWED,
        proof={**_WINDOWED.ranges, **_MEMORIES},
    ),
    theorem("Fall per window", "N + 1 successes lower f_l(k) by the least of their μ pred", _COVERED, fact="ceiling"),
    Lemma(
        Claim("Inner loop", "rejections end: each has Δ > σ‖g‖, and multiplies Δ by ρ", short_steps_succeed),
        near_misses.uncut(METHOD),
        proof=Family(amini2014, _COVERED.ranges | {"memory": [10], "schedule": ["averaged"]}, _ANY_STEP),
        attack={"problems": SMOOTH, "runs": 100},
    ),
    theorem(
        "Promised fall",
        "while ‖g‖ ≥ ε the radius has a floor, and pred stays above a positive number",
        _COVERED,
        fact="floor",
    ),
    theorem("Our theorem", "liminf ‖g_k‖ = 0, for our reconstruction", _COVERED),
    theorem("Global convergence", family=_COVERED),
    Lemma(
        Claim("Superlinear convergence", FALLING, falling_ratios),
        near_misses.linear(METHOD),
        cache(lambda: local_runs(METHOD)),
        "evidence",
    ),
    Lemma(
        Claim("Quadratic convergence", "with exact Hessians e_{k+1} ≤ C e_k², with Newton's constant C", quadratic),
        near_misses.subquadratic(METHOD),
        cache(lambda: local_runs(near_misses.newton(METHOD))),
        "evidence",
    ),
)

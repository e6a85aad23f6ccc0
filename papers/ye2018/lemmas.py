"""Ye et al. (2018): the checks of its lemmas and theorems. `make refresh` copies them into its notebook."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from ntrlib import problems
from ntrlib.checks import Claim, Hypotheses, Inequality, Run, measures, run
from ntrlib.checks.attacks.cases import GROUND, SMOOTH
from ntrlib.checks.controls import near_misses
from ntrlib.checks.measures import cauchy_bound, cauchy_share, equal, lengths, predicted
from ntrlib.checks.measures.rates import FALLING
from ntrlib.checks.measures.statements import between, cauchy_decrease, in_level_set
from ntrlib.methods.ye2018 import ye2018
from ntrlib.papers import Family, Lemma, about, theorem

from .counterexamples import ANY_STEP, DEFINITE, LEAKING, SHORT, flat_model, half_steps, lenient

METHOD = ye2018()
FAMILY = Family(ye2018, about.read(Path(__file__).parent, "ye2018")["ranges"])
REPAIRED = FAMILY._replace(build=partial(ye2018, success="max"))


@cache
def runs() -> list[Run]:
    examples = "rosenbrock", "powell-as-printed", "dixon", "broyden-tridiagonal"
    return [*(run(METHOD, problems.get(name, 32)) for name in examples), *FAMILY.runs(18)]


@cache
def smooth_runs(repaired: bool = False) -> list[Run]:
    """The paper's model and step, with random starts and parameters, on functions whose L is known."""
    rng, family = np.random.default_rng(0), REPAIRED if repaired else FAMILY
    return [run(family.draw(rng), replace(each, x0=rng.normal(0, 3, each.n).round(2))) for each in 6 * SMOOTH]


def eq_10(run: Run) -> Iterator[Inequality]:
    f, D, η = run.trace.f, run.trace.reference, getattr(run.method.reference, "eta", 0)
    yield from equal(D[0], f[0])
    yield from equal(D[1:], η * D[:-1] + (1 - η) * f[1:])


def eq_11(run: Run) -> Iterator[Inequality]:
    κ = run.trace.model_norm / run.trace.model_least.clip(1e-300)
    yield Inequality(np.sqrt(κ) / (1 + κ) * cauchy_bound(run), predicted(run))


def eq_17(run: Run) -> Iterator[Inequality]:
    t, μ = run.trace, run.method.accept
    yield Inequality(t.f_next, t.reference - μ * t.predicted, premise=t.outcome != "rejected")


def eq_18(run: Run) -> Iterator[Inequality]:
    t, D, μ, τ = run.trace, run.trace.reference, run.method.accept, min(cauchy_share(run), 0.5)
    decrease = μ * τ * cauchy_bound(run)
    yield Inequality(D[1:], (D - decrease)[:-1], premise=t.outcome[:-1] != "rejected")


def eq_33(run: Run) -> Iterator[Inequality]:
    t, D, μ, η = run.trace, run.trace.reference, run.method.accept, run.method.reference.eta
    decrease = (1 - η) * μ * t.predicted
    yield Inequality(D[1:], (D - decrease)[:-1], premise=t.outcome[:-1] != "rejected")


def short_steps_succeed(run: Any) -> Iterator[Inequality]:
    t, μ, τ = run.trace, run.method.accept, min(cauchy_share(run), 0.5)
    σ, rejected = 2 * τ * (1 - μ) / (run.problem.lipschitz + t.model_norm), t.outcome == "rejected"
    yield Inequality(σ * t.gnorm, t.step_norm, premise=rejected)
    yield Inequality(t.radius[1:], run.method.radius.shrink * t.radius[:-1], premise=rejected[:-1])


def radius_kept(run: Run) -> Iterator[Inequality]:
    Δ, success = run.trace.radius, run.trace.outcome == "accepted"
    yield Inequality(Δ[:-1], Δ[1:], premise=success[:-1])


def few_successes(run: Run, τ: float | None = None) -> Iterator[Inequality]:
    t, μ, η = run.trace, run.method.accept, run.method.reference.eta
    τ, ε = τ or min(cauchy_share(run), 0.5), np.minimum.accumulate(t.gnorm)
    σ = 2 * τ * (1 - μ) / (run.problem.lipschitz + t.model_norm.max())
    δ = np.minimum(t.radius[0], run.method.radius.shrink * σ * ε)
    total = np.cumsum(t.outcome == "accepted") * (1 - η) * μ * τ * ε * δ
    yield Inequality(total, t.f[0] - run.problem.floor, premise=δ > 0)


def as_if_optimal(run: Run) -> Iterator[Inequality]:
    yield from few_successes(run, τ=0.5)


def theorem_2(run: Run) -> Iterator[Inequality]:
    t, H = run.trace, measures.hessian(run, measures.solution(run))
    k, e, e_next = measures.approach(run)
    a5 = (lengths(t.model_step + t.g) <= 1e-9 * t.gnorm)[k[-3:]].all()
    misfit = lengths(t.model_step - t.step @ H) / t.step_norm / np.linalg.norm(H)  # (43)
    middle, last = measures.thirds(e_next / e)
    yield Inequality(last, max(middle / 2, 1e-12), premise=a5 and measures.vanishes(misfit[k]))


def _theorem(name: str, statement: str, family: Family, runs: Any) -> Lemma:
    """The runs and the attack are for a check that a reader puts in its place."""
    return theorem(name, statement, family)._replace(
        runs=runs, family=family._replace(within=ANY_STEP), attack={"problems": SMOOTH}
    )


_BOUND = "τ‖g‖ min(Δ, ‖g‖/‖B‖)"
_FEW = "the number of successes with ‖g‖ ≥ ε is within the bound that the proof gives"
_inflated, _timid = near_misses.inflated(METHOD), near_misses.timid(METHOD)
# Chosen values of f come with a huge L, which empties the bounds that contain it, so these attacks name their problems.
_in_counts = partial(Lemma, proof=False, attack={"problems": SMOOTH, "runs": 300, "steps": 60})
_in_steps = partial(Lemma, family=FAMILY._replace(within=DEFINITE), proof=False, attack={"problems": SMOOTH})
_brief = {"problems": GROUND[:2], "runs": 50}

LEMMAS = (
    Lemma(Claim("Eq. 10", "D_k = η D_{k-1} + (1 − η) f_k", eq_10), _inflated),
    Lemma(Claim("Lemma 1", "f_{k+1} ≤ D_{k+1} ≤ D_k", between), _inflated),
    Lemma(Claim("Lemma 2", "f_k ≤ f_0", in_level_set), _inflated),
    Lemma(Claim("Eq. 17", f"f_{{k+1}} ≤ D_k − μ pred, where pred ≥ {_BOUND} by (11)", eq_17), lenient()),
    Lemma(Claim("Eq. 18", f"D_{{k+1}} ≤ D_k − μ{_BOUND}", eq_18), lenient(eta=0), proof=False, attack=_brief),
    Lemma(Claim("Eq. 33", f"D_{{k+1}} ≤ D_k − (1 − η) μ pred, where pred ≥ {_BOUND} by (11)", eq_33), lenient()),
    Lemma(
        Claim(
            "Lemma 3", "rejections end: each is of a step longer than σ‖g‖, and multiplies Δ by c1", short_steps_succeed
        ),
        near_misses.uncut(METHOD),
        smooth_runs,
        family=FAMILY._replace(within=ANY_STEP),
        proof=FAMILY._replace(within=ANY_STEP),
        attack={"problems": SMOOTH},
    ),
    Lemma(
        Claim("Theorem 1's last step", "Δ_{k+1} ≥ Δ_k after a success", radius_kept),
        replace(SHORT, steps=2),
        attack=_brief,
    ),
    Lemma(
        Claim("Last step, repaired", "Δ_{k+1} ≥ Δ_k after a success, with max(Δ, c2‖d‖) in (14)", radius_kept),
        replace(LEAKING, steps=2),
        partial(smooth_runs, True),
        family=REPAIRED,
    ),
    _theorem("Theorem 1", "liminf ‖g_k‖ = 0, for any step that meets (11)", FAMILY, lambda: [half_steps()]),
    _theorem(
        "Theorem 1, repaired", "liminf ‖g_k‖ = 0, with max(Δ, c2‖d‖) in (14)", REPAIRED, partial(smooth_runs, True)
    ),
    _in_steps(Claim("Eq. 11, τ = 1/2", f"the scaled Newton step has pred ≥ {_BOUND}", cauchy_decrease), _timid),
    _in_steps(Claim("Eq. 11, τ(κ)", f"pred ≥ {_BOUND} with τ = √κ/(1 + κ), κ = cond(B)", eq_11), _timid),
    _in_counts(
        Claim("Theorem 1, scaled Newton step", f"{_FEW} for an optimal step, τ = 1/2", as_if_optimal),
        SHORT,
        lambda: [flat_model(), flat_model("max")],
        family=FAMILY._replace(within=DEFINITE),
    ),
    _in_counts(
        Claim("Theorem 1, bounded κ", f"{_FEW}, for the scaled Newton step and a bounded cond(B)", few_successes),
        SHORT,
        smooth_runs,
        family=FAMILY._replace(within=Hypotheses("[0.1, 10]")),
    ),
    Lemma(
        Claim("Theorem 2", FALLING, theorem_2),
        near_misses.linear(METHOD),
        cache(lambda: measures.local_runs(METHOD)),
        "evidence",
    ),
)

"""The simple conic paper: its counterexample, its near misses, and what its theorem needs."""

from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

from ntrlib import papers, parts
from ntrlib.checks import check, converges, run
from ntrlib.problems.problem import bowl

PAPER = papers.load("simple-conic")
METHOD = PAPER.build()
lemmas, empirical = (import_module(f".{name}", PAPER.code.__package__) for name in ("lemmas", "empirical"))


def verdict(name, each):
    return check(PAPER.lemma(name).claim, [each]).verdict


def test_the_claims_on_our_own_model_cover_the_papers_ranges():
    assert lemmas.FAMILY.ranges == PAPER.about["ranges"]


@pytest.mark.parametrize("parameters", [{}, {"conic": False}, {"eta": 0.01, "mu": 0.2, "delta0": 5.0}])
def test_on_a_falling_exponential_x_escapes_while_the_other_claims_hold(parameters):
    slide = run(PAPER.build(**parameters), empirical.SLOPE, gtol=0, maxiter=100)
    assert slide.result.nit == 100 and slide.result.x[0] > 20 and empirical.escapes(slide)
    assert {verdict(name, slide) for name in ("Lemma 2", "Lemma 5", "Lemma 6, as proved")} == {"holds"}


def test_the_escape_owes_nothing_to_our_epsilon():
    far = replace(METHOD, model=parts.Conic(parts.Scalar(epsilon=1e-60)))
    assert run(far, empirical.SLOPE, gtol=0, maxiter=70).result.x[0] > 120


def test_a_run_that_converges_does_not_escape():
    basin = replace(empirical.SLOPE, fun=lambda x: np.cosh(x[0] - 5), jac=lambda x: np.sinh(x - 5))
    assert not empirical.escapes(run(METHOD, basin))


def test_on_the_near_miss_of_lemma_5_the_radius_vanishes_and_the_gradient_does_not():
    t = replace(PAPER.lemma("Lemma 5").control, steps=1000)().trace
    assert t.radius[-1] < 1e-6 and t.gnorm.min() > 0.5


def test_on_the_near_miss_of_lemma_6_the_reference_and_x_cycle():
    t = PAPER.lemma("Lemma 6, as proved").control().trace
    assert t.reference[-1] == pytest.approx(t.reference[-3]) and abs(t.reference[-1] - t.reference[-2]) > 0.05
    assert t.gnorm.min() == pytest.approx(0.4)


def test_theorem_7_needs_a_floor_under_the_radius():
    assert converges(replace(METHOD, radius=lemmas.Dwindling())).counterexample.kind == "the radius collapses"


def test_our_step_7_is_in_the_class_that_the_proofs_cover():
    for each in lemmas.runs()[:9]:
        t, rule = each.trace, METHOD.radius
        Δ, after, reach = t.radius[:-1], t.radius[1:], (t.gnorm / t.model_norm)[1:]
        least = np.minimum(np.where(t.ratio[:-1] >= rule.high, Δ, rule.damp * Δ), rule.damp * reach)
        assert np.where(t.outcome[:-1] == "accepted", after >= 0.999 * least, after == rule.damp * Δ).all()


class Freezing(parts.ReferenceRule):
    """(4) with η_k = 1 - 0.1 / (k + 1)², which lies in the printed range (0, 1)."""

    def first(self, start):
        return start.f, 0

    def after(self, state, trial):
        D, k = state
        return D - 0.1 / (k + 1) ** 2 * (D - trial.point.f), k + 1

    def value(self, state):
        return state[0]


def test_theorem_7_needs_a_weight_that_stays_away_from_1():
    """The curvature 1.75 is outside (ε, 1/ε), so γ is reset to half of it, and each full step takes x to -x."""
    problem = replace(bowl(x0=2.0), fun=lambda x: 0.875 * x @ x, jac=lambda x: 1.75 * x)
    fixed = replace(PAPER.build(delta0=4.0), model=parts.Conic(parts.Scalar(0.9, 0.875)))
    hops = run(replace(fixed, reference=Freezing()), problem, maxiter=50).trace
    assert run(fixed, problem).result.success and len(hops) == 50
    assert hops.gnorm.min() == pytest.approx(2.625) and hops.ratio.min() >= 0.25 - 1e-12

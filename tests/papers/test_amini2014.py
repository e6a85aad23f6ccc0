"""Amini and Ahookhosh: what our argument needs, and why nothing here decides the authors' theorems."""

from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

from ntrlib import papers, parts
from ntrlib.checks import NEVER_RISES, check, near_misses, run
from ntrlib.checks.faults import Distorted, Drifting, Inflated, Timid
from ntrlib.checks.measures import local_runs
from ntrlib.problems.problem import bowl

PAPER = papers.load("amini2014")
lemmas, empirical = (import_module(name, PAPER.code.__package__) for name in (".lemmas", ".empirical"))


def verdict(name, *runs):
    return check(PAPER.lemma(name).claim, runs).verdict


def test_the_family_has_the_ranges_of_the_folder_and_both_schedules():
    assert lemmas.FAMILY.ranges == PAPER.about["ranges"] | {"schedule": ["averaged", "gradient"]}


def test_the_monotone_twin_passes_the_three_theorems_too():
    twin = PAPER.build(eta0=0, memory=0)
    assert verdict("Global convergence", run(twin, "rosenbrock"), run(twin, "wood")) == "holds"
    assert verdict("Superlinear convergence", *local_runs(twin)) == "holds"
    assert verdict("Quadratic convergence", *local_runs(near_misses.newton(twin))) == "holds"


def test_every_claim_of_the_authors_hangs_on_a_gap():
    assert len(PAPER.about["places"]) == 4 and set(PAPER.about["places"]) <= set(PAPER.about["gaps"])


def test_from_a_scaled_start_the_problems_left_out_are_those_where_the_hybrid_ends_higher():
    found = empirical.with_scaled_start()
    left_out = np.isnan(found.ratios("hybrid", "standard", charged=True))
    assert 0 < left_out.sum() < 4 and found.higher()[left_out].tolist() == [[False, True]] * left_out.sum()


def test_the_averaged_weights_settle_at_two_thirds_of_the_first():
    assert empirical.weights(run(PAPER.build(eta0=0.6), "rosenbrock"))[-1] == pytest.approx(0.4)


@pytest.mark.parametrize("schedule", ["averaged", "gradient"])
def test_the_blend_rises_on_a_real_run_under_a_ceiling_that_does_not(schedule):
    each = run(PAPER.build(eta0=0.5, schedule=schedule), "rosenbrock")
    assert check(NEVER_RISES, [each]).verdict == "fails" and verdict("Window maximum", each) == "holds"


SOUND = replace(PAPER.build(memory=1), model=Distorted(parts.BFGS(), 0.5))  # its full step takes x to -x


@pytest.mark.parametrize(
    ("part", "lemma"),
    [
        ({"reference": Inflated(SOUND.reference)}, "Window maximum"),
        ({"radius": Drifting(parts.ShiGuo(), -0.9999)}, "Promised fall"),
        ({"step": Timid(share=1e-4)}, "Promised fall"),
    ],
    ids=["a reference below the window", "a radius as long as the step", "the Cauchy decrease"],
)
def test_our_theorem_needs(part, lemma):
    problem = bowl(floor=100.0)
    assert {verdict(name, run(SOUND, problem)) for name in (lemma, "Our theorem")} == {"holds"}
    stalled = run(replace(SOUND, **part), problem, maxiter=50, maxfev=np.inf)
    assert stalled.trace.gnorm.min() > 0.2
    assert {verdict(name, stalled) for name in (lemma, "Our theorem")} == {"fails"}


class Unfading(parts.WindowMax):
    """A window that never lets go of f_0."""

    def after(self, state, trial):
        return state


def test_our_theorem_needs_a_window_that_forgets():
    """f is x²/2 near 0, and flatter outside. The first step ends at -1, and the rest hop between -1 and 1."""
    huber = replace(
        bowl(x0=3.0),
        fun=lambda x: np.where(abs(x) < 2, x * x / 2, 2 * abs(x) - 2).sum(),
        jac=lambda x: x.clip(-2, 2),
        hess=lambda x: np.eye(1) / 2,
    )
    # The solver ends an exact cycle after 50 steps, so μ, ρ and N are such that the tolls exceed f_0 - f before then.
    fixed = replace(PAPER.build(mu=0.5, rho=0.9), model=parts.ExactHessian(), step=parts.Cauchy())
    sound, hops = (run(replace(fixed, reference=rule(0)), huber) for rule in (parts.WindowMax, Unfading))
    assert sound.result.success and hops.trace.gnorm.min() == pytest.approx(1)
    for name in "Fall per window", "Our theorem":
        assert (verdict(name, sound), verdict(name, hops)) == ("holds", "fails")


def test_on_their_near_misses_the_inner_loop_never_succeeds_and_x_never_settles():
    assert set(PAPER.lemma("Inner loop").control().trace.outcome) == {"rejected"}
    hops = replace(PAPER.lemma("Our theorem").control, steps=100)()
    assert hops.result.status.name == "STALLED" and hops.trace.x[:, 0] == pytest.approx((-1.0) ** np.arange(50))

"""Amini and Ahookhosh: what our argument needs, and why nothing here decides the authors' theorems."""

from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

from ntrlib import papers, parts
from ntrlib.checks import NEVER_RISES, check, converges, run
from ntrlib.checks.controls import near_misses
from ntrlib.checks.measures import local_runs

PAPER = papers.load("amini2014")
lemmas, empirical = (import_module(name, PAPER.code.__package__) for name in (".lemmas", ".empirical"))


def verdict(name, *runs):
    return check(PAPER.lemma(name).claim, runs).verdict


def test_the_family_has_the_ranges_of_the_folder_and_both_schedules():
    assert lemmas.FAMILY.ranges == PAPER.about["ranges"] | {"schedule": ["averaged", "gradient"]}


def test_the_monotone_twin_passes_the_three_theorems_too():
    twin = PAPER.build(eta0=0, memory=0)
    assert converges(twin).verdict == "proved"
    assert verdict("Superlinear convergence", *local_runs(twin)) == "holds"
    assert verdict("Quadratic convergence", *local_runs(near_misses.newton(twin))) == "holds"


def test_we_lack_the_text_of_every_claim_of_the_authors():
    assert len(PAPER.about["places"]) == 4 and set(PAPER.about["places"]) == set(PAPER.about["missing"])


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


class Unfading(parts.WindowMax):
    """A window that never lets go of f_0."""

    def after(self, state, trial):
        return state


class Fading(parts.ShiGuo):
    """A radius that does not start afresh at each point."""

    def after(self, state, trial, reach):
        return self.shrink * state


@pytest.mark.parametrize(
    ("part", "kind"), [({"reference": Unfading()}, "the method cycles"), ({"radius": Fading()}, "the radius collapses")]
)
def test_our_theorem_needs_a_window_that_forgets_and_a_radius_that_starts_afresh(part, kind):
    assert converges(replace(PAPER.build(), **part)).counterexample.kind == kind

"""Solves that need one clause of auto's stop each. `make test-clauses` shows that every clause has such a test."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
import scipy.sparse
from numpy import inf
from scipy.optimize import rosen, rosen_der

from benchmarks.hard_fits import digits, hard_fit
from ntrlib import METHODS, Status, minimize, parts
from ntrlib.auto.stop.state import State
from tests.solver import awkward as a

# What is needed: the function, its arguments, its seed, whether jac is given, and the most values of f.
JAC, NONE = True, False
NEEDS = {
    "a slope is judged uphill": (a.kinks, (4,), 1, JAC, inf),
    "noise is told from a kink": (a.noisy_bowl, (3, 1e-7), 5, JAC, inf),
    "a second look measures again": (a.noisy_bowl, (2, 1e-10), 0, JAC, inf),
    "a probe rises above the noise": (a.noisy_bowl, (2, 1e-7, 0), 2, JAC, inf),
    "only what has grown has run away": (a.noisy_bowl, (2, 1e-4), 2, JAC, inf),
    "only what moves along a level axis has run away": (a.far_minimum_beside_a_line, (), 2, JAC, inf),
    "zero is no size to have grown from": (a.large_answer, (1e4,), 4, NONE, inf),
    "a Hessian is not taught": (a.standard, ("gulf", 10, "hess"), 0, JAC, inf),
    "only a hidden axis makes f too coarse": (a.standard, ("gulf", 10), 0, JAC, inf),
    "a negligible slope is ignored": (a.line_of_minimisers, (3,), 0, JAC, inf),
    "a zero of f needs no remark": (a.line_of_minimisers, (1e5, 0), 4, JAC, inf),
    "a probe has a length where f is exactly zero": (a.zero_answer, (1,), 0, JAC, inf),
    "central differences do not crawl": (a.zero_answer, (3, 4), 0, NONE, 400),
    "a small variable gets small steps": (a.curve_fit, ("logistic growth", "in other units"), 5, NONE, 300),
    "a variable comes back from its plateau": (a.curve_fit, ("Gompertz", "ones"), 1, JAC, inf),
    "jac is not blamed for a failed step": (a.curve_fit, ("Hill", "ones"), 5, JAC, inf),
    "a probe by values has a length at zero": (a.flat_bottom, (2,), 3, NONE, inf),
    "noise is not sought beyond a flat bottom": (a.flat_bottom, (2,), 2, NONE, inf),
    "a zero of f is never too coarse": (a.flat_bottom, (2,), 5, NONE, inf),
    "the way back ends where f rises": (a.flat_bottom, (2,), 2, JAC, 16),
    "a probe stops at its aim": (a.flat_bottom, (2,), 0, JAC, inf),
    "a zero of f is no runaway": (a.flat_bottom, (45,), 1, JAC, inf),
    "a zero of f needs no second start": (a.flat_bottom, (45,), 1, NONE, 1850),
    "a probe's length is bisected": (a.plateau, (0,), 0, NONE, inf),
    "a probe goes downhill": (a.one_kink, (45,), 0, JAC, 250),
    "the diagonal is guessed inside the domain": (a.wall, (45, inf, -1), 2, JAC, 1550),
    "a pivot was found near x": (a.raised_valley, (2, 1e12), 1, NONE, 520),
    "differences get one look for each fall": (a.raised_valley, (2, 1e6), 1, NONE, inf),
    "a halved gain is headway": (a.raised_valley, (2, 1e15), 1, JAC, inf),
    "a higher point is not the best": (a.raised_valley, (2, 1e15), 0, NONE, inf),
    "a coarse f is named": (a.raised_valley, (2, 1e15), 5, NONE, inf),
    "the noise is stale once f has changed": (a.shifted_valley, (1e7,), 0, NONE, inf),
    "many variables keep their jac": (a.biased_gradient, (45, 0.01), 5, JAC, 400),
    "a dropped jac is named": (a.biased_gradient, (2, 0.001), 2, JAC, inf),
    "only differences get a regular look": (a.collapsing_amplitude, (1,), 0, JAC, inf),
    "a probe by values is sized by the noise": (a.noisy_bowl, (2, 1e-4), 1, NONE, 370),
    "a slope that is not finite is no gradient": (a.wall, (45, inf), 3, NONE, inf),
    "only the shortest probe shows a narrow valley": (a.raised_valley, (2, 1e12), 2, NONE, inf),
    "a probe by differences may be long": (a.wall, (45, inf), 1, NONE, inf),
    "a constant is named": (a.constant, (2, 0.0), 0, JAC, inf),
    "with jac no axis is hidden": (a.constant, (2, 1e12), 1, JAC, inf),
}
NEEDS_UNDER_GTOL = {
    "forward differences are kept while steps succeed": (a.far_minimum, (1e5, 0), 0, NONE, 85),
    "forward differences serve at first": (a.flat_bottom, (2,), 0, NONE, inf),
    "forward differences vouch for no small gradient": (a.brink, (), 0, NONE, inf),
    "forward differences are left when they fail": (a.standard, ("gulf", 10), 0, NONE, inf),
}


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


@pytest.mark.parametrize("need", NEEDS | NEEDS_UNDER_GTOL)
def test_an_awkward_function_comes_to_the_right_end(need):
    family, arguments, seed, with_jac, most_values = (NEEDS | NEEDS_UNDER_GTOL)[need]
    f, g, x0, is_right, second = family(np.random.default_rng(seed), *arguments)
    tol = 1e-6 if need in NEEDS_UNDER_GTOL else None
    result = minimize(f, x0, jac=g if with_jac else None, tol=tol, options={"maxfev": 4000}, **second or {})
    assert is_right(result), result.message
    assert result.nfev <= most_values


def wells(x):
    return (0.1 * x**2 + np.sin(3 * x)).sum()


def wells_gradient(x):
    return 0.2 * x + 3 * np.cos(3 * x)


CLIMBER = replace(METHODS["auto"], reference=parts.WindowMax())


def test_a_lower_well_that_was_left_behind_is_returned_to():
    seen = []
    result = minimize(wells, 6.0, jac=wells_gradient, method=CLIMBER, callback=seen.append)
    assert result.success and "return_to_best" in result.remedies and result.fun <= min(map(wells, seen))


def test_without_restarts_a_success_is_at_the_minimiser_that_was_measured():
    result = minimize(wells, 6.0, jac=wells_gradient, method=CLIMBER, options={"restarts": 0})
    assert result.success and set(result.remedies) <= {"use_curvature"}
    assert wells_gradient(result.x) == pytest.approx(0, abs=1e-5)


def well_before_a_plateau(x):
    return 1 + (np.tanh(5 * (x[0] - 1)) - 0.5) ** 2 + 10 * max(1 - x[0], 0)


def test_a_well_that_every_start_would_jump_is_found_on_the_way_back():
    result = minimize(well_before_a_plateau, -3.0)
    assert result.success and "leave_plateau" in result.remedies
    assert result.x == pytest.approx(1 + np.arctanh(0.5) / 5)


def test_without_restarts_a_plateau_is_named_and_not_left():
    result = minimize(well_before_a_plateau, -3.0, options={"restarts": 0})
    assert result.status is Status.DIVERGED and set(result.remedies) <= {"use_curvature"}


def test_a_saddle_too_shallow_to_show_nearby_is_left():
    def g(x):
        return np.array([2 * x[0], 4e-9 * x[1] * (x[1] ** 2 - 1)])

    result = minimize(lambda x: 1 + x[0] ** 2 + 1e-9 * (x[1] ** 2 - 1) ** 2, [3.0, 0.0], jac=g)
    assert "leave_saddle" in result.remedies and abs(result.x[1]) > 0.9


def test_a_saddle_is_left_under_ftol_too():
    result = minimize(
        lambda x: np.cosh(x[0]) + (x[1] ** 2 - 1) ** 2, [1.0, 0.0],
        jac=lambda x: np.array([np.sinh(x[0]), 4 * x[1] * (x[1] ** 2 - 1)]),
        hess=lambda x: scipy.sparse.diags([np.cosh(x[0]), 12 * x[1] ** 2 - 4]), options={"ftol": 1e-3},
    )  # fmt: skip
    assert result.success and result.fun < 1.01


def test_an_inflection_is_not_passed_into_where_jac_is_not_finite():
    def g(x):
        return 3 * x**2 + 4 * x**3 if x[0] > -1e-3 else [np.nan]

    result = minimize(lambda x: 1 + x[0] ** 3 + x[0] ** 4, 1.3, jac=g)
    assert "step_down" not in result.remedies and abs(result.x) < 2e-3


def test_a_look_that_fails_on_the_edge_of_the_domain_does_not_end_the_solve():
    result = minimize(lambda x: inf if x[0] < 1 else (x[0] - 3) ** 2 + np.hypot(1, 5e4 * (x[1] - 1) - 10), [1.0, 1.0])
    assert "fresh_radius" in result.remedies and result.success and result.x == pytest.approx([3, 1.0002])


def test_a_success_says_whether_f_fell_to_zero():
    to_zero, to_one = (
        minimize(lambda x, c: c + rosen(x), [-1.2, 1], (c,), jac=lambda x, c: rosen_der(x)) for c in (0, 1)
    )
    assert "has fallen to zero" in to_zero.message and "least within its precision" in to_one.message


def test_a_variable_that_single_precision_hides_is_no_success():
    result = minimize(lambda x: np.float32(1 + (x[0] - 1) ** 2 + 1e-9 * (x[1] - 3) ** 2), [3.0, 1.0])
    assert result.status is Status.UNRESOLVED_GRADIENT


def test_a_model_that_cannot_apply_its_inverse_is_not_asked_for_directions():
    method = replace(METHODS["auto"], model=parts.SR1(), step=parts.MoreSorensen(), radius=parts.Classical())
    result = minimize(rosen, [-1.2, 1], jac=rosen_der, method=method)
    assert result.success and result.x == pytest.approx(1)


def test_a_far_minimum_of_a_positive_f_is_not_taken_for_no_minimum():
    result = minimize(lambda x: 1 + (x[0] / 1e23 - 1) ** 2, 1.0, jac=lambda x: 2 * (x / 1e23 - 1) / 1e23, tol=1e-30)
    assert result.success and result.x == pytest.approx(1e23)


def test_under_gtol_a_dead_end_without_a_cause_keeps_its_status():
    def g(x):
        return 4 * (x - 1) ** 3 + 1e-12 * (2 + np.sin(1e9 * x)) * np.where(x < 1, -1, 1)

    assert minimize(lambda x: 1 + (x[0] - 1) ** 4, 3.0, jac=g, tol=0).status is Status.STALLED


@pytest.mark.parametrize(("options", "values"), [({}, 3), ({"forward": False}, 5), ({"restarts": 0}, 5)])
def test_forward_differences_can_be_declined(options, values):
    assert minimize(rosen, [-1.2, 1], options={"maxiter": 0, **options}).nfev == values


def test_under_gtol_a_long_step_that_fails_is_not_blamed_on_forward_differences():
    result = minimize(rosen, [-1.2, 1], tol=1e-6, options={"maxiter": 15})
    assert result.ntrial > result.nit and result.remedies == ()


def test_most_steps_are_spared_the_passes_over_x():
    with patch.object(State, "scale", autospec=True, side_effect=State.scale) as scale:
        result = minimize(lambda x: 1 + rosen(x), np.zeros(20), jac=rosen_der)
    assert result.success and scale.call_count < result.ntrial / 5


def test_a_fall_in_f_is_headway_while_the_gain_stands_still():
    for seed in 303, 307, 311:
        problem, answer = hard_fit("three decays", seed)
        result = minimize(problem.fun, problem.x0)
        assert result.success and digits(result.x, answer) >= 4

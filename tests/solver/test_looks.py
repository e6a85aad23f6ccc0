"""The stop of `auto` at points that a solve reaches seldom, or only by the luck of rounding."""

import numpy as np
import pytest

from ntrlib import Status
from ntrlib.auto.stop import dead_end, measuring, trigger
from ntrlib.auto.stop.probes import probe
from ntrlib.auto.stop.probes.gradients import GradientProbes
from ntrlib.auto.stop.probes.values import by_values
from ntrlib.auto.stop.state import WithoutJac
from ntrlib.auto.stop.verdict import verdict
from tests.solver.looks import measured, standing

BASIS = np.linalg.qr(np.random.default_rng(0).normal(size=(100, 100)))[0]


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


def finite_only(f):
    def checked(x):
        assert np.isfinite(x).all()
        return f(x)

    return checked


def quadratic(H):
    """Its minimum is near zero, with a slope in every direction there."""
    b = 1e-6 * H @ np.cos(np.arange(len(H)))
    return lambda x: 1 + b @ x + x @ H @ x / 2, lambda x: b + H @ x


@pytest.mark.parametrize("directions", [[[1, 0]], [[1, 0], [1, 0]], [[1, 0], [0, 0]]], ids=["one", "twice", "zero"])
def test_directions_that_do_not_span_the_space_give_no_certificate(directions):
    state = standing(finite_only(lambda x: 1 + x[1] ** 2), lambda x: [0, 2 * x[1]], [1, 1])
    assert GradientProbes(state.objective, state.scale(state.point)).along(np.array(directions, float)) is None


def test_a_direction_of_zero_is_not_probed_by_values():
    state = standing(finite_only(lambda x: 1 + x @ x), None, [1, 1])
    assert by_values(state.objective, state.differences, state.scale(state.point), np.diag([1.0, 0])) is None


@pytest.mark.parametrize("n", [2, 45])
def test_probes_that_leave_the_domain_give_no_certificate(n):
    assert measured(finite_only(lambda x: x @ x if x[0] >= 1 else np.inf), None, np.ones(n), start=2)[0] is None
    assert measured(lambda x: x @ x if x[0] == 1 else np.inf, lambda x: 2 * x, np.ones(n), start=1)[0] is None


def test_a_dead_end_with_no_gradient_and_no_rejected_step_has_no_cause():
    state = standing(finite_only(lambda x: x @ x), lambda x: 2 * x, [0, 0], start=1)
    assert dead_end.explain(state, np.ones(2), "unknown").message == "unknown"


@pytest.mark.parametrize(
    ("f", "x", "collapsed"),
    [
        (lambda x: x[0] - x[0] ** 2, 1e-20, True),
        (lambda x: x[0] - x[0] ** 2, 0, False),
        (lambda x: 1 + x[0] - x[0] ** 2, 1e-20, False),
        (lambda x: x[0] + x[0] ** 2, 1e-20, False),
    ],
    ids=["collapsed", "exactly zero", "f is not near zero", "f curves up"],
)
def test_only_a_variable_that_has_collapsed_loses_its_size(f, x, collapsed):
    assert measured(f, None, x, start=1)[0].oversized.any() == collapsed


def test_a_side_that_is_steeper_than_a_quartic_is_not_extrapolated():
    state = standing(lambda x: x[0] ** 2 + x[0] ** 10, None, 0.0, start=1)
    assert state.differences.section(state.point.x, 0.0, np.ones(1), 0.0).curvature == 4


def test_a_steep_wall_does_not_make_f_pass_for_zero():
    state = standing(lambda x: 1e20 * (x[0] - 1) ** 2 - 30, lambda x: 2e20 * (x - 1), 1 + 3e-10, start=1 + 1e-9)
    state.first = state.first._replace(x=np.zeros(1))
    assert state.point.f < -20 and not state.scale(state.point).at_zero


def test_a_point_with_much_to_gain_is_not_put_down_to_a_coarse_f():
    state = standing(lambda x: 1 + (x[0] - 1) ** 2, None, 1.1, start=3)
    assert "Newton's would gain 1e-02" in verdict(state, measuring.certify(state)).message


def test_a_user_who_passed_jac_is_not_told_to_pass_it():
    state = standing(lambda x: 1e15 + (x[0] - 1) ** 2, lambda x: 2 * (x - 1), 1.1, start=30)
    halt = verdict(state, measuring.certify(state))
    assert halt.status is Status.RADIUS_COLLAPSED and "jac" not in halt.message


def test_once_jac_is_dropped_no_step_is_taken_on_its_gradient():
    state = standing(lambda x: 1 + (x[0] - 1) ** 2, lambda x: 2 * (x - 1) + 0.1, 1.0, start=3)
    assert not trigger.time_to_look(state)
    state.follow(WithoutJac("do_without_jac", state.point))
    assert state.by_differences and trigger.time_to_look(state)


def test_the_last_curvatures_cost_nothing_while_they_lead_to_the_minimiser():
    state = standing(lambda x: np.cosh(x[0] - 1), lambda x: np.sinh(x - 1), 1 + 5e-5, start=3)
    state.take(measuring.certify(state))
    state.point = state.objective.point(np.array([1 + 1e-5]))
    spent, again = state.objective.nfev, measuring.certify(state)
    assert state.objective.nfev == spent and again.gain == pytest.approx(5e-11, rel=1e-3, abs=0) and not again.final


def test_among_many_variables_the_curvatures_of_a_few_directions_are_not_used_again():
    certificate, objective = measured(*quadratic(np.eye(100)), np.zeros(100), start=1)
    assert not certificate.serves(objective.point(np.full(100, 1e-6)))


def test_among_many_variables_one_probe_does_for_a_diagonal_hessian():
    certificate, _ = measured(*quadratic(np.diag(np.logspace(0, 4, 100))), np.zeros(100), start=1)
    assert len(certificate.axes) == 1


def test_among_many_variables_the_probes_are_few_and_mostly_of_the_right_length_at_once():
    H = BASIS * np.logspace(0, 6, 100) @ BASIS.T
    b = 1e-4 * BASIS.sum(axis=1)
    certificate, objective = measured(lambda x: 1 + b @ x + x @ H @ x / 2, lambda x: b + H @ x, np.zeros(100), 1)
    assert len(certificate.axes) == 20 and objective.nfev <= 30


def test_among_many_variables_a_good_model_shortens_the_look(model):
    H = BASIS * np.logspace(0, 3, 100) @ BASIS.T
    state = standing(*quadratic(H), np.zeros(100), start=1)
    exact = model(state.point.g, H)
    exact.solve = lambda v: np.linalg.solve(H, v)
    unaided, aided = (probe(state.objective, state.differences, state.scale(state.point), m) for m in (None, exact))
    assert len(aided.axes) <= 3 < len(unaided.axes)

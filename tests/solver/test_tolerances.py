"""A test on either side of each tolerance of the stop. `make test-tolerances` shows that they bite."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ntrlib import Status, minimize
from ntrlib.auto.stop.trigger import failed_suspiciously
from ntrlib.parts import Trial
from tests.solver.looks import measured, standing


def bowl(curvature, floor=1.0):
    return lambda x: floor + curvature * (x[0] - 1) ** 2, lambda x: 2 * curvature * (x - 1)


@pytest.mark.parametrize(("gain", "final"), [(1e-13, True), (1e-11, False)])
def test_a_success_leaves_a_negligible_share_of_f(gain, final):
    assert measured(*bowl(1e4), 1 + math.sqrt(gain / 1e4))[0].final == final


@pytest.mark.parametrize(("distance", "final"), [(1e-7, True), (1e-5, False)])
def test_a_variable_that_hardly_matters_to_f_must_still_be_near(distance, final):
    assert measured(*bowl(1e-4), 1 + distance, start=-200)[0].final == final


@pytest.mark.parametrize(("constant", "success"), [(1e10, True), (3e11, True), (1e13, False)])
def test_a_coarse_f_places_x_roughly_or_is_no_success(constant, success):
    result = minimize(lambda x: constant + (x[0] - 1) ** 2, [-30.0])
    assert result.success == success
    assert result.x == pytest.approx(1, abs=1e-3) if success else result.status is Status.UNRESOLVED_GRADIENT


@pytest.mark.parametrize(("distance", "final"), [(2e-10, True), (2e-8, False)])
def test_a_zero_of_f_is_approached_to_nine_digits(distance, final):
    assert measured(*bowl(1, floor=0), 1 + distance)[0].final == final


def test_a_loss_that_falls_for_ever_ends_where_its_residuals_are_rounding():
    result = minimize(lambda x: np.exp(-x[0]), 0.0, jac=lambda x: -np.exp(-x))
    assert result.success and 2e-33 < result.fun < 1e-31 and "x[0] from 0" in result.message


@pytest.mark.parametrize(
    ("length", "predicted", "suspicious"), [(1e-6, 1, True), (1e-4, 1, False), (1, 1e-7, True), (1, 1e-5, False)]
)
def test_only_a_short_or_slight_step_that_fails_raises_suspicion(length, predicted, suspicious):
    state = standing(*bowl(1), 1.01, start=1.01)
    point = state.point
    trial = Trial(point, point.f, length, np.array([-length]), length, predicted, 2.0, -1.0, False, point)
    assert failed_suspiciously(state, trial) == suspicious


def test_a_probe_is_long_enough_for_the_noise_and_short_enough_for_the_curvature():
    rng = np.random.default_rng(0)
    for _ in range(10):
        certificate, _ = measured(lambda x: np.cosh(30 * (x[0] - 1)) + 1e-5 * rng.uniform(-1, 1), None, 1, 0.8, 4e-5)
        assert certificate.diagonal == pytest.approx(900, rel=0.01)
        well, _ = measured(lambda x: -1 / (1 + (30 * (x[0] - 1)) ** 2) + 1e-6 * rng.uniform(-1, 1), None, 1, 0.8, 4e-6)
        assert well.diagonal == pytest.approx(1800, rel=0.01)


def test_a_curved_valley_is_not_taken_for_a_stiff_one():
    def f(x):
        return 1 + (x[0] - x[1] ** 2) ** 2 + 1e-11 * (x[1] - 1) ** 2

    def g(x):
        return 2 * (x[0] - x[1] ** 2) * np.array([1, -2 * x[1]]) + [0, 2e-11 * (x[1] - 1)]

    certificate, _ = measured(f, g, [1, 1], start=3)
    assert certificate.curvatures[1] / certificate.axes[1, 1] ** 2 == pytest.approx(2e-11, rel=0.05, abs=0)


def test_noise_is_found_where_only_a_part_of_f_has_single_precision():
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=(200, 5)).astype("f"), rng.normal(2, size=200).astype("f")
    result = minimize(lambda x: float(((A @ x.astype("f") - b) ** 2).sum()) + x @ x, np.ones(5))
    assert result.success
    assert_allclose(result.x, np.linalg.solve(A.T @ A + np.eye(5), A.T @ b), atol=1e-3)


def test_a_probe_goes_far_to_see_a_slight_curvature_but_keeps_the_sign_of_x():
    calls = []
    certificate, _ = measured(lambda x: calls.append(x[0]) or 1 + 1e-13 * (x[0] - 1) ** 2, None, 1, start=2)
    assert certificate.diagonal == pytest.approx(2e-13, rel=0.03, abs=0) and min(calls) > 0


def test_the_shortest_probe_outgrows_rounding_and_fits_a_peak_at_a_unix_time():
    for a in np.linspace(0.11, 0.77, 7):
        certificate, _ = measured(
            lambda x, a=a: (x[0] / 3 - a) ** 2, lambda x, a=a: 2 * (x / 3 - a) / 3, 3 * a + 4e-16, 5
        )
        assert certificate.diagonal == pytest.approx(2 / 9, rel=3e-4)
    peak, _ = measured(lambda x: -np.exp(-(((x[0] - 1.7e9) / 0.1) ** 2)), None, 1.7e9, start=1.7e9 + 0.1)
    assert peak.diagonal == pytest.approx(200, rel=0.01)


def test_among_many_variables_the_probes_go_on_until_they_explain_the_gradient():
    curvatures, slopes = np.resize([1.0, 1e-2, 1e-4, 1e-6], 100), np.resize([1, 0.3, 0.1, 1e-3], 100)
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(100, 100)))[0]
    H, b = basis * curvatures @ basis.T, 1e-6 * basis @ slopes
    certificate, _ = measured(lambda x: 1 + b @ x + x @ H @ x / 2, lambda x: b + H @ x, np.zeros(100), start=1)
    assert certificate.gain > 0.1 * b @ np.linalg.solve(H, b) / 2
    H = basis * np.linspace(1, 2, 100) @ basis.T  # here each probe cuts the residual severalfold
    assert len(measured(lambda x: 1 + b @ x + x @ H @ x / 2, lambda x: b + H @ x, np.zeros(100), 1)[0].axes) <= 7


@pytest.mark.parametrize(("move", "serves"), [(1e-5, True), (1e-3, False)])
def test_a_curvature_is_used_again_only_nearby(move, serves):
    certificate, objective = measured(*bowl(1), 1.001)
    assert certificate.serves(objective.point(np.array([1.001 - move]))) == serves


@pytest.mark.parametrize(("curvature", "searched"), [(5e-5, True), (5e-3, False)])
def test_only_a_variable_that_hardly_bends_f_is_taken_back(curvature, searched):
    calls = []

    def both(x):
        calls.append(x[1])
        return 1 + (x[0] - 1) ** 2 + curvature * (x[1] - 1) ** 2, 2 * (x - 1) * [1, curvature]

    assert minimize(both, [3.0, 0.3], jac=True).success
    assert np.isclose(calls, 0.65, rtol=1e-5).any() == searched


@pytest.mark.parametrize(("distance", "named"), [(1e2, False), (1e4, True)])
def test_a_failure_names_a_variable_that_has_come_far(distance, named):
    result = minimize(lambda x: 1e6 - x[0] if x[0] < distance else np.nan, 1.0, jac=lambda x: [-1.0])
    assert not result.success and ("come far: x[0] from 1" in result.message) == named


def test_a_far_minimum_is_found_and_a_slope_without_one_is_soon_left():
    result = minimize(lambda x: x[0] * (x[0] / 2e19 - 1), 0.0, jac=lambda x: x / 1e19 - 1)
    assert result.success and result.x == pytest.approx(1e19)
    result = minimize(lambda x: -x[0], 0.0, jac=lambda x: [-1.0])
    assert result.status is Status.DIVERGED and result.x < 2e21

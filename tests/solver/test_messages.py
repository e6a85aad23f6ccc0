"""A success is true, a failure names only a cause that was measured, and what a user sets is honoured."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import least_squares, rosen, rosen_der

from benchmarks.fits import fit
from benchmarks.hard_fits import digits, hard_fit
from ntrlib import METHODS, Options, Status, minimize
from tests.solver.awkward import complex_step

RNG = np.random.default_rng(0)
A, NOISE = RNG.normal(size=(50, 3)), RNG.normal(size=100)
B = A @ [1, 2, 3] + NOISE[:50]


@pytest.fixture(params=[True, False], ids=["jac", "differences"])
def solve(request):
    """Given the complex step's gradient or another, or none."""

    @np.errstate(all="ignore")
    def run(f, x0, g=None, **settings):
        g = g or complex_step(f)
        return minimize(f, x0, jac=g if request.param else None, **settings)

    run.exact = request.param
    return run


def test_a_valley_without_a_floor_seems_unbounded(solve):
    def g(x):
        return np.array([x[0] - 1, -((x[0] - 1) ** 2)]) * np.exp(-2 * x[1]) + [0, 1]

    def f(x):
        return (x[0] - 1) ** 2 * np.exp(-2 * x[1]) / 2 + x[1]

    result = solve(f, [0, 0], g)
    assert "unbounded" in result.message and "x[1]" in result.message and not result.success
    # Differences lose the slope along so narrow a valley, and rounding decides whether f is seen to fall still.
    assert result.status is Status.DIVERGED or (not solve.exact and "too narrow" in result.message)
    assert not solve(lambda x: 1000 + f(x), [0, 0], g).success
    for x0 in np.random.default_rng(1).normal(size=(4, 2)):  # one rounding in x[0] comes to outweigh all the fall
        result = solve(f, x0, g, options={"maxfev": 1500 if solve.exact else 3000})
        assert not result.success and result.fun < -30 and "unbounded" in result.message


@pytest.mark.parametrize("tol", [None, 1e-6])
@pytest.mark.parametrize("f", [lambda x: -((x - 3) ** 2).sum(), lambda x: -x.sum(), lambda x: -np.exp(x).sum()])
def test_a_forgotten_minus_is_soon_named(solve, f, tol):
    result = solve(f, [0, 0], tol=tol)
    assert not result.success and "unbounded" in result.message and (result.nfev < 300 or result.fun < -1e300)


def test_a_papers_method_uses_its_budget_and_then_names_the_forgotten_minus():
    result = minimize(lambda x: -x.sum(), [0, 0], jac=lambda x: [-1, -1], method="ye2018")
    assert result.status is Status.MAXITER and "unbounded" in result.message


@pytest.mark.parametrize("floor", [0, 1])
def test_a_minimum_at_infinity_names_its_variable(solve, floor):
    result = solve(lambda x: floor + (x[0] - 1) ** 2 + 1 / (1 + x[1] ** 2), [0, 2])
    assert "ran away, x[1] from 2" in result.message and "x[0]" not in result.message
    assert not result.success or result.fun < 1e-30


def test_a_line_of_minimisers_far_from_the_start_is_no_runaway(solve):
    design, prices = np.column_stack([np.ones(50), A[:, 0] > 0, A[:, 0] <= 0, A[:, 1]]), 3e5 + 1e5 * B
    result = solve(lambda x: ((design @ x - prices) ** 2).sum(), np.ones(4))
    assert result.success and "hardly changes" in result.message
    assert_allclose(design @ result.x, design @ np.linalg.lstsq(design, prices, rcond=None)[0], rtol=1e-5)


@pytest.mark.parametrize(("date", "width"), [(2459000.5, 0.05), (1.7e9, 10), (1.7e9, 0.05)])
def test_a_narrow_peak_at_a_large_offset(solve, date, width):
    t = date + width * np.linspace(-6, 6, 100)

    def residuals(p, t=t):
        return (p[0] * np.exp(-(((t - p[1]) / p[2]) ** 2) / 2) - data) / 0.1

    data = 10 * np.exp(-(((t - date) / width) ** 2) / 2) + 0.1 * NOISE
    centred = least_squares(residuals, [10, 0, width], args=(t - date,), xtol=1e-14, ftol=1e-14, x_scale="jac").x
    result = solve(lambda p: (residuals(p) ** 2).sum(), [8, date + 0.4 * width, 1.4 * width])
    assert result.success and result.nfev <= (45 if solve.exact else 300)
    assert_allclose((result.x - [0, date, 0] - centred) / [10, width, width], 0, atol=2e-5)


@pytest.mark.parametrize("settings", [{}, {"tol": 1e-6}, {"method": "amini2014"}])
def test_a_kink_is_not_blamed_on_the_gradient(settings):
    result = minimize(lambda x: abs(A @ x - B).sum(), np.zeros(3), jac=lambda x: np.sign(A @ x - B) @ A, **settings)
    assert not result.success and "not smooth" in result.message and "jac" not in result.message
    assert result.status is not Status.WRONG_GRADIENT


@pytest.mark.parametrize(
    "pit", [lambda u: np.log(u * u + 1e-300), lambda u: (u * u + 1e-300) ** 0.25], ids=["a pole", "a cusp"]
)
def test_a_narrow_pit_is_not_blamed_on_the_gradient(solve, pit):
    result = solve(lambda x: pit(x[0]) + x[1] ** 2, [1.7, 2.3])
    assert result.status is not Status.WRONG_GRADIENT and "jac" not in result.message and abs(result.x[0]) < 1e-6


@pytest.mark.parametrize("height", [1e10, np.inf, np.nan])
def test_a_wall_is_named(solve, height):
    result = solve(
        lambda x: height if x[0] < 0 else (x[0] + 1) ** 2 + (x[1] - 2) ** 2, [1, 0], lambda x: 2 * (x - [-1, 2])
    )
    assert not result.success and "wall" in result.message and "change of variable" in result.message


def test_a_probe_that_a_wall_cuts_short_shows_no_level_floor():
    def f(x):
        return 1e10 if x[0] < 0 else (x[0] + 1) ** 2 + (x[1] - 2) ** 2

    starts = np.random.default_rng(0).normal([1, 0], 0.1, (60, 2))
    assert sum(minimize(f, x0).success for x0 in starts) <= 2  # about one in a hundred still ends in a success


def test_a_biased_gradient_gives_no_success_where_it_vanishes():
    result = minimize(lambda x: 1 + rosen(x), [-1.2, 1], jac=lambda x: rosen_der(x) + np.array([0.1, 0]))
    assert "check jac" in result.message and (not result.success or np.allclose(result.x, 1))


def test_a_real_number_of_complex_type_is_accepted():
    H = (A[:3] + 1j * A[3:6]) @ (A[:3] + 1j * A[3:6]).conj().T

    def energy(x):
        return np.vdot(v := x[:3] + 1j * x[3:], H @ v) / (x @ x)

    assert minimize(energy, np.arange(6.0)).fun == pytest.approx(np.linalg.eigvalsh(H)[0])
    assert minimize(lambda x: x @ x, [1.0], jac=lambda x: 2 * x + 1e-17j).success
    for f, g in (lambda x: x @ x + 1e-6j, None), (lambda x: 1e-20j, None), (lambda x: x @ x, lambda x: 2 * x + 1e-6j):
        with pytest.raises(ValueError, match="real"):
            minimize(f, [1.0], jac=g)


@pytest.mark.parametrize("tol", [None, 1e-6])
def test_after_a_success_the_last_call_is_at_x(solve, tol):
    calls = []
    result = solve(lambda x: calls.append(x) or rosen(x), [-1.2, 1], lambda x: calls.append(x) or rosen_der(x), tol=tol)
    assert result.success
    assert_array_equal(calls[-1], result.x)


@pytest.mark.parametrize("stored", [lambda o: o, copy.deepcopy, lambda o: pickle.loads(pickle.dumps(o))])
def test_a_tolerance_that_equals_the_default_is_honoured(stored):
    def steps(options, **given):
        method = replace(METHODS["auto"], options=replace(stored(options), maxiter=50))
        return method(lambda x: 1e-18 * (x[0] - 3) ** 2, 0.0, jac=lambda x: 2e-18 * (x - 3), **given).nit

    unset = METHODS["auto"].options
    assert steps(replace(unset, gtol=1e-6)) == steps(Options(gtol=1e-6, scale_free=True)) == 0 < steps(unset)
    assert steps(replace(METHODS["ye2018"].options, scale_free=True)) and steps(Options(gtol=1), scale_free=True)


@pytest.mark.parametrize("near", [False, True], ids=["from afar", "from the solution"])
def test_hess_inv_has_the_curvature_that_was_measured(solve, near):
    design = A * [1, 30, 0.1] + 1
    x0 = np.linalg.lstsq(design, B, rcond=None)[0] * near
    result = solve(lambda x: ((design @ x - B) ** 2).sum() / 2, x0)
    assert_allclose(np.diag(result.hess_inv), np.diag(np.linalg.inv(design.T @ design)), rtol=0.01)


@pytest.mark.parametrize("n", [3, 3000])
def test_hess_inv_is_linear_on_complex_vectors(n):
    inverse, v = minimize(lambda x: np.cosh(x).sum(), np.linspace(1, 2, n), jac=np.sinh).hess_inv, np.arange(n)
    assert_allclose(inverse @ ((2 + 3j) * v), (2 + 3j) * (inverse @ v), atol=1e-9)


@pytest.mark.parametrize(
    ("f", "x0", "least"),
    [
        (lambda x: x[0] ** 2 + (x[1] ** 2 - 1) ** 2, [3, 0], 0),
        (lambda x: (x[0] * x[1] - 1) ** 2, [0, 0], 0),
        (lambda x: np.cos(x).sum(), [0, 0], -2),
    ],
    ids=["a ridge", "a product", "a maximum"],
)
def test_a_saddle_is_left_without_a_hessian(solve, f, x0, least):
    result = solve(f, x0)
    assert result.success and result.fun == pytest.approx(least, abs=1e-12)


@pytest.mark.parametrize("constant", [0, 1])
def test_an_inflection_is_passed(solve, constant):
    result = solve(lambda x: constant + x[0] ** 3 + x[0] ** 4, [1.3])
    assert result.success and result.x == pytest.approx(-0.75, rel=1e-5)


def test_a_level_valley_is_followed_back_to_where_it_falls():
    problem = fit("Hill", 2)  # from all ones its slope grows until the curve is a step
    with np.errstate(all="ignore"):
        near, far = (minimize(problem.fun, x0, jac=problem.jac) for x0 in ([100, 2, 1.5], np.ones(3)))
    assert far.success
    assert_allclose(far.x, near.x, rtol=1e-5)


@pytest.mark.parametrize("noise", [0, 0.1])
def test_many_variables_of_unlike_size(solve, noise):
    design = np.random.default_rng(0).normal(size=(100, 45)) * np.logspace(0, 2, 45)
    data = design @ np.logspace(0, -2, 45) + noise * NOISE
    result = solve(lambda x: ((design @ x - data) ** 2).sum(), np.zeros(45), lambda x: 2 * (design @ x - data) @ design)
    assert result.success and "of 45 directions" in result.message
    assert_allclose(result.x, np.linalg.lstsq(design, data, rcond=None)[0], rtol=1e-4)


def test_among_many_variables_the_noise_is_not_measured_anew_as_a_few_move():
    result = minimize(lambda x: 1e7 + rosen(x), np.resize([-1.2, 1], 500), jac=rosen_der, options={"maxiter": 100})
    assert 1 < result.nfev - result.ntrial < 20


def test_two_decays_that_start_alike_are_told_apart():
    t = np.linspace(0, 20, 30)

    def residuals(p):
        return p[0] * np.exp(-p[1] * t) + p[2] * np.exp(-p[3] * t) - 800 * np.exp(-1.5 * t) - 150 * np.exp(-0.1 * t)

    def both(p):
        (a, k), r = p.reshape(2, 2).T[:, :, None], residuals(p)
        return r @ r, 2 * np.column_stack([np.exp(-k * t) @ r, -a * t * np.exp(-k * t) @ r]).ravel()

    with np.errstate(over="ignore", invalid="ignore"):
        result = minimize(both, np.ones(4), jac=True)
    assert result.success
    assert_allclose(sorted(result.x), [0.1, 1.5, 150, 800], rtol=1e-6)


def test_a_decay_to_a_floor_from_all_ones(solve):
    t = np.linspace(0, 200, 30)
    result = solve(lambda p: ((p[0] * np.exp(-p[1] * t) + p[2] - 5000 * np.exp(-0.03 * t) - 200) ** 2).sum(), [1, 1, 1])
    assert result.success
    assert_allclose(result.x, [5000, 0.03, 200], rtol=1e-4)


@pytest.mark.parametrize(("family", "seed"), [("two close decays", 1), ("three decays", 2), ("four decays", 0)])
def test_an_ill_conditioned_fit_gets_four_digits(solve, family, seed):
    problem, answer = hard_fit(family, seed)
    result = solve(problem.fun, problem.x0, problem.jac)
    assert result.success and digits(result.x, answer) >= 4


def test_an_amplitude_that_collapses_after_a_huge_start_is_no_zero_of_f(solve):
    problem, answer = hard_fit("Arrhenius with an offset", 202)  # f starts at 1e62
    for change in 0, *np.random.default_rng(0).normal(size=(12, 3)) * np.geomspace(0.1, 1e-12, 12)[:, None]:
        result = solve(problem.fun, problem.x0 * (1 + change), problem.jac, options={"maxfev": 3000})
        if result.success or solve.exact:
            assert result.success and digits(result.x, answer) >= 4
        else:  # differences need more than this budget to climb out again
            assert result.status is Status.MAXFEV and result.fun < 1e5


@pytest.mark.parametrize(("family", "seed"), [("rational through zero", 0), ("two decays to a floor", 15)])
def test_a_valley_that_runs_to_infinity_is_no_success(family, seed):
    problem, answer = hard_fit(family, seed)
    with np.errstate(all="ignore"):
        result = minimize(problem.fun, problem.x0, jac=problem.jac, options={"restarts": 0})
    assert digits(result.x, answer) >= 4 if result.success else "ran away" in result.message

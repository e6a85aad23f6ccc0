"""`auto` with default tolerances: it ends at the minimiser, promptly, whatever the units and the precision of f."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from numpy.testing import assert_allclose
from scipy.optimize import OptimizeWarning, rosen, rosen_der, rosen_hess

from ntrlib import METHODS, Status, minimize, parts

START = np.array([-1.2, 1.0])
RNG = np.random.default_rng(0)
DESIGN = RNG.normal(size=(200, 5))
EXACT = DESIGN @ RNG.normal(size=5)
NOISY = EXACT + 0.3 * RNG.normal(size=200)
YEARS = np.linspace(1990, 2020, 200)


def least_squares(A, b, dtype=float):
    """The function, its gradient, a start and the minimiser."""
    sizes = abs(A).max(axis=0)
    solution, A, b = np.linalg.lstsq(A / sizes, b, rcond=None)[0] / sizes, A.astype(dtype), b.astype(dtype)
    return (
        lambda x: ((A @ x.astype(dtype) - b) ** 2).sum(),
        lambda x: 2 * A.T @ (A @ x.astype(dtype) - b),
        np.zeros(len(solution)),
        solution,
    )


def quadratic(curvatures, solution):
    c, solution = np.array(curvatures), np.array(solution)
    return lambda x: c @ (x - solution) ** 2, lambda x: 2 * c * (x - solution), 0 * solution, solution


def bell(x):
    return np.exp(-(x - 1) @ (x - 1))


CASES = {
    "a parabola": quadratic([1.0], [3.0]),
    "a valley": (rosen, rosen_der, START, 1),
    "a fit": least_squares(DESIGN, NOISY),
    "a perfect fit": least_squares(DESIGN, EXACT),
    # Each of these fools a test that is relative to f0, to g0 or to f, or one that believes the model.
    "a huge start": (lambda x: np.cosh(x - 1).sum(), lambda x: np.sinh(x - 1), [60.0, 3.0], 1),
    "a large constant": (lambda x: 1e6 + rosen(x), rosen_der, START, 1),
    "a start on a plateau": (lambda x: -bell(x), lambda x: 2 * (x - 1) * bell(x), [4.0, 3.5], 1),
    "a soft variable behind a stiff one": quadratic([1e10, 1], [1.0, 2.0]),
    "a variable that has far to go": quadratic([1e18, 1], [1.0, 1e9]),
    "tiny variables": (lambda x: rosen(1e7 * x), lambda x: 1e7 * rosen_der(1e7 * x), START / 1e7, 1e-7),
    "unlike columns": least_squares(DESIGN * [1, 1e3, 1e-3, 1, 1e-6], NOISY),
    "nearly parallel columns": least_squares(np.vander(YEARS, 2), 0.3 * (YEARS - 2000) + NOISY),
}  # fmt: skip


@pytest.mark.parametrize("exact", [True, False], ids=["jac", "differences"])
@pytest.mark.parametrize("case", CASES)
def test_the_minimiser_is_reached_at_one_cost_in_any_units(case, exact):
    f, g, x0, solution = CASES[case]
    costs = []
    for unit in 1.0, 2.0**-60, 2.0**60:
        jac = (lambda x, unit: unit * g(x)) if exact else None
        with np.errstate(over="ignore"):
            result = minimize(lambda x, unit: unit * f(x), x0, args=unit, jac=jac)
        assert result.success and "gtol" not in result.message
        assert_allclose(result.x, solution, rtol=1e-5 if exact else 1e-3)
        costs.append(result.nfev)
    assert max(costs) <= 1.1 * min(costs)


def test_a_users_gtol_is_absolute():
    f, g = (lambda x: 1e-18 * (x[0] - 3) ** 2), (lambda x: 2e-18 * (x - 3))
    variant = replace(METHODS["auto"], options=replace(METHODS["auto"].options, gtol=1e-8))
    for setting in {"tol": 1e-6}, {"options": {"gtol": 1e-6}}, {"method": variant}, {"method": "ye2018"}:
        result = minimize(f, 0.0, jac=g, **setting)
        assert result.success and result.nit == 0 and "gtol" in result.message
    assert minimize(f, 0.0, jac=g).x == pytest.approx(3)


@pytest.mark.parametrize("data", [NOISY, EXACT], ids=["noisy", "exact"])
def test_single_precision_ends_promptly(data):
    f, g, x0, solution = least_squares(DESIGN, data, np.float32)
    result = minimize(f, x0, jac=g)
    assert result.success and "precision" in result.message and result.nfev <= 35
    assert_allclose(result.x, solution, atol=3e-5)
    assert not minimize(f, x0, jac=g, tol=1e-9).success


@pytest.mark.parametrize("n", [5, 20])
def test_single_precision_without_a_gradient(n):
    f, _, x0, solution = least_squares(np.random.default_rng(n).normal(size=(200, n)), NOISY, np.float32)
    result = minimize(f, x0)
    assert result.success and result.nfev < 90 * n
    assert_allclose(result.x, solution, atol=1e-3)


def test_differences_resolve_a_peak_narrower_than_their_usual_step():
    t, solution = np.linspace(6.4e-7, 6.7e-7, 60), np.array([1e4, 6.56e-7, 3e-9, 200])

    def peak(p):
        return p[0] * np.exp(-(((t - p[1]) / p[2]) ** 2)) + p[3]

    result = minimize(lambda p: ((peak(p) - peak(solution)) ** 2).sum(), [8e3, 6.55e-7, 4e-9, 0])
    assert result.success
    assert_allclose(result.x, solution, rtol=1e-5)


@pytest.mark.parametrize("constant", [0, -102.0], ids=["plain", "f is zero at zero"])
def test_a_tiny_start_that_stands_for_zero(constant):
    result = minimize(lambda x: constant + 1 + (x - 1) ** 2 @ [1, 100], [1e-12, 1e-12])
    assert result.success
    assert_allclose(result.x, 1, rtol=1e-5)


@pytest.mark.parametrize("exact", [True, False], ids=["jac", "differences"])
def test_a_start_near_the_solution_with_parameters_of_unlike_size(exact):
    t, solution = np.linspace(0, 3e6, 40), np.array([1e6, 1e-6, 3e4])

    def curve(p):
        return p[0] * np.exp(-p[1] * t) + p[2]

    def slopes(p):
        return np.array([np.exp(-p[1] * t), -p[0] * t * np.exp(-p[1] * t), t**0]).T

    basis, noise = np.linalg.qr(slopes(solution))[0], 1e3 * NOISY[:40]
    data = curve(solution) + noise - basis @ (noise @ basis)  # noise that leaves the minimiser where it is
    jac = (lambda p: 2 * (curve(p) - data) @ slopes(p)) if exact else None
    x0 = solution * (1 + 1e-6 * np.array([1, -2, 3]))
    with np.errstate(over="ignore"):
        result = minimize(lambda p: ((curve(p) - data) ** 2).sum(), x0, jac=jac)
    assert result.success
    assert_allclose(result.x, solution, rtol=3e-7)


@pytest.mark.parametrize(
    "f",
    [lambda x: (x[0] + x[1] - 2) ** 2, lambda x: (np.maximum(x - 1, 0) ** 2).sum()],
    ids=["a variable that f ignores", "a flat bottom"],
)
def test_a_zero_of_f_need_not_be_isolated(f):
    result = minimize(f, [2, 5, 0])
    assert result.success and result.fun < 1e-14 and result.nfev < 80


def test_a_large_sum_without_a_gradient_costs_about_twice_l_bfgs_b():
    rng = np.random.default_rng(1)
    X = np.column_stack([np.ones(20_000), rng.normal(size=(20_000, 3))])
    y = rng.poisson(np.exp(X @ [2, 0.3, -0.2, 0.1]))

    def f(p):
        return np.exp(X @ p).sum() - y @ X @ p

    result, peer = minimize(f, np.zeros(4)), scipy.optimize.minimize(f, np.zeros(4), method="L-BFGS-B")
    rates = np.exp(X @ result.x)
    assert result.success and result.nfev <= 2.2 * peer.nfev
    assert_allclose(np.linalg.solve(X.T * rates @ X, X.T @ (rates - y)), 0, atol=1e-6)  # Newton's correction


def test_three_point_asks_for_central_differences():
    counts = [minimize(rosen, START, jac=jac, options={"maxiter": 0}).nfev for jac in (None, "2-point", "3-point")]
    assert counts == [3, 3, 5]


@pytest.mark.parametrize("exact", [True, False], ids=["jac", "differences"])
def test_a_start_at_the_solution_and_a_variable_that_f_ignores(exact):
    f, g, _, solution = CASES["a fit"]
    result = minimize(lambda x: f(x[:5]), [*solution, 7], jac=(lambda x: [*g(x[:5]), 0]) if exact else None)
    assert result.success and result.nfev < (80 if exact else 100)  # differences take up to 90, by the processor
    assert_allclose(result.x, [*solution, 7], rtol=1e-6)


@pytest.mark.parametrize("x0", [0.0, 1.0, 2.0])
def test_passing_through_zero_is_not_falling_to_zero(x0):
    result = minimize(lambda x: x[0] * (x[0] + 100), x0, jac=lambda x: 2 * x + 100)
    assert result.success and result.x == pytest.approx(-50)


def test_a_gradient_that_is_itself_a_difference_quotient():
    result = minimize(rosen, START, jac=lambda x: scipy.optimize.approx_fprime(x, rosen))
    assert result.success
    assert_allclose(result.x, 1, atol=1e-4)


def test_a_loss_that_falls_to_zero_for_ever_ends():
    result = minimize(lambda x: np.logaddexp(0, -x[0]), 0.0, jac=lambda x: -np.exp(-np.logaddexp(0, x)))
    assert result.success and result.fun < 1e-30 and result.nfev < 200


@pytest.mark.parametrize("jac", [lambda x: 10 * np.sign(x[0] - x[1]) * np.array([1, -1]) + 2 * (x.sum() - 2), None])
def test_a_kink_is_not_taken_for_the_minimiser(jac):
    result = minimize(lambda x: 10 * abs(x[0] - x[1]) + (x.sum() - 2) ** 2, [-3, 5.5], jac=jac, options={"maxfev": 600})
    assert_allclose(result.x, 1, atol=2e-3)  # it has followed the kink all the way down
    if result.success:
        assert result.fun < 1e-6
    else:
        assert "not smooth" in result.message or (jac is None and result.status is Status.MAXFEV)


def test_an_f_that_is_rounded_to_zero_has_no_noise_there_and_the_solve_ends():
    result = minimize(lambda x: round(rosen(x), 2), START, jac=rosen_der)
    assert result.fun == 0 and result.nfev < 500


def double_well(x):
    return x[0] ** 2 + (x[1] ** 2 - 1) ** 2


def double_well_gradient(x):
    return np.array([2 * x[0], 4 * x[1] * (x[1] ** 2 - 1)])


@pytest.mark.parametrize("tol", [None, 1e-8])
@pytest.mark.parametrize("x0", [[0.0, 0.0], [3.0, 0.0]], ids=["on it", "on its ridge"])
@pytest.mark.parametrize(
    "second",
    [
        {"hess": lambda x: np.diag([2, 12 * x[1] ** 2 - 4])},
        {"hess": lambda x: scipy.sparse.diags([2, 12 * x[1] ** 2 - 4])},
        {"hessp": lambda x, v: [2, 12 * x[1] ** 2 - 4] * v},
    ],
    ids=["dense", "sparse", "products"],
)
def test_a_hessian_leads_off_a_saddle(second, x0, tol):
    result = minimize(double_well, x0, jac=double_well_gradient, tol=tol, **second)
    assert result.success
    assert_allclose(abs(result.x), [0, 1], atol=1e-6)


@pytest.mark.parametrize(
    "second",
    [
        {"hess": lambda x: np.full((2, 2), np.nan)},
        {"hess": lambda x: rosen_hess(x) * (np.inf if x[0] > 0 else 1)},
        {"hess": lambda x: scipy.sparse.csr_array(np.full((2, 2), np.nan))},
        {"hessp": lambda x, v: np.nan * v},
    ],
    ids=["dense", "halfway", "sparse", "products"],
)
def test_a_broken_hessian_is_named_and_replaced(second):
    with pytest.warns(OptimizeWarning, match=f"`{next(iter(second))}` is not finite.*quasi-Newton") as caught:
        result = minimize(rosen, START, jac=rosen_der, **second)
    assert len(caught) == 1 and result.success and result.nfev < 100
    assert_allclose(result.x, 1, atol=1e-6)


def test_a_variant_that_needs_its_hessian_is_warned_too():
    method = replace(METHODS["amini2014-standard"], model=parts.ExactHessian(), step=parts.MoreSorensen())
    with pytest.warns(OptimizeWarning, match="counts as zero"):
        result = method(rosen, START, jac=rosen_der, hess=lambda x: np.full((2, 2), np.nan), maxiter=20)
    assert result.status is Status.MAXITER and result.fun < rosen(START)

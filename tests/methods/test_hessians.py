"""What `auto` gains from second derivatives, in each form that they come in."""

import tracemalloc
import warnings

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose
from scipy.optimize import rosen, rosen_der, rosen_hess, rosen_hess_prod
from scipy.sparse.linalg import aslinearoperator, spsolve

from ntrlib import minimize, problems


def calls(result):
    return result.nfev + result.njev + result.nhev


def string(n, quartic=0.0):
    """A loaded string with stiffening springs. Its Hessian has a condition number near n²."""
    A = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(n, n), format="csr")
    b = np.random.default_rng(0).normal(size=n) / n
    return {
        "fun": lambda x: x @ (A @ x) / 2 - b @ x + quartic * np.sum(x**4) / 4,
        "x0": np.zeros(n),
        "jac": lambda x: A @ x - b + quartic * x**3,
        "hessp": lambda x, v: A @ v + 3 * quartic * x**2 * v,
    }, spsolve(A, b)


def test_products_solve_within_a_budget_that_gradients_alone_exceed():
    problem, solution = string(300)
    result = minimize(**problem, tol=1e-7)
    assert result.success and calls(result) < 800
    assert_allclose(result.x, solution, atol=1e-3)
    alone = minimize(**problem, tol=1e-7, method="quasi-newton", options={"maxfev": 400})
    assert not alone.success and np.linalg.norm(alone.jac) > 1e-5


@pytest.mark.parametrize("n", [5, 30])
def test_products_make_the_last_steps_superlinear(n):
    def last_steps(**second):
        norms = []
        result = minimize(
            rosen, np.full(n, 0.8), jac=rosen_der, tol=1e-10, **second,
            callback=lambda x: norms.append(np.linalg.norm(rosen_der(x))),
        )  # fmt: skip
        assert result.success
        return (np.array(norms) < 1e-3).sum()

    assert last_steps(hessp=rosen_hess_prod) <= 4 < last_steps()


def test_products_are_not_wasted_in_a_curved_valley():
    problem = {"fun": rosen, "x0": np.resize([-1.2, 1.0], 60), "jac": rosen_der, "tol": 1e-5}
    assert calls(minimize(**problem, hessp=rosen_hess_prod)) < 1.2 * calls(minimize(**problem))


def test_a_rejected_step_keeps_its_products():
    seen = []

    def hessp(x, v):
        seen.append((x.tobytes(), v.tobytes()))
        return rosen_hess_prod(x, v)

    result = minimize(rosen, np.resize([-1.2, 1.0], 60), jac=rosen_der, hessp=hessp, tol=1e-5)
    assert result.ntrial > result.nit and len(seen) == len(set(seen)) > 0


def test_products_leave_a_saddle_that_gradients_never_see():
    curvatures = np.r_[-1, np.linspace(1, 5, 199)]
    problem = {
        "fun": lambda x: curvatures @ x**2 / 2 + np.sum(x**4) / 4,
        "x0": np.r_[0, np.ones(199)],
        "jac": lambda x: curvatures * x + x**3,
        "tol": 1e-8,
    }
    result = minimize(**problem, hessp=lambda x, v: (curvatures + 3 * x**2) * v)
    assert result.success and result.fun == pytest.approx(-0.25)
    assert minimize(**problem).fun == pytest.approx(0)


def test_products_find_a_valley_that_the_memory_has_missed():
    p = problems.get("powell-badly-scaled")
    result = minimize(p.fun, 10 * p.x0, jac=p.jac, hessp=p.hessp)
    assert result.success and result.fun < 1e-20


def test_the_products_that_rule_out_a_saddle_give_hess_inv_too():
    result = minimize(rosen, np.ones(10), jac=rosen_der, hessp=rosen_hess_prod)
    assert result.success and result.nhev == 10
    assert_allclose(result.hess_inv @ rosen_hess(result.x), np.eye(10), atol=1e-10)


def test_memory_does_not_grow_with_the_products():
    def peak(steps, method):
        tracemalloc.start()
        result = minimize(**problem, method=method, tol=0, options={"maxiter": steps})
        vectors = tracemalloc.get_traced_memory()[1] / (8 * 30_000)
        tracemalloc.stop()
        return result.nhev, vectors

    problem, _ = string(30_000)
    (few, early), (many, late), (_, alone) = peak(10, "auto"), peak(13, "auto"), peak(30, "quasi-newton")
    assert many > 3 * few > 0 and late < early + 1
    assert late < alone + 10  # vectors of n


def test_an_operator_is_asked_for_only_where_it_is_used():
    problem = {"fun": rosen, "x0": np.resize([-1.2, 1.0], 10), "jac": rosen_der, "tol": 1e-6}
    result = minimize(**problem, hess=lambda x: aslinearoperator(rosen_hess(x)))
    assert result.success and 0 < result.nhev < result.nit / 2


def test_a_sparse_hessian_undoes_the_scales_of_the_variables():
    scale, (problem, _) = np.logspace(0, 6, 300), string(300, quartic=1.0)
    A = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], shape=(300, 300))
    S = scipy.sparse.diags(scale)
    scaled = {
        "fun": lambda x: problem["fun"](scale * x),
        "x0": problem["x0"],
        "jac": lambda x: scale * problem["jac"](scale * x),
        "hess": lambda x: S @ (A + scipy.sparse.diags(3 * (scale * x) ** 2)) @ S,
        "tol": 1e-8,
    }
    result = minimize(**scaled)
    assert result.success and result.nit < 20
    assert_allclose(scale * result.x, minimize(**problem, tol=1e-12).x, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "start", "most"), [("rosenbrock", (-1000, 1000), 100), ("powell-badly-scaled", (0, 10), 600)]
)
def test_a_second_newton_step_follows_a_curved_valley(name, start, most):
    """Without it they take over 1,800 and 1,000 calls."""
    p = problems.get(name, 2)
    result = minimize(p.fun, start, jac=p.jac, hess=p.hess)
    assert result.success and result.fun < 1e-15 and calls(result) < most


@pytest.mark.parametrize("greatest", [0.5, 1.0, 3.0])
def test_the_two_newton_steps_together_keep_to_the_radius(greatest):
    options = {"max_trust_radius": greatest, "trace": "iterates"}
    trace = minimize(rosen, [-12.0, 10.0], jac=rosen_der, hess=rosen_hess, options=options).trace
    assert "recovered" in trace.outcome
    assert (np.linalg.norm(trace.x_next - trace.x, axis=1) <= (1 + 1e-6) * trace.radius).all()


def test_a_hessian_that_fails_at_a_rejected_point_is_kept():
    failures = []

    def hess(x):
        if rosen(x) > 30:  # above the start
            failures.append(x)
            return np.full((2, 2), np.nan)
        return rosen_hess(x)

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = minimize(rosen, [-1.2, 1.0], jac=rosen_der, hess=hess, options={"initial_trust_radius": 100})
    assert failures and result.success and result.nhev >= result.nit

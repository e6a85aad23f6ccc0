"""Functions whose scale or noise defeats the usual finite differences, ratio test or first model."""

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose
from scipy.optimize import rosen, rosen_der
from scipy.special import huber

from ntrlib import Problem, compare, minimize

START = np.array([-1.2, 1.0])


@pytest.mark.parametrize("n", [1, 600])
def test_steps_grow_where_there_is_no_curvature(n):
    result = minimize(lambda x: huber(1, x - 1e5).sum(), np.zeros(n), jac=lambda x: np.clip(x - 1e5, -1, 1))
    assert result.success and result.nfev < 60


@pytest.mark.parametrize("shift", [30, 1e3, 1e4])
def test_differences_far_from_the_origin(shift):
    result = minimize(lambda x: rosen(x - shift), START + shift)
    assert result.success and np.linalg.norm(rosen_der(result.x - shift)) < 2e-6


def test_compare_is_not_fooled_by_poor_differences():
    (run,) = compare("auto", Problem("far", lambda x: rosen(x - 1e4), START + 1e4), progress=False).runs
    assert run.solved and run.fun < 1e-6


def test_differences_of_a_large_f():
    result = minimize(lambda x: 1e5 + np.cos(14.5 * x[0]), 0.1, tol=1e-6)
    assert result.success and abs(14.5 * np.sin(14.5 * result.x[0])) < 2e-6


def test_a_domain_narrower_than_the_difference_step():
    def f(x):
        return 1e6 * x[0] - np.log(x[0]) - np.log(5e-6 - x[0]) if 0 < x[0] < 5e-6 else np.nan

    assert minimize(f, 1e-6).x[0] == pytest.approx((7 - 29**0.5) / 2e6, rel=1e-4)


@np.errstate(over="ignore")
def test_a_restart_rescues_a_badly_scaled_fit():
    t = np.linspace(0, 5000, 100)
    data = 2e4 * np.exp(-1e-3 * t) + 300
    result = minimize(lambda p: ((p[0] * np.exp(-p[1] * t) + p[2] - data) ** 2).sum(), [1e4, 2e-3, 0])
    assert_allclose(result.x, [2e4, 1e-3, 300], rtol=1e-4)


def test_a_sparse_hessian_of_one_variable():
    result = minimize(np.cosh, 3.0, jac=np.sinh, hess=lambda x: scipy.sparse.coo_array([np.cosh(x)]))
    assert result.success


def test_a_forgotten_jac_true_is_named():
    with pytest.raises(ValueError, match="pass jac=True"):
        minimize(lambda x: (rosen(x), rosen_der(x)), START)

"""The interface that SciPy's users expect."""

import itertools
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import rosen, rosen_der, rosen_hess, rosen_hess_prod
from scipy.sparse.linalg import aslinearoperator

import ntrlib
from ntrlib import METHODS, Status, minimize, parts, problems, salvage

START = [-1.2, 1.0]


@pytest.fixture(params=["ntrlib-auto", "scipy-auto", "ntrlib-ye2018", "scipy-mo2006"])
def solve(request):
    """Both front doors, both ways of stopping, and a recovery that calls f itself."""
    door, key = request.param.split("-")
    front_door = minimize if door == "ntrlib" else scipy.optimize.minimize
    return lambda *args, **kwargs: front_door(*args, method=METHODS[key], **kwargs)


def logged(function, log):
    def call(x, *args):
        log.append(x.tobytes())
        return function(x, *args)

    return call


@pytest.mark.parametrize("form", ["function", "pair", "none"])
def test_args_reach_every_form_of_gradient_and_no_point_is_evaluated_twice(solve, form):
    def f(x, a):
        return np.cosh(x - a).sum()

    def g(x, a):
        return np.sinh(x - a)

    values, gradients = [], []
    fun = (lambda x, a: (f(x, a), g(x, a))) if form == "pair" else f
    jac = {"function": logged(g, gradients), "pair": True, "none": None}[form]
    result = solve(logged(fun, values), [5.0, -1.0], args=(2.0,), jac=jac, tol=1e-7)
    assert result.success and np.linalg.norm(result.jac) <= 1e-7
    assert_allclose(result.x, 2, atol=1e-6)
    assert result.nfev == len(values) and len(values) - 1 == len(set(values[:-1]))  # the last may return to x
    assert form != "function" or result.njev == len(gradients) == len(set(gradients))
    assert result.njev > result.nit


def test_repeated_trials_cost_no_evaluation(key):
    values = []
    result = minimize(logged(rosen, values), START, jac=rosen_der, method=key, options={"trace": True})
    assert result.nfev == len(values) and len(values) - (key == "auto") <= len(set(values))  # auto ends at x
    assert (len(result.trace), (result.trace.outcome != "rejected").sum()) == (result.ntrial, result.nit)


@pytest.mark.parametrize(
    "second",
    [
        {"hess": rosen_hess},
        {"hessp": rosen_hess_prod},
        {"hess": lambda x: scipy.sparse.csr_array(rosen_hess(x))},
        {"hess": lambda x: aslinearoperator(rosen_hess(x))},
    ],
    ids=["dense", "products", "sparse", "operator"],
)
def test_auto_uses_second_derivatives(second):
    calls, ((name, function),) = [], second.items()
    result = scipy.optimize.minimize(
        rosen, np.full(8, 0.5), jac=rosen_der, method=METHODS["auto"], **{name: logged(function, calls)}
    )
    assert result.success and result.nhev == len(calls) > 0
    assert result.nit < minimize(rosen, np.full(8, 0.5), jac=rosen_der).nit


def test_a_papers_method_accepts_a_hessian_and_keeps_its_own_model(solve):
    result = solve(rosen, START, jac=rosen_der, hess=rosen_hess, hessp=rosen_hess_prod)
    assert result.success


def test_a_hessian_model_without_a_hessian_says_so():
    method = replace(METHODS["auto"], model=parts.ExactHessian())
    with pytest.raises(ValueError, match="pass hess or hessp"):
        minimize(rosen, START, jac=rosen_der, method=method)


def test_both_callback_forms_see_each_step(solve):
    plain, rich = [], []
    result = solve(rosen, START, jac=rosen_der, callback=plain.append)
    solve(rosen, START, jac=rosen_der, callback=lambda intermediate_result: rich.append(intermediate_result))
    assert len(plain) == result.nit
    assert_array_equal(plain, [each.x for each in rich])
    assert all(each.fun == rosen(each.x) for each in rich)


def test_stop_iteration_stops(solve):
    result = solve(rosen, START, jac=rosen_der, callback=lambda xk: next(iter(())))
    assert (result.status, result.success, result.nit) == (99, False, 1)


@pytest.mark.parametrize("kind", [KeyError, FloatingPointError, StopIteration, np.linalg.LinAlgError])
def test_the_users_exception_passes_unchanged(solve, kind):
    error = kind("mine")

    def f(x):
        if x[0] != START[0]:
            raise error
        return rosen(x)

    with pytest.raises(kind) as caught:
        solve(f, START, jac=rosen_der)
    assert caught.value is error


@pytest.mark.parametrize("key", ["auto", "mo2006"])
@pytest.mark.parametrize("jac", [lambda x: -2 * x, None], ids=["wrong", "none"])
def test_stop_iteration_passes_unchanged_from_any_call_of_f(key, jac):
    def f(x):
        if next(calls) == last:
            raise error
        return 1e7 + x @ x

    calls, last = itertools.count(1), 0
    total = minimize(f, [1.0], jac=jac, method=key).nfev
    for last in range(total, 0, -(total // 20 + 1)):  # noqa: B007 (f reads it)
        calls, error = itertools.count(1), StopIteration("mine")
        with pytest.raises(StopIteration) as caught:
            minimize(f, [1.0], jac=jac, method=key)
        assert caught.value is error and error.__context__ is None and not error.__suppress_context__


def test_a_generator_that_fails_inside_f_is_not_taken_for_a_part():
    def f(x):
        return rosen(x) if x[0] == START[0] else sum(next(iter(())) for _ in x)

    with pytest.raises(RuntimeError, match="generator raised StopIteration"):
        minimize(f, START, jac=rosen_der)


def test_a_radius_that_stops_yielding_is_named():
    class Once:
        def radii(self, model):
            yield 1.0

    with pytest.raises(ValueError, match="must loop for ever"):
        minimize(rosen, START, jac=rosen_der, method=replace(METHODS["ye2018"], radius=Once()))


@pytest.mark.parametrize("kind", [KeyboardInterrupt, ZeroDivisionError, StopIteration])
def test_the_best_point_survives_an_exception(solve, kind, monkeypatch):
    calls, seen = itertools.count(), []

    def f(x):
        if next(calls) == 25:
            raise kind
        return rosen(x)

    with pytest.raises(kind) as caught:
        solve(f, START, jac=rosen_der, callback=seen.append)
    result = salvage(caught.value)
    assert result.fun == rosen(result.x) == min(map(rosen, seen)) < 4
    assert result.status is Status.INTERRUPTED and not result.success and not vars(caught.value)
    monkeypatch.setattr(sys, "last_value", caught.value, raising=False)
    assert salvage().fun == result.fun
    with pytest.raises(ValueError, match="nothing to salvage"):
        salvage(kind())


@pytest.mark.parametrize("jac", [rosen_der, None])
def test_maxfev_is_a_hard_limit(key, jac):
    result = minimize(rosen, START, jac=jac, method=key, options={"maxfev": 12})
    assert result.status is Status.MAXFEV and result.nfev == 12


@pytest.mark.parametrize("key", ["auto", "cui2014"])
def test_basinhopping(key):
    def f(x):
        return np.cos(14.5 * x[0] - 0.3) + (x[0] + 0.2) * x[0]

    np.random.seed(0)  # the keyword for a seed differs between SciPy's versions
    result = scipy.optimize.basinhopping(f, [1.0], niter=60, minimizer_kwargs={"method": METHODS[key]})
    assert result.fun == pytest.approx(-1.00088, abs=1e-4)


@pytest.mark.parametrize(("key", "n", "vectors"), [("simple-conic", 10**5, 30), ("auto", 10**5, 42)])
def test_large_problems_take_few_vectors_of_memory(key, n, vectors):
    problem = problems.get("chained-rosenbrock", n)
    tracemalloc.start()
    result = minimize(problem.fun, problem.x0, jac=problem.jac, method=key, options={"maxiter": 15})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.nit == 15 and peak < vectors * 8 * n


def test_there_is_no_trace_unless_asked_and_no_vectors_unless_asked():
    assert "trace" not in minimize(rosen, START)
    with pytest.raises(AttributeError, match="set the option trace to 'iterates'"):
        _ = minimize(rosen, START, options={"trace": True}).trace.x


def test_the_public_names():
    assert set(ntrlib.__all__) == {
        "METHODS", "Method", "Options", "Problem", "Status", "checks", "compare", "minimize", "parts", "problems",
        "rank_readings", "salvage",
    }  # fmt: skip

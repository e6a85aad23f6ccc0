"""The long memory and the guarded radius, against the dense BFGS formula and against closed forms."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ntrlib import METHODS, minimize, problems
from ntrlib.auto.parts.guarded import Guarded
from ntrlib.auto.parts.long import LongMemory
from ntrlib.core.objective import Point
from ntrlib.parts.model import long


def taught(part, pairs):
    n = pairs[0][0].size
    model = part.start(Point(np.zeros(n), 0.0, np.ones(n), n**0.5), None)
    for s, y in pairs:
        model.move(model.point, s.copy(), y.copy())
    return model


def quadratic_pairs(n, count):
    rng = np.random.default_rng(n)
    A = rng.normal(size=(n, n))
    A = A @ A.T + np.eye(n)
    return A, [(s, A @ s) for s in rng.normal(size=(count, n))]


@pytest.mark.parametrize(("memory", "count"), [(1, 3), (3, 2), (3, 8), (40, 35), (20, 45)])
def test_the_model_is_bfgs_on_the_last_pairs(memory, count):
    _, pairs = quadratic_pairs(6, count)
    model = taught(LongMemory(memory, conjugate=False), pairs)
    B = np.diag(model.B0)
    for s, y in pairs[-memory:]:
        B += np.outer(y, y) / (s @ y) - np.outer(B @ s, B @ s) / (s @ B @ s)
    assert_allclose(model.matrix(), B, atol=1e-9)
    assert_allclose([pickle.loads(pickle.dumps(model)).solve(column) for column in B], np.eye(6), atol=1e-9)


@pytest.mark.parametrize("block", [4, 100])
def test_the_diagonal_is_that_of_its_bfgs_update(block, monkeypatch):
    monkeypatch.setattr(long, "BLOCK", block)
    _, pairs = quadratic_pairs(9, 2)
    b, (s, y) = taught(LongMemory(), pairs[:1]).B0, pairs[1]
    b = b * (y @ (y / b)) / (s @ y)
    b = b + y * y / (s @ y) - (b * s) ** 2 / (s @ (b * s))
    assert_allclose(taught(LongMemory(), pairs).B0, b * np.sqrt(y @ (y / b) / (s @ (b * s))), rtol=1e-6)


def test_any_n_steps_teach_it_a_quadratic_only_if_they_are_made_conjugate():
    A, pairs = quadratic_pairs(7, 7)
    assert_allclose(taught(LongMemory(), pairs).matrix(), A, atol=1e-9)
    assert not np.allclose(taught(LongMemory(conjugate=False), pairs).matrix(), A, atol=0.1)


def test_pairs_that_no_quadratic_explains_are_not_mixed():
    pairs = [(np.array([1.0, 0]), np.array([2.0, 1])), (np.array([0.0, 1]), np.array([0.2, 3]))]
    assert_array_equal(taught(LongMemory(), pairs).matrix(), taught(LongMemory(conjugate=False), pairs).matrix())


@pytest.mark.parametrize("factor", [0, -1])
def test_a_pair_without_curvature_relaxes_the_model(factor):
    _, pairs = quadratic_pairs(4, 3)
    before, after = taught(LongMemory(), pairs), taught(LongMemory(), [*pairs, (np.ones(4), factor * np.ones(4))])
    assert_allclose(after.matrix(), before.matrix() / 4)
    assert_allclose(after.newton(), 4 * before.newton())


def iterates(problem, unit=1.0, method="quasi-newton"):
    options = {"trace": "iterates", "maxiter": 20, "gtol": 0}
    fun, jac = lambda x: unit * problem.fun(x), lambda x: unit * problem.jac(x)
    return minimize(fun, problem.x0, jac=jac, method=method, options=options).trace


@pytest.mark.parametrize("unit", [2.0**-200, 2.0**200])
def test_the_iterates_do_not_depend_on_the_units_of_f(unit):
    assert_allclose(iterates(problems.get("wood"), unit).x, iterates(problems.get("wood")).x, rtol=1e-9)


def test_no_trial_changes_a_variable_by_more_than_the_guard_allows():
    meyer = problems.get("meyer")  # from (0.02, 4000, 250)
    trace = iterates(meyer, method=replace(METHODS["quasi-newton"], radius=Guarded(first=0.01, later=0.02)))
    changes = (abs(trace.step) / np.maximum(abs(trace.x), meyer.x0)).max(axis=1)
    assert changes[0] == pytest.approx(0.01) and changes.max() == pytest.approx(0.02)


@pytest.mark.parametrize(("part", "name"), [(LongMemory, "memory"), (Guarded, "first"), (Guarded, "later")])
def test_a_parameter_of_zero_is_refused_by_name(part, name):
    with pytest.raises(ValueError, match=name):
        part(**{name: 0})

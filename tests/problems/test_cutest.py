import pickle
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ntrlib import compare, problems


def test_a_problem_by_name_is_the_librarys_own():
    theirs, ours = pickle.loads(pickle.dumps(problems.cutest("ROSENBR"))), problems.get("rosenbrock")
    x, v = ours.x0, np.array([1.0, 2.0])
    assert_allclose([theirs.x0, theirs.jac(x), theirs.hessp(x, v)], [x, ours.jac(x), ours.hessp(x, v)])
    assert compare("trust-ncg", theirs, hessians="hessp").runs[0].solved


def test_sizes_are_numbers_of_variables():
    assert [problems.cutest(name, n).n for name, n in (("GENHUMPS", 7), ("FMINSURF", 49))] == [7, 49]


@pytest.mark.parametrize(
    ("asked", "message"),
    [(("ROSENBR", 3), "with n = 2, not 3"), (("FMINSURF", 50), "16, 49, 64"), (("rosenbr",), "did you mean ROSENBR")],
)
def test_an_impossible_problem_is_refused(asked, message):
    with pytest.raises(ValueError, match=message):
        problems.cutest(*asked)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "optiprofiler", None)
    with pytest.raises(ImportError, match=r"optiprofiler.*\[cutest\]"):
        problems.cutest("ROSENBR")


@pytest.mark.cutest
def test_the_two_translations_agree_in_double_precision():
    slow, fast = (problems.cutest("GENROSE", 10, source) for source in ("s2mpj", "sif2jax"))
    x = slow.x0 + 0.1
    for of in lambda p: p.x0, lambda p: p.fun(x), lambda p: p.jac(x), lambda p: p.hess(x), lambda p: p.hessp(x, x):
        assert_allclose(of(fast), of(slow), rtol=1e-12, atol=1e-12)
    assert "sif2jax" not in sys.modules and not sys.modules["jax"].config.jax_enable_x64
    with pytest.raises(ValueError, match="with n = 4000, not 8"):
        problems.cutest("WOODS", 8, "sif2jax")

"""A part written as docs/parts.md says works, or is refused by name."""

import math
import pickle
import re
from dataclasses import is_dataclass, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import OptimizeWarning

from ntrlib import METHODS, Method, checks, minimize, parts, problems
from ntrlib.core.objective import Point

PAGE = (Path(__file__).parents[2] / "docs" / "parts.md").read_text("utf-8")
exec("\n".join(re.findall(r"```python\n(.*?)```", PAGE, flags=re.S)[:-1]), examples := {"__name__": __name__})
DOCS = SimpleNamespace(**examples)
TEXTBOOK = Method(parts.Monotone(), parts.BFGS(), parts.Dogleg(), parts.Classical())
ROLES = {"step": parts.Step, "radius": parts.Radius, "recovery": parts.Recovery}
KINDS = [kind for name in parts.__all__ if is_dataclass(kind := getattr(parts, name))]
OTHERS = [{role: kind()} for kind in KINDS for role, protocol in ROLES.items() if issubclass(kind, protocol)]


def mine(**methods):
    return type("Mine", (), {name: staticmethod(method) for name, method in methods.items()})()


def model_with(**methods):
    return mine(start=lambda point, objective: type("Local", (DOCS.Matrix,), methods)(point))


def yielding(*values):
    def rule(*given):
        for value in values:  # noqa: UP028 (a tuple cannot be sent a trial)
            yield value

    return rule


@pytest.mark.parametrize("change", [*OTHERS, {"step": METHODS["auto"].step}], ids=str)
def test_a_model_of_three_members_goes_the_way_of_the_librarys(change):
    method = replace(TEXTBOOK, **change)
    ours, theirs = (checks.run(replace(method, model=m), "beale", maxiter=8) for m in (parts.BFGS(), DOCS.MyBFGS()))
    np.testing.assert_allclose(theirs.trace.x_next, ours.trace.x_next, rtol=1e-5, atol=1e-8)


def test_it_does_so_inside_conic():
    ours, theirs = (
        checks.run(replace(TEXTBOOK, model=parts.Conic(base)), "beale", maxiter=10).trace
        for base in (parts.BFGS(), DOCS.MyBFGS())
    )
    assert np.any(ours.horizon)
    np.testing.assert_allclose(theirs.x_next, ours.x_next, rtol=1e-6)


@pytest.mark.parametrize("jac", [True, False])
def test_it_solves_under_auto(jac):
    problem = problems.get("rosenbrock")
    method = replace(METHODS["auto"], model=DOCS.MyBFGS())
    result = minimize(problem.fun, problem.x0, jac=problem.jac if jac else None, method=method)
    assert result.success and result.nit < 100 and result.x == pytest.approx([1, 1], abs=1e-4)


@pytest.mark.parametrize("n", [5, 300])
def test_the_newton_step_comes_from_products_alone(n):
    g = np.cos(np.arange(n))
    model = DOCS.Matrix(Point(0 * g, 0.0, g, np.linalg.norm(g)))
    model.B = np.diag(curvatures := np.geomspace(1, 1e3, n))
    np.testing.assert_allclose(model.newton(), -g / curvatures, atol=1e-8)
    model.B[2, 2] = -1
    assert model.newton() is None


def test_a_fall_back_to_steepest_descent_is_not_silent():
    with pytest.warns(OptimizeWarning, match="Mine has no Newton step .* Dogleg fell back") as caught:
        checks.run(replace(TEXTBOOK, model=model_with(dot=lambda self, v: v * [1, -1])), "beale", maxiter=5)
    assert len(caught) == 1


def spoil(self, trial):
    self.point, self.B = trial.point, math.nan * self.B


@pytest.mark.parametrize(
    ("role", "part", "fault"),
    [
        ("reference", mine(track=lambda start: start.f), "must make track a generator"),
        ("reference", mine(track=yielding(1e9, math.nan)), "real number, not nan"),
        ("reference", mine(track=yielding(None)), "real number, not None"),
        ("reference", mine(track=yielding(1e9)), "stopped yielding"),
        ("radius", mine(radii=lambda model: [1.0]), "must make radii a generator"),
        ("radius", mine(radii=yielding(1.0, math.nan)), "positive number, not nan"),
        ("radius", mine(radii=yielding(1.0, -1.0)), "positive number, not -1"),
        ("radius", mine(radii=yielding(0)), "positive number, not 0"),
        ("radius", mine(radii=yielding("1")), "positive number, not '1'"),
        ("radius", mine(radii=yielding(np.ones(2))), r"not an array of shape \(2,\)"),
        ("step", mine(solve=lambda m, r: -m.point.g), "must return the pair"),
        ("step", mine(solve=lambda m, r: (-m.point.g[:, None], 1.0)), r"not an array of shape \(2, 1\)"),
        ("step", mine(solve=lambda m, r: (-0.1, 1.0)), r"array of shape \(2,\) and a number, not -0.1"),
        ("step", mine(solve=lambda m, r: (1j * m.point.g, 1.0)), "complex"),
        ("step", mine(solve=lambda m, r: (math.nan * m.point.g, 1.0)), "returned NaN"),
        ("step", mine(solve=lambda m, r: (-m.point.g, math.nan)), "returned NaN"),
        ("step", mine(solve=lambda m, r: (-m.point.g, -m.reduction(-m.point.g))), r"return m\(0\) - m\(step\)"),
        ("step", mine(solve=lambda m, r: (m.point.g, m.reduction(m.point.g))), "goes uphill"),
        ("recovery", mine(recover=lambda trial, m, o: trial.origin.x), r"objective.point\(x\) or None"),
        ("recovery", mine(recoveries=lambda m, o: None), "must make recoveries a generator"),
        ("model", mine(start=lambda point, o: None), "LocalModel subclass, not None"),
        ("model", model_with(__init__=lambda self, point: None), "as self.point"),
        ("model", model_with(dot=lambda self, v: self.B * v), r"from dot .* shape \(2, 2\)"),
        ("model", model_with(update=lambda self, trial: None), "stayed behind"),
        ("model", model_with(update=spoil), "NaN or inf from dot"),
        ("model", model_with(newton=lambda self: math.nan * self.point.g), "NaN or inf from newton"),
        ("model", model_with(newton=lambda self: np.ones(3)), "from newton a real array"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_answer_names_its_part(role, part, fault):
    for each in (part, parts.Conic(part)) if role == "model" else (part,):
        with pytest.raises(ValueError, match=f"^the {role} Mine .*{fault}"):
            checks.run(replace(TEXTBOOK, **{role: each}), "rosenbrock", trace=False)


def test_a_conic_model_that_does_not_say_so_is_refused_by_a_quadratic_step():
    model = model_with(horizon=lambda self, radius: np.full(2, 0.1))
    with pytest.raises(ValueError, match="Mine has a horizon"):
        checks.run(replace(TEXTBOOK, model=model, step=parts.Steihaug()), "beale")


def test_a_recovery_has_its_own_state_in_each_solve():
    def count(model, objective):
        rejections = 0
        while True:
            parts.note(rejections=rejections)
            rejections += not (yield).accepted

    method = replace(TEXTBOOK, recovery=mine(recoveries=count))
    for _ in range(2):
        trace = checks.run(method, "rosenbrock").trace
        assert trace.rejections[-1] > 0 and list(trace.rejections) == list(np.cumsum(trace.outcome == "rejected"))


def test_noted_quantities_are_columns_of_their_own_solve():
    def update(self, trial):
        update.sound(self, trial)
        parts.note(B=self.B)
        checks.run(replace(TEXTBOOK, radius=DOCS.GradientRadius()), "beale", maxiter=1)

    update.sound = DOCS.Matrix.update
    trace = checks.run(replace(TEXTBOOK, model=model_with(update=update)), "beale", maxiter=4).trace
    trace = pickle.loads(pickle.dumps(trace))
    assert np.isnan(trace.B[0]).all()
    np.testing.assert_allclose(np.einsum("kij,kj->ki", trace.B, trace.step)[1:], trace.model_step[1:])
    with pytest.raises(AttributeError, match="no column 'mu'; the parts noted B"):
        _ = trace.mu


def test_a_note_cannot_hide_behind_a_column():
    step = mine(solve=lambda model, radius: parts.note(radius=1) or parts.Cauchy().solve(model, radius))
    with pytest.raises(ValueError, match="noted 'radius'"):
        checks.run(replace(TEXTBOOK, step=step), "beale")

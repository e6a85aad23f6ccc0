"""References, models, radii and recoveries against values worked by hand or by the textbook formula."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ntrlib import METHODS, Method, parts, problems
from ntrlib.checks import REFERENCE_CLAIMS, check, random_runs, run
from ntrlib.core.objective import Point
from ntrlib.display.widgets import CHOICES

TEXTBOOK = METHODS["amini2014-standard"]


def point(f=0.0, x=(0.0,), g=(1.0,)):
    return Point(np.array(x, dtype=float), f, np.array(g, dtype=float), np.linalg.norm(g))


def move(old, new):
    return parts.Trial(old, old.f, 1.0, new.x - old.x, 1.0, 1.0, new.f, 1.0, True, new)


def references(rule, values):
    points = [point(f) for f in values]
    track = rule.track(points[0])
    return [next(track), *(track.send(move(a, b)) for a, b in pairwise(points))]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (parts.Monotone(), [8, 4, 6, 2]),
        (parts.WindowMax(1), [8, 8, 6, 6]),
        (parts.GuMo(0.25), [8, 5, 5.75, 2.9375]),
        (parts.ZhangHager(1), [8, 6, 6, 5]),
        (parts.ZhangHager(0.5), [8, 16 / 3, 40 / 7, 56 / 15]),
        (parts.WeightedMean(2), [8, 6, 6, 4]),
        (parts.Blend(0.5, 1), [8, 5, 6, 3.25]),
        (parts.Toint(1, 0.5), [8, 7.5, 6, 5.5]),
    ],
)
def test_reference_values(rule, expected):
    assert_allclose(references(rule, [8, 4, 6, 2]), expected)


@pytest.mark.parametrize(
    ("rule", "values", "expected"),
    [
        (parts.DaiZhang(2), [100, 1, 2, 3], [100, 100, 100, 3]),  # (1.3), to f^c
        (parts.DaiZhang(2, memory=3), [10, 9, 1, 5, 3], [10, 10, 10, 10, 9]),  # (1.3), to f^max
        (parts.DaiZhang(2), [5, 1, 1, 1], [5, 5, 5, 1]),  # f^c = f^min
        (parts.DaiZhang(age=2, memory=1), [9, 8, 7, 6, 5], [9, 9, 9, 7, 6]),  # (1.4)
    ],
)
def test_dai_zhang_resets(rule, values, expected):
    assert references(rule, values) == expected


@pytest.mark.parametrize("rule", CHOICES["reference"], ids=repr)
def test_each_reference_stays_above_f_and_within_the_level_set(rule):
    runs = random_runs(replace(TEXTBOOK, reference=rule), 18, trace=True)
    assert [check(claim, runs).verdict for claim in REFERENCE_CLAIMS[::2]] == ["holds", "holds"]


def learn(part, seed, steps=4, n=5):
    """A model after some steps on a convex quadratic, and the pairs that it saw."""
    rng = np.random.default_rng(seed)
    A = np.diag(rng.uniform(1, 10, n))
    points = [point(x @ A @ x / 2, x, A @ x) for x in rng.normal(size=(steps + 1, n))]
    model = part.start(points[0], None)
    for a, b in pairwise(points):
        model.update(move(a, b))
    return model, [(b.x - a.x, b.g - a.g) for a, b in pairwise(points)], A


def bfgs(B, pairs):
    for s, y in pairs:
        B = B - np.outer(B @ s, B @ s) / (s @ B @ s) + np.outer(y, y) / (s @ y)
    return B


@given(st.integers(0, 10**6))
def test_bfgs_and_limited_memory_follow_the_textbook_formula(seed):
    dense, pairs, _ = learn(parts.BFGS(), seed)
    assert_allclose(dense.matrix(), bfgs(np.eye(5), pairs), atol=1e-9)
    s, y = pairs[-1]
    limited = learn(parts.LimitedMemory(2), seed)[0]
    assert_allclose(limited.matrix(), bfgs(y @ y / (s @ y) * np.eye(5), pairs[-2:]), atol=1e-9)


@pytest.mark.parametrize("part", [parts.BFGS("damp"), parts.BFGS("sign", "scaled", True, True), parts.LimitedMemory()])
@given(st.integers(0, 10**6))
def test_the_newton_step_inverts_b(part, seed):
    model = learn(part, seed)[0]
    assert_allclose(model.dot(model.newton()), -model.point.g, atol=1e-9)


def test_sr1_recovers_a_quadratic_in_n_steps():
    model, _, A = learn(parts.SR1(), 0, steps=5)
    assert_allclose(model.matrix(), A, atol=1e-9)


@pytest.mark.parametrize(("safeguard", "curvature"), [("skip", 1), ("sign", 3), ("damp", 0.2)])
def test_negative_curvature(safeguard, curvature):
    model = parts.BFGS(safeguard).start(old := point(g=[1]), None)
    model.update(move(old, point(x=[1], g=[-2])))
    assert model.matrix()[0, 0] == pytest.approx(curvature)


@pytest.mark.parametrize("part", [parts.BFGS(use_values=True), parts.LimitedMemory(use_values=True)])
def test_function_values_give_a_cubic_its_curvature_at_the_new_point(part):
    model = part.start(old := point(1, [1], [3]), None)
    model.update(move(old, point(8, [2], [12])))
    assert model.matrix()[0, 0] == pytest.approx(12)


@pytest.mark.parametrize("base", [parts.BFGS(), parts.Scalar()])
def test_the_conic_update_recovers_a_conic_function(base):
    def at(x):  # w + w² with w = x / (1 - 0.3 x)
        w = x / (1 - 0.3 * x)
        return point(w + w * w, [x], [(1 + 2 * w) / (1 - 0.3 * x) ** 2])

    model = parts.Conic(base).start(old := at(1.0), None)
    model.update(move(old, at(0.0)))
    assert_allclose([model.horizon(0.1)[0], model.matrix()[0, 0]], [0.3, 2])
    assert model.horizon(100.0)[0] * 100 == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("rule", "first"),
    [
        (parts.Zhang(), 5.0),
        (parts.ShiGuo(), np.hypot(3, 1)),
        (parts.ShiGuo(direction="gradient"), 125 / 73),
        (parts.Cui(2.0, shrink=0.5), 10.0),
    ],
)
def test_adaptive_radii_start_from_their_formula_and_shrink_on_rejection(model, rule, first):
    local = model([3, 4], np.diag([1, 4]))
    radii = rule.radii(local)
    assert next(radii) == pytest.approx(first)
    rejected = replace(move(local.point, local.point), radius=first, accepted=False)
    assert radii.send(rejected) == pytest.approx(first / 2)


def test_the_interpolated_radius_lands_on_the_minimiser_of_a_parabola():
    method = replace(METHODS["auto"], radius=parts.Interpolated())
    trace = run(method, problems.Problem("", lambda x: (x[0] - 0.25) ** 2, [0.0], lambda x: 2 * (x - 0.25))).trace
    assert list(trace.outcome) == ["rejected", "accepted"] and trace.radius[1] == pytest.approx(0.25)


@pytest.mark.parametrize("recovery", [parts.Backtrack(), parts.WolfeSearch(), parts.FixedStep()])
def test_a_recovery_moves_below_the_reference(recovery):
    t = run(replace(TEXTBOOK, recovery=recovery), "rosenbrock").trace
    recovered = t.outcome == "recovered"
    assert recovered.any() and (t.f_next < t.reference)[recovered].all()


def test_every_combination_of_model_step_and_radius_is_refused_or_descends():
    beale, refused = problems.get("beale"), 0
    for model, step, radius in product(CHOICES["model"], CHOICES["step"], CHOICES["radius"]):
        try:
            method = Method(parts.GuMo(), model, step, radius)
        except ValueError as error:
            assert "cannot work with" in str(error)
            refused += 1
        else:
            assert run(method, beale, maxiter=15, trace=False).result.fun < 0.7 * beale.fun(beale.x0), method
    assert 0 < refused < 150


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"model": parts.SR1()}, "Dogleg cannot work with SR1: it needs .* positive definite"),
        ({"model": parts.Conic(), "step": parts.Steihaug()}, "not a conic one"),
        ({"reference": parts.GuMo}, r"write GuMo\(\)"),
        ({"radius": parts.GuMo()}, "is not a radius"),
    ],
)
def test_unfit_parts_are_refused_with_the_reason(change, reason):
    with pytest.raises(ValueError, match=reason):
        replace(TEXTBOOK, **change)


@pytest.mark.parametrize("eta", [1.2, 1, -0.1, float("nan"), "0.2"])
def test_a_bad_parameter_is_named(eta):
    with pytest.raises(ValueError, match=r"^eta must lie in \[0, 1\), not "):
        parts.GuMo(eta)

"""Each subproblem solver against optimality conditions, or brute force in two dimensions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.linalg import eigvalsh, norm

from ntrlib import parts

seeds, sizes = st.integers(0, 10**6), st.integers(1, 8)
ANGLES = np.linspace(0, 2 * np.pi, 1500)
DISC = (np.linspace(0, 1, 200)[:, None, None] * np.c_[np.cos(ANGLES), np.sin(ANGLES)]).reshape(-1, 2)


def subproblem(seed, n, definite):
    rng = np.random.default_rng(seed)
    Q = np.linalg.qr(rng.normal(size=(n, n)))[0]
    eigenvalues = 10 ** rng.uniform(-2, 2, n) * (1 if definite else rng.choice([-1, 1], n))
    return rng.normal(size=n), Q * eigenvalues @ Q.T, 10 ** rng.uniform(-2, 1)


def horizon(seed, n, radius):
    rng = np.random.default_rng(seed + 1)
    alpha = rng.normal(size=n)
    return alpha * rng.uniform(0, 0.9) / (norm(alpha) * radius)


@pytest.mark.parametrize("name", ["Cauchy", "ScaledNewton", "Dogleg", "Steihaug", "MoreSorensen", "NocedalYuan"])
@given(seeds, sizes, st.booleans())
def test_a_step_is_feasible_and_reports_its_true_reduction(model, name, seed, n, definite):
    step = getattr(parts, name)()
    g, B, radius = subproblem(seed, n, definite or "definite" in getattr(step, "needs", ()))
    d, predicted = step.solve(model(g, B), radius)
    assert norm(d) <= radius * (1 + 1e-12)
    assert predicted == pytest.approx(-model(g, B).value(d), rel=1e-8)
    share = {"ScaledNewton": 0, "NocedalYuan": 0.5 / 1.1}.get(name, 0.5)
    assert predicted > share * norm(g) * min(radius, norm(g) / norm(B, 2)) * (1 - 1e-6)


@given(seeds, sizes, st.booleans())
def test_more_sorensen_meets_the_conditions_for_a_global_minimiser(model, seed, n, definite):
    g, B, radius = subproblem(seed, n, definite)
    d, _ = parts.MoreSorensen(1e-10).solve(model(g, B), radius)
    shift, tolerance = -(B @ d + g) @ d / (d @ d), 1e-6 * (norm(B, 2) + norm(g) / radius)
    assert norm(B @ d + shift * d + g) <= tolerance * norm(d)
    assert min(shift, eigvalsh(B)[0] + shift) >= -tolerance
    assert abs(shift) <= tolerance or norm(d) == pytest.approx(radius)


@given(seeds, sizes)
def test_nocedal_yuan_is_optimal_for_its_own_length(model, seed, n):
    g, B, radius = subproblem(seed, n, True)
    d, _ = parts.NocedalYuan().solve(model(g, B), radius)
    shift = -(B @ d + g) @ d / (d @ d)
    assert norm(B @ d + shift * d + g) <= 1e-8 * norm(g)
    assert abs(shift) < 1e-8 or (shift > 0 and norm(d) >= radius / 1.1 * (1 - 1e-9))


@pytest.mark.parametrize("seed", range(8))
def test_steihaug_earns_half_the_best_reduction_on_a_convex_model(model, seed):
    g, B, radius = subproblem(seed, 2, True)
    best = -model(g, B).value(radius * DISC).min()
    assert parts.Steihaug(0).solve(model(g, B), radius)[1] >= 0.5 * best


@given(seeds, sizes)
def test_the_conic_cauchy_point_is_the_least_along_the_gradient(model, seed, n):
    g, B, radius = subproblem(seed, n, True)
    conic = model(g, B, horizon(seed, n, radius))
    d, predicted = parts.Cauchy().solve(conic, radius)
    assert norm(d) <= radius * (1 + 1e-12) and predicted == pytest.approx(-conic.value(d))
    assert conic.value(d) <= conic.value(np.linspace(0, -radius * g / norm(g), 2000)).min() + 1e-12


@pytest.mark.parametrize("seed", range(25))
def test_the_conic_dogleg_lies_between_the_cauchy_point_and_brute_force(model, seed):
    g, B, radius = subproblem(seed, 2, True)
    conic = model(g, B, horizon(seed, 2, radius))
    d, predicted = parts.Dogleg().solve(conic, radius)
    best = -conic.value(radius * DISC).min()
    assert predicted == pytest.approx(-conic.value(d))
    assert predicted >= parts.Cauchy().solve(conic, radius)[1]
    if norm(d) < radius * (1 - 1e-9):
        assert predicted >= best  # an interior step is the global minimiser
    else:
        assert norm(d) == pytest.approx(radius) and predicted <= best * 1.001


def test_hard_case(model):
    hard = model([0, 3], np.diag([-1, 2]))
    assert hard.value(parts.MoreSorensen().solve(hard, 2.0)[0]) == pytest.approx(-3.5)


@pytest.mark.parametrize("step", [parts.MoreSorensen(), parts.NocedalYuan(), parts.Steihaug(), parts.Dogleg()])
def test_a_nearly_singular_model_ends_with_a_descent_step(model, step):
    nasty = model(np.full(3, 1e-7), np.diag([1e8, 1, -1e-9]))
    d, predicted = step.solve(nasty, 1.0)
    assert norm(d) <= 1 + 1e-12 and predicted > 0 > nasty.value(d)

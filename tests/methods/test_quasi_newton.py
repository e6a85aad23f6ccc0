"""`auto` on fits whose parameters are of unlike size, and on the kinds of problem that it could be dear on."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares
from scipy.special import expit

from ntrlib import Problem, Status, compare, minimize, problems
from ntrlib.auto.parts.sizes import truly_small
from ntrlib.core.objective import Point
from tests.solver.awkward import complex_step

T = np.linspace(0, 10, 50)


def squares(curve, t, y):
    """The sum of squares, and its gradient by the complex step."""

    def fun(p):
        with np.errstate(all="ignore"):
            return np.sum((curve(t, *p) - y) ** 2)

    return fun, complex_step(fun)


def decay(t, a, k):
    return a * np.exp(-k * t)


def logistic(t, a, b, k):
    return a / (1 + np.exp(b - k * t))


@pytest.mark.parametrize("given", ["nothing", "jac", "hess"])
@pytest.mark.parametrize("start", [(1000, 0.1), (2000, 0.1)])
def test_a_decay_rate_is_found_without_a_trial_that_overflows(start, given):
    def fun(p):
        return sum((p[0] * math.exp(-p[1] * t) - 1000 * math.exp(-t / 2)) ** 2 for t in T)

    def hess(p):
        return np.array([(jac(p + h) - jac(p - h)) / 2e-6 for h in 1e-6 * np.eye(2)])

    jac = squares(decay, T, decay(T, 1000, 0.5))[1]
    result = minimize(fun, start, **{"nothing": {}, "jac": {"jac": jac}, "hess": {"jac": jac, "hess": hess}}[given])
    assert result.success
    assert_allclose(result.x, [1000, 0.5], rtol=1e-4)


# The data and starts of CUTEst's GROWTHLS, and of RAT42LS (Ratkowsky, 1983, from NIST's nonlinear regression set).
# fmt: off
PLATEAUS = {
    "GROWTHLS": (lambda n, a, b, c: a * n ** (b + np.log(n) * c), [8, 9, 10, 11, 12, 13, 14, 15, 16, 18, 20, 25],
                 [8, 8.4305, 9.5294, 10.4627, 12, 13.0205, 14.5949, 16.1078, 18.0596, 20.4569, 24.25, 32.9863],
                 [100, 0, 0], 1.004),
    "RAT42LS": (logistic, [9, 14, 21, 28, 42, 57, 63, 70, 79],
                [8.93, 10.8, 18.59, 22.33, 39.35, 56.11, 61.73, 64.62, 67.08], [100, 1, 0.1], 8.057),
}
# fmt: on


@pytest.mark.parametrize("name", PLATEAUS)
def test_a_plateau_is_not_taken_for_the_fit(name):
    curve, t, y, start, least = PLATEAUS[name]
    fun, jac = squares(curve, np.array(t, dtype=float), np.array(y))
    result = minimize(fun, start, jac=jac)
    assert result.success and result.fun == pytest.approx(least, abs=1e-3)


@pytest.mark.parametrize(
    ("curve", "end", "truth"),
    [
        (decay, 10, (1000, 0.5)),
        (lambda t, a, k: a * (1 - np.exp(-k * t)), 800, (250, 0.005)),
        (lambda t, v, k: v * t / (k + t), 1, (200, 0.06)),
        (logistic, 80, (700, 3, 0.1)),
    ],
    ids=["decay", "saturation", "Michaelis-Menten", "logistic"],
)
def test_seeded_fits_end_where_gauss_newton_does_from_the_truth(curve, end, truth):
    rng, t = np.random.default_rng(0), np.linspace(0, end, 30)
    for _ in range(8):
        y = curve(t, *truth) + rng.normal(0, 0.01 * truth[0], t.size)
        fun, jac = squares(curve, t, y)
        expected = least_squares(lambda p, y: curve(t, *p) - y, truth, args=(y,), x_scale=truth).x
        assert_allclose(minimize(fun, truth * 3 ** rng.uniform(-1, 1, len(truth)), jac=jac).x, expected, rtol=1e-3)


@pytest.mark.parametrize("exact", [True, False], ids=["jac", "differences"])
@pytest.mark.parametrize(
    ("curve", "end", "truth"),
    [
        (lambda t, v, k: v * t / (k + t), 4e-5, (200, 2e-6)),
        (lambda t, a, tau: a * np.exp(-t / tau), 2e-8, (5000, 4e-9)),
        (lambda t, a, m, w: a / (1 + ((t - m) / w) ** 2), 1e-6, (3e-4, 4e-7, 2e-7)),
    ],
    ids=["moles", "seconds", "metres"],
)
def test_a_fit_in_si_units_finds_its_tiny_parameters(curve, end, truth, exact):
    rng, t = np.random.default_rng(0), np.linspace(0, end, 30)
    fun, jac = squares(curve, t, curve(t, *truth))
    for _ in range(8):
        result = minimize(fun, truth * 2 ** rng.uniform(-1, 1, len(truth)), jac=jac if exact else None)
        assert result.success and result.nfev < (50 if exact else 250)
        assert_allclose(result.x, truth, rtol=1e-4)


@pytest.mark.parametrize("constant", [0, 7])
@pytest.mark.parametrize("start", [1e-9, 1e-30, 1e-300])
def test_a_start_that_stands_in_for_zero_costs_little_more_than_zero(start, constant):
    H, b = np.array([[3.0, 1], [1, 2]]), np.array([4.0, -7])
    tiny, zero = (
        minimize(lambda x: (x @ H @ x / 2 - b @ x + constant, H @ x - b), [s, s], jac=True) for s in (start, 0)
    )
    assert_allclose(tiny.x, np.linalg.solve(H, b))
    assert tiny.nfev <= zero.nfev + 5


def test_a_small_rate_is_told_from_a_logarithm_that_starts_near_zero():
    fun, jac = squares(lambda t, log_a, k: decay(t, np.exp(log_a), k), 10 * T, decay(10 * T, 3, 0.02))
    x = np.array([0.05, 0.04])
    assert truly_small(Point(x, fun(x), jac(x), math.nan)).tolist() == [False, True]


@pytest.mark.parametrize("exact", [True, False], ids=["jac", "differences"])
@pytest.mark.parametrize(
    ("curve", "end", "truth", "start"),
    [
        (lambda t, a, b, k: a * np.exp(-b * np.exp(-k * t)), 30, (2000, 5, 0.2), (1, 3, 0.1)),
        (lambda t, a, k: a * (1 - np.exp(-k * t)), 800, (250, 0.005), (1e-5, 0.003)),
    ],
    ids=["Gompertz", "saturation"],
)
def test_a_rate_that_has_run_on_to_a_plateau_is_brought_back(curve, end, truth, start, exact):
    t = np.linspace(0, end, 30)
    fun, jac = squares(curve, t, curve(t, *truth))
    result = minimize(fun, start, jac=jac if exact else None)
    assert result.success
    assert_allclose(result.x, truth, rtol=1e-4)


def test_a_plateau_that_is_the_lowest_ground_is_kept_and_named():
    result = minimize(lambda x: 1 + (x[0] - 3) ** 2 + np.exp(-x[1]), [0.0, 0.0])
    assert result.status is Status.DIVERGED and "x[1] from 0" in result.message
    assert result.fun == pytest.approx(1, abs=1e-8)


def unscaled_regression():
    rng, scales = np.random.default_rng(0), np.logspace(0, 4, 10)
    X = rng.normal(size=(300, 10)) * scales
    y = rng.uniform(size=300) < expit(X @ (rng.normal(size=10) / scales))
    return Problem("", lambda w: np.mean(np.logaddexp(0, X @ w) - y * (X @ w)), np.zeros(10),
                   lambda w: (expit(X @ w) - y) @ X / 300)  # fmt: skip


def smoothing():
    """The entries of this start differ in size by chance, and say nothing of their scales."""
    noisy = np.random.default_rng(0).uniform(0, 255, 1000)
    return Problem("", lambda u: (u - noisy) @ (u - noisy) + 5 * np.diff(u) @ np.diff(u), noisy,
                   lambda u: 2 * (u - noisy) - 10 * np.diff(np.diff(u), prepend=0, append=0))  # fmt: skip


@pytest.mark.parametrize(
    ("problem", "peer"),
    [(problems.get("rosenbrock", 100), "L-BFGS-B"), (unscaled_regression(), "BFGS"), (smoothing(), "L-BFGS-B")],
    ids=["identical blocks", "unscaled regression", "pixels"],
)
def test_auto_is_not_much_dearer_than_the_peer_that_suits_the_problem(problem, peer):
    assert compare([peer, "auto"], problem, progress=False).ratio("auto", peer)[0] < 1.5


@pytest.mark.parametrize("factor", [1, 10, 100])
def test_newtons_step_does_not_climb_over_bards_poles(factor):
    bard = problems.get("bard")
    result = minimize(bard.fun, factor * bard.x0, jac=bard.jac, hess=bard.hess)
    assert result.success and result.fun == pytest.approx(bard.minima[0], rel=1e-5)

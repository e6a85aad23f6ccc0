"""Seeded awkward functions, each with the end that a solve should come to. The answers are known by construction."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.optimize
from scipy.optimize import rosen, rosen_der

from benchmarks import fits
from benchmarks.hard_fits import digits, hard_fit
from ntrlib import problems


class Awkward(NamedTuple):
    f: Callable
    g: Callable
    x0: np.ndarray
    is_right: Callable  # of a result
    second: dict | None = None  # hess or hessp


def succeeds_at(answer, tolerance):
    return lambda result: result.success and np.all(abs(result.x - answer) <= tolerance)


def succeeds_below(value):
    return lambda result: result.success and result.fun <= value


def fails_with(*words):
    return lambda result: not result.success and any(word in result.message for word in words)


def fails_or_ends_at(answer, tolerance):
    """For an f so coarse that giving up is fair, as long as the reason is given."""
    return lambda result: succeeds_at(answer, tolerance)(result) or fails_with("known only to")(result)


def complex_step(f):
    return lambda x: np.array([f(x + 1e-30j * e).imag * 1e30 for e in np.eye(x.size)])


def smooth(f, x0, is_right):
    return Awkward(f, complex_step(f), np.array(x0, dtype=float), is_right)


def linear_fit(rng, n, decades, noise):
    A = rng.normal(size=(3 * n + 20, n)) * np.logspace(0, decades, n)
    b = A @ (rng.uniform(1, 2, n) / np.logspace(0, decades, n)) + noise * rng.normal(size=len(A))
    return A, b, np.linalg.lstsq(A, b, rcond=None)[0]


def noisy_bowl(rng, n, level, floor=1):
    curvatures = rng.uniform(1, 10, n)
    return Awkward(
        lambda x: floor + curvatures @ (x - 1) ** 2 + level * np.sin(1e13 * np.cos(x).sum()),
        lambda x: 2 * curvatures * (x - 1),
        rng.normal(3, 1, n),
        fails_or_ends_at(1, max(1e-4, level**0.5)),
    )


def raised_valley(rng, n, constant):
    x0 = rng.normal(0.5, 0.3, n)
    return Awkward(lambda x: constant + rosen(x), rosen_der, x0, fails_or_ends_at(1, 5e-3))


def shifted_valley(rng, shift):
    x0 = shift + rng.normal([-1.2, 1], 0.3)
    return Awkward(lambda x: rosen(x - shift), lambda x: rosen_der(x - shift), x0, succeeds_at(shift + 1, 1e-2))


def zero_answer(rng, n, power=2, floor=0):
    curvatures = rng.uniform(1, 10, n)
    tolerance = 1e-5 if power == 2 else 1e-2

    def g(x):
        return power * curvatures * x ** (power - 1)

    return Awkward(lambda x: floor + curvatures @ x**power, g, rng.normal(0, 2, n), succeeds_at(0, tolerance))


def flat_bottom(rng, n, floor=0):
    def g(x):
        return 2 * np.maximum(x - 1, 0)

    def f(x):
        return floor + (np.maximum(x - 1, 0) ** 2).sum()

    return Awkward(f, g, rng.uniform(2, 5, n), succeeds_below(floor + 1e-10))


def constant(rng, n, value):
    return Awkward(
        lambda x: value, lambda x: 0 * x, rng.normal(size=n), lambda r: r.success and "constant" in r.message
    )


def line_of_minimisers(rng, height, floor=1):
    def is_right(result):
        return succeeds_below(floor + 1e-9)(result) and ("hardly changes" in result.message) == (floor != 0)

    return smooth(lambda x: floor + (x[0] + 2 * x[1] - height) ** 2 + (x[2] - 1) ** 2, rng.normal(size=3), is_right)


def kinks(rng, n):
    A, b, _ = linear_fit(rng, n, 0, 1.0)
    return Awkward(
        lambda x: abs(A @ x - b).sum(), lambda x: np.sign(A @ x - b) @ A, np.zeros(n), fails_with("not smooth")
    )


def one_kink(rng, n):
    def g(x):
        return np.append(np.sign(x[0] - 1), 2 * (x[1:] - 2))

    def f(x):
        return 1 + abs(x[0] - 1) + ((x[1:] - 2) ** 2).sum()

    return Awkward(f, g, rng.normal(size=n), fails_with("not smooth"))


def wall(rng, n, height, side=1):
    def f(x):
        return height if side * x[0] < 0.5 else ((x + side) ** 2).sum()

    return Awkward(f, lambda x: 2 * (x + side), side * rng.uniform(1, 2, n), fails_with("wall"))


def plateau(rng, floor):
    def is_right(result):
        return "ran away, x[1]" in result.message and (floor == 0 or not result.success)

    return smooth(lambda x: floor + (x[0] - 1) ** 2 + np.exp(-x[1]), rng.normal([0, 1], 0.3), is_right)


def far_minimum(rng, distance, start=1):
    def f(x):
        return 1 + (x[0] / distance - 1) ** 2 + (x[1] - 1) ** 2

    return smooth(f, start * rng.uniform(1, 2, 2), succeeds_at([distance, 1], [1e-4 * distance, 1e-4]))


def biased_gradient(rng, n, bias):
    def is_right(result):
        return "check jac" in result.message and (not result.success or np.allclose(result.x, 1, atol=1e-4))

    return Awkward(lambda x: 1 + rosen(x), lambda x: rosen_der(x) + bias, rng.normal(1, 0.2, n), is_right)


def curve_fit(rng, family, start):
    """Right if it is as low as SciPy gets from the family's typical parameters."""
    problem, typical = fits.fit(family, int(rng.integers(1000))), np.array(fits.FAMILIES[family][2])
    least = scipy.optimize.minimize(lambda u: problem.fun(u * typical), np.ones(problem.n)).fun
    if start == "in other units":
        problem = fits.in_other_units(problem, rng)
    x0 = np.ones(problem.n) if start == "ones" else problem.x0
    return Awkward(problem.fun, problem.jac, x0, succeeds_below(1.001 * least))


def standard(rng, name, factor, second=None):
    """A problem of Moré, Garbow and Hillstrom, from a multiple of its start."""
    problem = problems.get(name)
    is_right = succeeds_below(1.001 * problem.minima[0] + 1e-10)
    return Awkward(
        problem.fun, problem.jac, factor * problem.x0, is_right, second and {second: getattr(problem, second)}
    )


def large_answer(rng, size):
    A, b, answer = linear_fit(rng, 3, 0, 0.3)
    A, b = (A / size).astype("f"), b.astype("f")

    def f(x):
        return ((A @ x.astype("f") - b) ** 2).sum()

    return Awkward(f, lambda x: 2 * (A @ x.astype("f") - b) @ A, np.zeros(3), succeeds_at(size * answer, size * 2e-3))


def brink(rng):
    """Level up to the start, from where it falls to a minimum."""

    def f(x):
        return (np.maximum(x[0] - 1, 0) ** 2 - 1) ** 2

    def g(x):
        return 4 * np.maximum(x - 1, 0) * ((x - 1) ** 2 - 1)

    return Awkward(f, g, np.ones(1), succeeds_at(2, 1e-4))


def collapsing_amplitude(rng, seed):
    """f starts so high that the amplitude first falls by many decades. The budget may not suffice to come back."""
    problem, answer = hard_fit("Arrhenius with an offset", seed)
    x0 = answer * 5 ** rng.uniform([-1, 0, -1], [1, 1, 0])

    def is_right(result):
        return digits(result.x, answer) >= 4 if result.success else "maxfev" in result.message

    return Awkward(problem.fun, problem.jac, x0, is_right)


def far_minimum_beside_a_line(rng):
    """x[0] has far to go and is well determined. Only the sum of the other two is."""

    def f(x):
        return 1 + (x[0] / 1e5 - 1) ** 2 + (x[1] + x[2] - 3) ** 2

    return smooth(f, rng.uniform(1, 2, 3), succeeds_below(1 + 1e-9))

"""Seeded curve fits whose parameters are of unlike size, from starts within a factor of four of the truth."""

from collections.abc import Callable

import numpy as np

from ntrlib import Problem
from ntrlib.core.arrays import Array

# The curve, the end of the range of t, and typical parameters.
# fmt: off
FAMILIES: dict[str, tuple[Callable[..., Array], float, tuple[float, ...]]] = {
    "decay": (lambda t, a, k: a * np.exp(-k * t), 10, (1000, 0.5)),
    "decay to a floor": (lambda t, a, k, c: a * np.exp(-k * t) + c, 200, (5000, 0.03, 200)),
    "two decays": (lambda t, a, k, b, m: a * np.exp(-k * t) + b * np.exp(-m * t), 20, (800, 1.5, 150, 0.1)),
    "saturation": (lambda t, a, k: a * (1 - np.exp(-k * t)), 800, (250, 0.005)),
    "Michaelis-Menten": (lambda t, v, k: v * t / (k + t), 1, (200, 0.06)),
    "logistic growth": (lambda t, a, b, k: a / (1 + np.exp(b - k * t)), 80, (700, 3, 0.1)),
    "Gompertz": (lambda t, a, b, k: a * np.exp(-b * np.exp(-k * t)), 30, (2000, 5, 0.2)),
    "peak": (lambda t, a, m, w: a * np.exp(-0.5 * ((t - m) / w) ** 2), 10, (500, 3, 2)),
    "power law": (lambda t, a, b: a * np.exp(-b * np.log(1 + t)), 100, (3000, 0.7)),
    "Hill": (lambda t, a, k, h: a / (1 + np.exp(h * (k - np.log(t + 0.1)))), 50, (100, 2, 1.5)),
}
# fmt: on


def fit(family: str, seed: int) -> Problem:
    """Least squares on 30 points with 1% noise. The gradient is by the complex step."""
    curve, end, typical = FAMILIES[family]
    rng, t = np.random.default_rng([seed, list(FAMILIES).index(family)]), np.linspace(0, end, 30)
    truth = typical * 1.5 ** rng.uniform(-1, 1, len(typical))
    y = curve(t, *truth)
    y += rng.normal(0, 0.01 * y.max(), t.size)

    def fun(p: Array) -> float:
        return np.sum((curve(t, *p) - y) ** 2)

    def jac(p: Array) -> Array:
        return np.array([np.imag(fun(p + 1e-30j * e)) * 1e30 for e in np.eye(p.size)])

    return Problem(f"{family} ({seed})", fun, truth * 4 ** rng.uniform(-1, 1, truth.size), jac)


def in_other_units(problem: Problem, rng: np.random.Generator) -> Problem:
    """The same fit with each parameter multiplied by a power of ten from 1e-9 to 1e3."""
    unit, fun, jac = 10.0 ** rng.integers(-9, 4, problem.n), problem.fun, problem.jac
    return Problem(problem.name, lambda p: fun(p / unit), problem.x0 * unit, lambda p: jac(p / unit) / unit)


def fits(seeds: range) -> list[Problem]:
    return [fit(family, seed) for family in FAMILIES for seed in seeds]

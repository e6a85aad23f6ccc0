"""Seeded ill-conditioned fits whose answers are known by construction, to count the right digits in a success."""

from collections.abc import Callable

import numpy as np

from ntrlib import Problem
from ntrlib.core.arrays import Array

exp = np.exp


def decays(t: Array, *p: Array) -> Array:
    return sum(a * exp(-k * t) for a, k in zip(p[::2], p[1::2]))


def rational(t: Array, *p: Array) -> Array:
    half = len(p) // 2 + 1
    return sum(a * t**i for i, a in enumerate(p[:half])) / sum(b * t**i for i, b in enumerate((1, *p[half:])))


# The curve, the range of t, typical parameters, and the factor by which a start may be off.
# fmt: off
FAMILIES: dict[str, tuple[Callable[..., Array], tuple[float, float], tuple[float, ...], float]] = {
    "two close decays": (decays, (0, 1), (2, 1, 3, 1.5), 3),
    "three decays": (decays, (0, 1), (0.2, 0.8, 1, 2.5, 2, 4.5), 3),
    "four decays": (decays, (0, 3), (0.5, 0.3, 1, 1.2, 2, 3.5, 1, 9), 1.5),
    "two decays to a floor": (lambda t, c, *p: c + decays(t, *p), (0, 200), (0.5, 2, 0.01, -1.5, 0.02), 3),
    "rational, 2 over 2": (rational, (0, 5), (2, 0.3, 0.05, 0.4, 0.03), 100),
    "rational, 3 over 3": (rational, (0, 600), (1, 0.1, 4e-3, 2e-6, 5e-3, 3e-4, 1e-7), 100),
    "rational through zero": (lambda t, a, b, c, d: a * t * (t + b) / (t * (t + c) + d), (0.1, 3),
                              (0.3, 0.4, 0.2, 0.2), 300),
    "shifted power": (lambda t, a, b, c: a * (b + t) ** -c, (6, 12), (900, 60, 1.2), 3),
    "Arrhenius with an offset": (lambda t, a, b, c: a * exp(b / (t + c)), (20, 100), (0.02, 3000, 250), 3),
    "overlapping peaks": (lambda t, a, m, w, b, p, v: a * exp(-(((t - m) / w) ** 2)) + b * exp(-(((t - p) / v) ** 2)),
                          (0, 100), (90, 40, 18, 60, 58, 22), 1.3),
    "quartic far from zero": (lambda t, *p: sum(a * t**i for i, a in enumerate(p)), (90, 110),
                              (50, -2, 0.03, -1e-4, 1e-6), 10),
}
# fmt: on
NOISES = (0.0, 1e-8, 1e-6, 1e-4)  # of the largest datum, in turn by seed


def hard_fit(family: str, seed: int) -> tuple[Problem, Array]:
    """A fit and its answer. The noise is made orthogonal to the curve's derivatives, so it moves no parameter."""
    curve, span, typical, factor = FAMILIES[family]
    rng, t = np.random.default_rng([seed, list(FAMILIES).index(family)]), np.linspace(*span, 40)
    answer = typical * 1.15 ** rng.uniform(-1, 1, len(typical))

    def slopes(p: Array) -> Array:
        return curve(t, *(p + 1e-30j * np.eye(p.size)).T[:, :, None]).imag * 1e30

    y, basis = curve(t, *answer), np.linalg.qr(slopes(answer).T)[0]
    noise = rng.normal(0, NOISES[seed % len(NOISES)] * abs(y).max(), t.size)
    y += noise - basis @ (noise @ basis)

    def fun(p: Array) -> float:
        return np.sum((curve(t, *p) - y) ** 2)

    def jac(p: Array) -> Array:
        return 2 * slopes(p) @ (curve(t, *p) - y)

    return Problem(f"{family} ({seed})", fun, answer * factor ** rng.uniform(-1, 1, answer.size), jac), answer


def digits(x: Array, answer: Array) -> float:
    """The right digits in the worst parameter. Sorting allows for terms of a sum that have changed places."""
    errors = (abs(order(x) / order(answer) - 1).max() for order in (np.asarray, np.sort))
    return -np.log10(max(min(errors), 1e-16))

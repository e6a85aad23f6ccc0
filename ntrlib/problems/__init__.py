"""Test problems with analytic gradients: the 35 of Moré, Garbow and Hillstrom (MGH), the papers', and CUTEst's."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ntrlib.core.arrays import Array
from ntrlib.core.validate import known, whole
from ntrlib.problems import fixed, scalable
from ntrlib.problems._cutest import cutest
from ntrlib.problems.problem import Problem, Residuals, SumOfSquares

__all__ = ["MGH", "NAMES", "cutest", "get"]


class _Entry(NamedTuple):
    residuals: Callable[[Array], Residuals]
    start: Sequence[float] | Callable[[int], Array]  # a pattern to repeat, or a function of n
    minima: tuple[float, ...] | Callable[[int], tuple[float, ...]] = (0.0,)
    n: int | None = None  # the default size; None if the size is that of `start` and no other
    least: int = 1
    multiple: int = 1


def _by_size(minima: dict[int, float]) -> Callable[[int], tuple[float, ...]]:
    return lambda n: (minima[n],) if n in minima else ()


def _parabola(n: int) -> Array:
    return scalable.grid(n) * (scalable.grid(n) - 1)


# In MGH's order, with their starts and published minima; then the others.
# fmt: off
_ENTRIES = {
    "rosenbrock": _Entry(scalable.rosenbrock, (-1.2, 1), n=2, multiple=2),
    "freudenstein-roth": _Entry(fixed.freudenstein_roth, (0.5, -2), (0.0, 48.9842)),
    "powell-badly-scaled": _Entry(fixed.powell_badly_scaled, (0, 1)),
    "brown-badly-scaled": _Entry(fixed.brown_badly_scaled, (1, 1)),
    "beale": _Entry(fixed.beale, (1, 1)),
    "jennrich-sampson": _Entry(fixed.jennrich_sampson, (0.3, 0.4), (124.362,)),
    "helical-valley": _Entry(scalable.helical_valley, (-1, 0, 0), n=3, multiple=3),
    "bard": _Entry(fixed.bard, (1, 1, 1), (8.21487e-3, 17.4286)),
    "gaussian": _Entry(fixed.gaussian, (0.4, 1, 0), (1.12793e-8,)),
    "meyer": _Entry(fixed.meyer, (0.02, 4000, 250), (87.9458,)),
    "gulf": _Entry(fixed.gulf, (5, 2.5, 0.15)),
    "box-3d": _Entry(fixed.box_3d, (0, 10, 20)),
    "powell-singular": _Entry(scalable.powell_singular, (3, -1, 0, 1), n=4, multiple=4),
    "wood": _Entry(fixed.wood, (-3, -1, -3, -1)),
    "kowalik-osborne": _Entry(fixed.kowalik_osborne, (0.25, 0.39, 0.415, 0.39), (3.07505e-4, 1.02734e-3)),
    "brown-dennis": _Entry(fixed.brown_dennis, (25, 5, -5, -1), (85822.2,)),
    "osborne-1": _Entry(fixed.osborne_1, (0.5, 1.5, -1, 0.01, 0.02), (5.46489e-5,)),
    "biggs-exp6": _Entry(fixed.biggs_exp6, (1, 2, 1, 1, 1, 1), (0.0, 5.65565e-3)),
    "osborne-2": _Entry(fixed.osborne_2, (1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5), (4.01377e-2,)),
    "watson": _Entry(scalable.watson, (0,), _by_size({6: 2.28767e-3, 9: 1.39976e-6, 12: 4.72238e-10}), 9, 2),
    "extended-rosenbrock": _Entry(scalable.rosenbrock, (-1.2, 1), n=10, multiple=2),
    "extended-powell": _Entry(scalable.powell_singular, (3, -1, 0, 1), n=12, multiple=4),
    "penalty-1": _Entry(scalable.penalty_1, lambda n: np.arange(1, n + 1),
                        _by_size({4: 2.24997e-5, 10: 7.08765e-5}), 10),
    "penalty-2": _Entry(scalable.penalty_2, (0.5,), _by_size({4: 9.37629e-6, 10: 2.93660e-4}), 10),
    "variably-dimensioned": _Entry(scalable.variably_dimensioned, lambda n: 1 - np.arange(1, n + 1) / n, n=10),
    "trigonometric": _Entry(scalable.trigonometric, lambda n: np.full(n, 1 / n), n=10),
    "brown-almost-linear": _Entry(scalable.brown_almost_linear, (0.5,), (0.0, 1.0), 10),
    "discrete-boundary-value": _Entry(scalable.discrete_boundary_value, _parabola, n=10),
    "discrete-integral-equation": _Entry(scalable.discrete_integral_equation, _parabola, n=10),
    "broyden-tridiagonal": _Entry(scalable.broyden_tridiagonal, (-1,), n=10),
    "broyden-banded": _Entry(scalable.broyden_banded, (-1,), n=10),
    "linear-full-rank": _Entry(scalable.linear_full_rank, (1,), (1.0,), 10),
    "linear-rank-1": _Entry(scalable.linear_rank_1, (1,), lambda n: (n * (n + 1) / (4 * n + 6),), 10),
    "linear-rank-1-zeros": _Entry(scalable.linear_rank_1_zeros, (1,),
                                  lambda n: ((n * n + 5 * n - 2) / (4 * n - 2),), 10, 3),
    "chebyquad": _Entry(scalable.chebyquad, scalable.grid,
                        _by_size({**dict.fromkeys((1, 2, 3, 4, 5, 6, 7, 9), 0), 8: 3.51687e-3, 10: 6.50395e-3}), 8),
    "powell-as-printed": _Entry(scalable.powell_as_printed, (3, -1, 0, 1), n=12, multiple=4),
    "dixon": _Entry(scalable.dixon, (-2,), n=10, least=10),
    "chained-rosenbrock": _Entry(scalable.chained_rosenbrock, (-1.2, 1), n=10, least=2),
}
# fmt: on

NAMES = tuple(_ENTRIES)
"""Every name that `get` takes."""
MGH = NAMES[:35]
"""The names of Moré, Garbow and Hillstrom's 35 problems, in their order."""


def get(name: str, n: int | None = None) -> Problem:
    """The `Problem` with this `name`, one of `NAMES`, in `n` variables or at its usual size."""
    known("problem", name, NAMES)
    residuals, start, minima, usual, least, multiple = _ENTRIES[name]
    size = usual or np.size(start)  # type: ignore[arg-type]
    n = size if n is None else n
    if usual is None and n != size:
        raise ValueError(f"{name} has exactly {size} variables, not n = {n}")
    whole(f"n for {name}", n, least)
    if n % multiple:
        raise ValueError(f"{name} needs {'an even n' if multiple == 2 else f'a multiple of {multiple}'}, not n = {n}")
    x0 = np.array(start(n) if callable(start) else np.tile(start, n // len(start) + 1)[:n], dtype=float)
    f = SumOfSquares(residuals)
    return Problem(name, f.fun, x0, f.jac, f.hess, minima(n) if callable(minima) else minima, hessp=f.hessp)

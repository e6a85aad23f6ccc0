"""A test problem, and the recipe for a sum of squares."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ntrlib.core.arrays import Array

Residuals = tuple[Array, Callable[[], Any]]
"""The residuals r at x, and a function that gives J'r there."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A function with its start.

    - `name`: what tables and reports call it.
    - `fun`, `x0`: the function `fun(x)`, and the start.
    - `jac`, `hess`, `hessp`: its derivatives, as for `ntrlib.minimize`.
    - `minima`: known locally least values of f, the lowest first.
    """

    name: str
    fun: Callable
    x0: Any
    jac: Callable | bool | None = None
    hess: Callable | None = None
    minima: tuple[float, ...] = ()
    hessp: Callable | None = field(default=None, kw_only=True)  # hessp(x, v) is the Hessian at x times v

    # A Lipschitz constant of the gradient, and a lower bound of f. The problems of an attack have finite ones.
    lipschitz = math.inf
    floor = -math.inf

    @property
    def n(self) -> int:
        """The number of variables."""
        return int(np.size(self.x0))


@dataclass(frozen=True)
class SumOfSquares:
    """f = r'r. Far trial points may overflow; the value is then inf or NaN, without a warning."""

    residuals: Callable[[Array], Residuals]

    def fun(self, x: Array) -> Any:  # a float, or a complex number for a complex step
        with np.errstate(all="ignore"):
            r, _ = self.residuals(np.asarray(x))
            return r @ r

    def jac(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return 2 * np.asarray(self.residuals(np.asarray(x))[1]())

    def hess(self, x: Array) -> Array:
        """The complex-step derivative of the analytic gradient: exact to rounding, at n gradients."""
        H = np.array([self.hessp(x, e) for e in np.eye(len(x))])
        return (H + H.T) / 2

    def hessp(self, x: Array, v: Array) -> Array:
        return self.jac(x + 1e-30j * np.asarray(v)).imag * 1e30


def bowl(curvature: float = 1.0, x0: float = 1.0, floor: float = 0.0) -> Problem:
    """floor + curvature x²/2, on which a step can be followed by hand."""
    name = f"{floor:g} + " * (floor != 0) + f"{curvature:g} " * (curvature != 1) + "x²/2"
    fun, jac, hess = (partial(_bowl, order, curvature, floor) for order in range(3))
    return Problem(name, fun, np.array([x0]), jac, hess, (floor,))


def _bowl(order: int, curvature: float, floor: float, x: Array) -> Any:
    return (floor + curvature * (x @ x) / 2, curvature * x, curvature * np.eye(x.size))[order]

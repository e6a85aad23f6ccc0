"""A test problem, and the recipe for a sum of squares."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ntrlib.core.arrays import Array

Residuals = tuple[Array, Callable[[], Any]]
"""The residuals r at x, and a function that gives J'r there."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A function with its start. `minima` holds known locally least values of f, the lowest first."""

    name: str
    fun: Callable
    x0: Any
    jac: Callable | bool | None = None
    hess: Callable | None = None
    minima: tuple[float, ...] = ()

    @property
    def n(self) -> int:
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
        H = np.array([self.jac(x + 1e-30j * e).imag * 1e30 for e in np.eye(len(x))])
        return (H + H.T) / 2

"""The front door."""

from collections.abc import Callable, Mapping
from typing import Any

from scipy.optimize import OptimizeResult

from ntrlib.named import resolve
from ntrlib.solver.method import Method


def minimize(
    fun: Callable,
    x0: Any,
    args: Any = (),
    method: Method | str | None = "auto",
    jac: Any = None,
    hess: Any = None,
    hessp: Callable | None = None,
    tol: float | None = None,
    callback: Callable | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    bounds: Any = None,
    constraints: Any = (),
) -> OptimizeResult:
    """Minimise `fun(x, *args)` from `x0`. The arguments mean what they do in `scipy.optimize.minimize`.

    `method` is a `Method` or a key of `METHODS`. `jac` is a function, True if `fun` returns the value and
    the gradient, or None for finite differences. `tol` sets `gtol` unless `options` does; `Options` lists
    the rest, and SciPy's are taken too. Finite bounds and constraints are refused.

    In the result `nit` counts the steps that moved x and `ntrial` all trial steps. `status` is a `Status`.
    After a failure, `x` is the accepted point with the lowest f. After an exception, `salvage` returns it.
    """
    settings = {"tol": tol, **(options or {})}
    return resolve("auto" if method is None else method)(
        fun, x0, args, jac, hess, hessp, bounds, constraints, callback, **settings
    )

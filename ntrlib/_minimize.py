"""The front door."""

from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from ntrlib.named import resolve
from ntrlib.solver.method import Hess, Jac, Method
from ntrlib.solver.result import Result


def minimize(
    fun: Callable,
    x0: ArrayLike,
    args: Any = (),
    method: Method | str | None = "auto",
    jac: Jac = None,
    hess: Hess = None,
    hessp: Callable | None = None,
    tol: float | None = None,
    callback: Callable | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    bounds: Any = None,
    constraints: Any = (),
) -> Result:
    """Minimise `fun(x, *args)` from `x0`. The arguments mean what they do in `scipy.optimize.minimize`.

    - `method`: a `Method`, or a key of `METHODS`.
    - `jac`: a function, True if `fun` returns the value and the gradient, or None for finite differences.
    - `hess`, `hessp`: `hess(x, *args)` is the Hessian, and `hessp(x, v, *args)` its product with v.
    - `tol`: sets `gtol` unless `options` does. `Options` lists the rest, and SciPy's are taken too.
    - `callback`: called after each step that moves x, in any of SciPy's forms. `StopIteration` ends the solve.
    - `bounds`, `constraints`: finite bounds and all constraints are refused.

    Returns SciPy's `OptimizeResult`. After an exception, `salvage` returns the result so far.

    - `x`, `fun`, `jac`: the solution, its value and its gradient. After a failure, those of the lowest accepted point.
    - `success`, `status`, `message`: whether it converged, and why it ended, as a `Status` and in words.
    - `nit`, `ntrial`: the steps that moved x, and all trial steps.
    - `remedies`: what the stop did, in order, each time that it let the solve go on.
    - `nfev`, `njev`, `nhev`: the values, the gradients, and the Hessians or their products.
    - `hess_inv`: the inverse of the model's matrix, if it gives one.
    - `trace`, `allvecs`: a record of each trial, and the iterates, with the options `trace` and `return_all`.
    """
    settings = {"tol": tol, **(options or {})}
    return resolve("auto" if method is None else method)(
        fun, x0, args, jac, hess, hessp, bounds, constraints, callback, **settings
    )

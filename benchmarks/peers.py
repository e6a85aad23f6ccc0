"""Other libraries' solvers as SciPy custom methods, with their own stopping tests switched off."""

import logging
from collections.abc import Callable
from typing import Any

import fides
import nlopt
import numpy as np
import pycgdescent
from scipy.optimize import OptimizeResult, minimize

from ntrlib.core.arrays import Array


def small_bfgs(fun: Callable, x0: Array, jac: Callable, maxiter: int, **ignored: Any) -> OptimizeResult:
    """SciPy's BFGS multiplies n × n matrices at every step, so it is not run on large problems."""
    if x0.size > 500:
        return OptimizeResult(x=x0, message="not run")
    return minimize(fun, x0, jac=jac, method="BFGS", tol=0, options={"maxiter": maxiter})


def long_lbfgsb(fun: Callable, x0: Array, jac: Callable, maxiter: int, **ignored: Any) -> OptimizeResult:
    options = {"maxcor": 50, "maxiter": maxiter, "maxfun": maxiter}
    return minimize(fun, x0, jac=jac, method="L-BFGS-B", tol=0, options=options)


def nlopt_lbfgs(fun: Callable, x0: Array, jac: Callable, **ignored: Any) -> OptimizeResult:
    """With NLopt's own choice of memory."""

    def both(x: Array, g: Array) -> float:
        f, g[:] = fun(x), jac(x)
        return f

    optimizer = nlopt.opt(nlopt.LD_LBFGS, x0.size)
    optimizer.set_min_objective(both)
    try:
        return OptimizeResult(x=optimizer.optimize(x0))
    except (nlopt.RoundoffLimited, nlopt.runtime_error):  # its line search gave up
        return OptimizeResult(x=x0, message="NLopt gave up")


def cg_descent(fun: Callable, x0: Array, jac: Callable, **ignored: Any) -> OptimizeResult:
    def gradient(g: Array, x: Array) -> None:
        g[:] = jac(x)

    return OptimizeResult(x=pycgdescent.minimize(fun, x0, jac=gradient, tol=0.0, options={"PrintLevel": 0}).x)


def fides_bfgs(fun: Callable, x0: Array, jac: Callable, maxiter: int, **ignored: Any) -> OptimizeResult:
    """It always asks for the value and the gradient together."""
    unbounded = np.full(x0.size, np.inf)
    options = {"maxiter": maxiter, "fatol": 0, "frtol": 0, "xtol": 0, "gatol": 0, "grtol": 0}
    optimizer = fides.Optimizer(
        lambda x: (fun(x), jac(x)), unbounded, -unbounded, logging.CRITICAL, options, hessian_update=fides.BFGS()
    )
    return OptimizeResult(x=optimizer.minimize(x0)[1])

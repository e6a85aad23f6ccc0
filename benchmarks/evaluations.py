"""Evaluations that `auto` and its peers need, and what each part of `auto` contributes."""

import logging
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

import fides
import numpy as np
from cutest import tuning_set
from scipy.optimize import OptimizeResult
from scipy.special import expit

from ntrlib import METHODS, Problem, compare, parts, problems
from ntrlib.methods.auto import DENSE, LIMITED

AUTO = METHODS["auto"]
SCALABLE = (
    "rosenbrock", "powell-singular", "penalty-1", "variably-dimensioned", "trigonometric", "brown-almost-linear",
    "discrete-integral-equation", "broyden-tridiagonal", "broyden-banded", "linear-full-rank", "dixon",
)  # fmt: skip
VARIANTS = {
    "auto": AUTO,
    "monotone reference": replace(AUTO, reference=parts.Monotone()),
    "η = 0.85": replace(AUTO, reference=parts.GuMo(0.85)),
    "B0 = I": replace(AUTO, model=replace(DENSE, initial="identity")),
    "no self-scaling": replace(AUTO, model=replace(DENSE, self_scaling=False)),
    "no function values": replace(AUTO, model=replace(DENSE, use_values=False)),
    "skip negative curvature": replace(AUTO, model=replace(DENSE, safeguard="skip")),
    "limited memory": replace(AUTO, model=LIMITED, step=parts.ScaledNewton()),
    "scaled Newton step": replace(AUTO, model=DENSE, step=parts.ScaledNewton()),
    "exact step": replace(AUTO, model=DENSE, step=parts.MoreSorensen()),
    "classical radius": replace(AUTO, radius=parts.Classical()),
}


def fides_bfgs(fun, x0, jac, maxiter, **ignored):
    """fides as a SciPy custom method. It always asks for the value and the gradient together."""
    unbounded = np.full(x0.size, np.inf)
    options = {"maxiter": maxiter, "fatol": 0, "frtol": 0, "xtol": 0, "gatol": 0, "grtol": 0}
    optimizer = fides.Optimizer(
        lambda x: (fun(x), jac(x)), unbounded, -unbounded, logging.CRITICAL, options, hessian_update=fides.BFGS()
    )
    return OptimizeResult(x=optimizer.minimize(x0)[1])


def logistic(seed: int) -> Problem:
    """A regression on 2,000 points whose 10 features range in scale from 1 to 10,000."""
    rng, scales = np.random.default_rng(seed), np.logspace(0, 4, 10)
    X = rng.normal(size=(2000, 10)) * scales
    y = rng.uniform(size=2000) < expit(X @ (rng.normal(size=10) / scales))
    return Problem(f"logistic {seed}", partial(_loss, X, y), np.zeros(10), jac=partial(_slope, X, y))


def _loss(X, y, w):
    return np.logaddexp(0, X @ w).sum() - y @ (X @ w)


def _slope(X, y, w):
    return X.T @ (expit(X @ w) - y)


def main() -> None:
    cutest = tuning_set()
    far = [
        replace(p, name=f"{p.name} × {c}", x0=c * p.x0) for p in map(problems.get, problems.MGH) for c in (1, 10, 100)
    ]
    peers = {"L-BFGS-B": "L-BFGS-B", "BFGS": "BFGS", "trust-constr": "trust-constr", "fides, BFGS": fides_bfgs}
    studies = [
        ("CUTEst tuning set", peers | VARIANTS, cutest, False),
        ("MGH from 1, 10 and 100 times the standard start", peers | VARIANTS, far, False),
        ("The same, with Hessians", ["trust-exact", "trust-ncg", "trust-krylov", "auto"], far, True),
        *(
            (f"Scalable problems, n = {n}", ["L-BFGS-B", "auto"], [problems.get(p, n) for p in SCALABLE], False)
            for n in (100, 500, 10_000)
        ),
        ("Unscaled logistic regression", ["BFGS", "L-BFGS-B", "auto"], [logistic(i) for i in range(10)], False),
    ]
    with ProcessPoolExecutor() as pool:
        for title, methods, cases, hessians in studies:
            comparison = compare(methods, cases, hessians=hessians, executor=pool)
            unsolved = [run.problem for run in comparison.runs if run.method == "auto" and not run.solved]
            print(f"**{title}**\n\n{comparison.summary('markdown')}\n\nauto leaves: {', '.join(unsolved)}\n")


if __name__ == "__main__":
    main()

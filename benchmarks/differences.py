"""Default stopping beside SciPy's: values of f without `jac` and in single precision, and the error in `hess_inv`."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ntrlib import METHODS
from ntrlib.core.arrays import Array
from ntrlib.tables.table import Table

SEEDS = range(5)
SOLVERS = {"auto": METHODS["auto"], "L-BFGS-B": "L-BFGS-B", "BFGS": "BFGS"}
# A row's loss in its score z, with its first and second derivatives, and how its outcome y is drawn.
Loss = tuple[Callable[..., Array], Callable[..., Array], Callable[..., Array], Callable[..., Array]]
LOSSES: dict[str, Loss] = {
    "least squares": (
        lambda z, y: (z - y) ** 2 / 2, lambda z, y: z - y, np.ones_like, lambda rng, z: rng.normal(z, 0.3),
    ),
    "logistic": (
        lambda z, y: np.logaddexp(0, z) - y * z, lambda z, y: expit(z) - y, lambda z: expit(z) * expit(-z),
        lambda rng, z: rng.binomial(1, expit(z)),
    ),
    "Poisson": (
        lambda z, y: np.exp(z) - y * z, lambda z, y: np.exp(z) - y, np.exp, lambda rng, z: rng.poisson(np.exp(z)),
    ),
}  # fmt: skip


class Regression:
    """An intercept of 2, and columns whose sizes spread over `decades`."""

    def __init__(self, loss: str, rows: int, n: int, decades: float, seed: int, dtype: type = float) -> None:
        rng, (self.loss, self.slope, self.curvature, draw) = np.random.default_rng(seed), LOSSES[loss]
        X = np.column_stack([np.ones(rows), rng.normal(size=(rows, n - 1))])
        self.y: Array = draw(rng, X @ [2, *rng.normal(0, 0.5 / n**0.5, n - 1)]).astype(dtype)
        self.X: Array = (X * np.logspace(0, decades, n)).astype(dtype)
        self.x0 = np.zeros(n)

    def fun(self, x: Array) -> float:
        return self.loss(self.X @ x.astype(self.X.dtype), self.y).sum()

    def jac(self, x: Array) -> Array:
        return self.slope(self.X @ x.astype(self.X.dtype), self.y) @ self.X

    def covariance(self, x: Array) -> Array:
        return np.linalg.inv(self.X.T * self.curvature(self.X @ x) @ self.X)

    def distance(self, x: Array) -> float:
        """The largest entry of Newton's correction, in standard errors."""
        covariance = self.covariance(x)
        return max(abs(covariance @ (self.slope(self.X @ x, self.y) @ self.X)) / np.sqrt(np.diag(covariance)))


def solves(solver: Any, exact: bool, *shape: Any, dtype: type = float) -> Iterator[tuple[Regression, Any]]:
    for seed in SEEDS:
        fit = Regression(*shape, seed, dtype)  # type: ignore[call-arg]
        yield fit, minimize(fit.fun, fit.x0, jac=fit.jac if exact else None, method=solver)


def cost(solver: Any, exact: bool, *shape: Any, dtype: type = float) -> str:
    runs = list(solves(solver, exact, *shape, dtype=dtype))
    values, distance = np.median([r.nfev for _, r in runs]), max(fit.distance(r.x) for fit, r in runs)
    return f"{values:.0f} ({sum(r.success for _, r in runs)}, {distance:.0e})"


def error(solver: Any, *shape: Any) -> str:
    ratios = np.concatenate([
        np.sqrt(np.diag(r.hess_inv @ np.eye(r.x.size)) / np.diag(fit.covariance(r.x)))
        for fit, r in solves(solver, True, *shape)
    ])  # fmt: skip
    return f"{ratios.min():.2g} to {ratios.max():.2g}"


@np.errstate(all="ignore")
def main() -> None:
    shapes = [
        ("Poisson", 20_000, 4, 0),
        ("least squares", 200, 5, 0),
        ("logistic", 500, 20, 0),
        ("logistic", 500, 8, 2),
    ]
    label = "{}, {:,} × {}, {} decades".format
    rows = [[f"{label(*s)}, no jac", *(cost(m, False, *s) for m in SOLVERS.values())] for s in shapes]
    rows += [
        [f"{label(*s)}, float32", *(cost(m, True, *s, dtype=np.float32) for m in SOLVERS.values())] for s in shapes[1:]
    ]
    rows += [
        [f"{label(*s)}, float32, no jac", *(cost(m, False, *s, dtype=np.float32) for m in SOLVERS.values())]
        for s in shapes[1:3]
    ]
    title = "Median values of f (successes of 5, worst distance from the minimiser in standard errors)"
    print(Table(["fit", *SOLVERS], rows, title).render("markdown"), end="\n\n")
    rows = [[label(*s), *(error(m, *s) for m in SOLVERS.values())] for s in shapes]
    print(Table(["fit", *SOLVERS], rows, "Standard errors from hess_inv, over the true ones").render("markdown"))


if __name__ == "__main__":
    main()

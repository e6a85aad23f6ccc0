"""Models with the user's second derivatives."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg.lapack import dposv
from scipy.sparse import issparse
from scipy.sparse.linalg import LinearOperator

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.parts.protocols import LocalModel, Trial


@dataclass(frozen=True)
class ExactHessian:
    """B = ∇²f(x) as a dense matrix, from `hess` or from n calls of `hessp`."""

    offers = frozenset({"matrix", "quadratic"})

    def start(self, point: Point, objective: Objective) -> LocalModel:
        return HessianModel(point, objective, densify=True)


@dataclass(frozen=True)
class HessianProducts:
    """B = ∇²f(x), kept in the form given: `hessp`, a sparse matrix, an operator or an array."""

    offers = frozenset({"quadratic"})

    def start(self, point: Point, objective: Objective) -> LocalModel:
        return HessianModel(point, objective, densify=False)


def _finite(array: Array) -> Array:
    """Curvature that is not finite counts as none, which leaves a step along the gradient."""
    return array if np.isfinite(array).all() else np.zeros_like(array)


class HessianModel(LocalModel):
    def __init__(self, point: Point, objective: Objective, densify: bool) -> None:
        if objective.hess is None and objective.hessp is None:
            raise ValueError("this model uses second derivatives: pass hess or hessp")
        self.objective, self.densify = objective, densify
        self._move(point)

    def _move(self, point: Point) -> None:
        self.point, n = point, point.x.size
        B: Any
        if self.objective.hess is None:
            B = LinearOperator((n, n), lambda v: self.objective.hessian_product(point.x, v), dtype=float)
        else:
            B = self.objective.hessian(point.x)
        if np.iscomplexobj(B):
            raise ValueError("the Hessian must be real")
        self.dense = not (issparse(B) or isinstance(B, LinearOperator))
        if self.dense:
            B = np.array(B, dtype=float, ndmin=2)
        if B.shape != (n, n):
            raise ValueError(f"the Hessian has shape {B.shape} but x has {n} entries")
        if self.densify and not self.dense:
            B, self.dense = np.array([np.ravel(B @ e) for e in np.eye(n)]), True
        self.B = _finite(0.5 * (B + B.T)) if self.dense else B

    def update(self, trial: Trial) -> None:
        if trial.moved:
            self._move(trial.point)

    def dot(self, v: Array) -> Array:
        return _finite(np.ravel(self.B @ v))

    def matrix(self) -> Array:
        return self.B if self.dense else super().matrix()

    def newton(self) -> Array | None:
        if not self.dense:
            return None
        _, d, failed = dposv(self.B, -self.point.g)
        return None if failed else d

"""Models with the user's second derivatives."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import eigh
from scipy.linalg.lapack import dposv, dpotrf
from scipy.optimize import OptimizeWarning
from scipy.sparse import issparse
from scipy.sparse.linalg import LinearOperator

from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Objective, Point
from ntrlib.core.status import Restart
from ntrlib.parts.protocols import LocalModel, Trial

MAX_PRODUCTS = 20  # in the search for negative curvature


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


class HessianModel(LocalModel):
    """If the Hessian is `dispensable`, one that is not finite is withdrawn and the method chooses its model anew."""

    def __init__(self, point: Point, objective: Objective, densify: bool, dispensable: bool = False) -> None:
        if objective.hess is None and objective.hessp is None:
            raise ValueError("this model uses second derivatives: pass hess or hessp")
        self.objective, self.densify, self.dispensable, self.warned = objective, densify, dispensable, False
        self._move(point)

    def _move(self, point: Point) -> None:
        self.revise(point)
        n = point.x.size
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
        self.B = self._finite(0.5 * (B + B.T)) if self.dense else B

    def _finite(self, array: Array) -> Array:
        """Curvature that is not finite counts as none, which leaves a step along the gradient."""
        if np.isfinite(array).all():
            return array
        if not self.warned:
            name, self.warned = "hessp" if self.objective.hess is None else "hess", True
            remedy = "going on with a quasi-Newton model" if self.dispensable else "it counts as zero there"
            warnings.warn(f"the Hessian from `{name}` is not finite (NaN or inf): {remedy}", OptimizeWarning, 2)
        if self.dispensable:
            self.objective.hess = self.objective.hessp = None
            raise Restart
        return np.zeros_like(array)

    def revise(self, point: Point) -> None:
        self.point = point
        vars(self).pop("_newton", None)

    def update(self, trial: Trial) -> None:
        if trial.moved:
            self._move(trial.point)

    def dot(self, v: Array) -> Array:
        return self._finite(np.ravel(self.B @ v)) if np.isfinite(v).all() else np.zeros_like(v)

    def matrix(self) -> Array:
        return self.B if self.dense else super().matrix()

    def newton(self) -> Array | None:
        return self._newton

    @cached_property
    def _newton(self) -> Array | None:
        if not self.dense:
            return None
        _, d, failed = dposv(self.B, -self.point.g)
        return None if failed else d

    def downward(self) -> Array | None:
        if self.dense:
            if not dpotrf(self.B)[1]:
                return None
            (least,), vectors = eigh(self.B, subset_by_index=(0, 0))
            return vectors[:, 0] if least < 0 else None
        # Conjugate gradients meet negative curvature as soon as their Krylov space holds any.
        r = p = np.cos(np.arange(self.point.x.size))
        enough = 1e-10 * norm(r)
        for _ in range(min(r.size + 1, MAX_PRODUCTS)):
            Bp = self.dot(p)
            if (curvature := p @ Bp) <= 0:
                return p / norm(p) if curvature < 0 else None
            previous, r = r @ r, r - r @ r / curvature * Bp
            if not norm(r) > enough:
                break
            p = r + r @ r / previous * p
        return None

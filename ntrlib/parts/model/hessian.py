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
from ntrlib.parts.protocols import LocalModel, Trial, conjugate_gradients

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
        self.point = point

    @cached_property
    def B(self) -> Any:
        """Asked for only when it is needed, which in a `Hybrid` is not at every point."""
        x, n, objective = self.point.x, self.point.x.size, self.objective
        if objective.hess is None:
            B = LinearOperator((n, n), lambda v: objective.hessian_product(x, v), dtype=float)
        elif np.iscomplexobj(B := objective.hessian(x)):
            raise ValueError("the Hessian must be real")
        if not (issparse(B) or isinstance(B, LinearOperator)):
            B = np.array(B, dtype=float, ndmin=2)
        if B.shape != (n, n):
            raise ValueError(f"the Hessian has shape {B.shape} but x has {n} entries")
        if self.densify and not isinstance(B, np.ndarray):
            B = np.array([np.ravel(B @ e) for e in np.eye(n)])
        return self._finite(0.5 * (B + B.T)) if isinstance(B, np.ndarray) else B

    @property
    def dense(self) -> bool:
        return isinstance(self.B, np.ndarray)

    def fitted_at(self, other: Point) -> "HessianModel":
        """The quadratic with the derivatives at `other`, written around this x."""
        model = HessianModel(other, self.objective, densify=True)
        model.warned = True  # `other` is no iterate, so a Hessian that fails there is no fault
        g = other.g + model.B @ (self.point.x - other.x)
        model.revise(self.point._replace(g=g, gnorm=norm(g)))
        return model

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
            self.revise(trial.point)
            vars(self).pop("B", None)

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
        n = self.point.x.size
        p, curvature = conjugate_gradients(self, np.cos(np.arange(n)), min(n + 1, MAX_PRODUCTS))
        return p / norm(p) if curvature < 0 else None

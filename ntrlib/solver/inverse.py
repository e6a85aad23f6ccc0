"""A result's `hess_inv`. BFGS gives SciPy's users an array and L-BFGS-B an operator, so it answers as both."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from ntrlib.core.arrays import Array
from ntrlib.parts import LocalModel
from ntrlib.parts.model.hessian import HessianModel

LARGEST_MATRIX = 50  # beyond this, forming the inverse would add noticeably to a solve's time


def _dense(model: LocalModel) -> Array:
    return np.array([model.solve(e) for e in np.eye(model.point.x.size)])


class InverseMatrix(np.ndarray):
    """An array with the methods of an operator."""

    def todense(self) -> Array:
        return np.array(self)

    def matvec(self, v: Array) -> Array:
        return np.asarray(self) @ v

    __call__ = matvec

    def __array_wrap__(self, array: Array, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]  # what is computed from it is a plain array or number


class InverseOperator(LinearOperator):
    """An operator that NumPy can take for an array."""

    def __init__(self, model: LocalModel) -> None:
        super().__init__(float, (model.point.x.size,) * 2)
        self.model = model

    def _matvec(self, v: Array) -> Array | None:
        if np.iscomplexobj(v):
            return self.matvec(v.real) + 1j * self.matvec(v.imag)
        return self.model.solve(np.array(v, dtype=float).ravel())

    def _adjoint(self) -> "InverseOperator":
        return self

    def todense(self) -> Array:
        return _dense(self.model)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.asarray(self.todense(), dtype)


def inverse(model: LocalModel) -> InverseMatrix | InverseOperator | None:
    """B⁻¹, or None if B is singular, or too large for a model that cannot apply its inverse."""
    g = model.point.g
    if model.solve(g) is not None:
        return _dense(model).view(InverseMatrix) if g.size <= LARGEST_MATRIX else InverseOperator(model)
    if g.size > LARGEST_MATRIX and not (isinstance(model, HessianModel) and model.dense):
        return None
    B = model.matrix()
    try:
        return np.linalg.inv(B).view(InverseMatrix)
    except np.linalg.LinAlgError:
        return None

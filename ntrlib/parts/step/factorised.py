"""Steps that solve (B + λI) d = -g by Cholesky factorisation."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.linalg.lapack import dposv, dtrtrs

from ntrlib.core.arrays import Array, norm
from ntrlib.core.validate import within
from ntrlib.parts.protocols import LocalModel
from ntrlib.parts.step.paths import Cauchy, to_boundary

MAX_FACTORISATIONS = 50


def _shifted_solve(B: Array, g: Array, shift: float, target: float, limit: float) -> Array | None:
    """Raise λ from `shift` by Newton's method on 1/‖d‖ = 1/target, until ‖d‖ ≤ limit.

    From below its root the iteration rises monotonically. None if B + shift I is not positive definite.
    """
    d = None
    for _ in range(MAX_FACTORISATIONS):
        shifted = B.copy()
        shifted.ravel()[:: g.size + 1] += shift
        R, solution, failed = dposv(shifted.T, -g, overwrite_a=True)
        if failed or not 0 < (length := norm(solution)) < math.inf:
            break
        d = solution
        if length <= limit:
            break
        w = dtrtrs(R, d / length, trans=1)[0]
        shift += (length - target) / (target * (w @ w))
    return d


def _indefinite_solve(B: Array, g: Array, radius: float, limit: float) -> Array | None:
    """Start λ just above minus the least eigenvalue; in the hard case add its eigenvector."""
    (least,), vectors = eigh(B, subset_by_index=(0, 0), check_finite=False)
    margin = 1e-10 * max(abs(least), norm(g) / radius)
    for _ in range(MAX_FACTORISATIONS):
        d = _shifted_solve(B, g, max(-least, 0.0) + margin, radius, limit)
        if d is not None:
            v = vectors[:, 0]
            hard = least < 0 and norm(d) < radius
            return to_boundary(d, v if v @ d >= 0 else -v, radius) if hard else d
        margin *= 10
    return None


def _bounded_step(model: LocalModel, radius: float, target: float, limit: float) -> tuple[Array, float]:
    d = model.newton()
    if d is None or not (norm(d) <= radius and (reduction := model.reduction(d)) > 0):
        B, g = model.matrix(), model.point.g
        d = _shifted_solve(B, g, 0.0, target, limit)
        if d is None and np.isfinite(B).all():
            d = _indefinite_solve(B, g, radius, limit)
        if d is not None:
            d *= min(1.0, radius / norm(d))
        if d is None or not (reduction := model.reduction(d)) > 0:
            return Cauchy().solve(model, radius)  # B is too ill-conditioned to factor
    return d, reduction


@dataclass(frozen=True)
class MoreSorensen:
    """The minimiser of the model in the region, for any symmetric B, with ‖d‖ found to `tolerance` Δ."""

    tolerance: float = 1e-6
    needs = frozenset({"matrix", "quadratic"})

    def __post_init__(self) -> None:
        within("tolerance", self.tolerance, "(0, 1)")

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        return _bounded_step(model, radius, radius, (1 + self.tolerance) * radius)


@dataclass(frozen=True)
class NocedalYuan:
    """Aim λ at ‖d‖ = Δ / `kappa`, and stop once ‖d‖ ≤ Δ. Assumed: recalled from Nocedal and Yuan's method."""

    kappa: float = 1.1
    needs = frozenset({"matrix", "definite", "quadratic"})

    def __post_init__(self) -> None:
        within("kappa", self.kappa, "(1, inf)")

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        return _bounded_step(model, radius, radius / self.kappa, radius)

"""Steps along a path from 0 towards the Newton point, which need no factorisation."""

import math
from dataclasses import dataclass

import numpy as np

from ntrlib.core.arrays import Array, norm
from ntrlib.core.validate import within
from ntrlib.parts.protocols import PASSES, LocalModel


def to_boundary(w: Array, u: Array, radius: float, alpha: Array | None = None) -> Array:
    """The point where the ray from w along u leaves the region ‖w‖ ≤ Δ (1 + α'w).

    That is ‖d‖ ≤ Δ in the conic variable w = d / (1 - α'd): an ellipsoid, since ‖α‖Δ < 1.
    """
    u, v = u / norm(u), w / radius
    offset, tilt = (1.0, 0.0) if alpha is None else (1 + alpha @ w, radius * (alpha @ u))
    a, b, c = 1 - tilt * tilt, v @ u - offset * tilt, min(float(v @ v - offset * offset), 0.0)
    root = np.sqrt(b * b - a * c)
    return w + radius * (-c / (b + root) if b > 0 else (root - b) / a) * u


def _inside(w: Array, radius: float, alpha: Array | None) -> bool:
    return norm(w) <= radius * (1 if alpha is None else 1 + alpha @ w)


def _from_conic(model: LocalModel, w: Array, alpha: Array | None) -> tuple[Array, float]:
    return (w if alpha is None else w / (1 + alpha @ w)), model.reduction(w)


def _cauchy_point(model: LocalModel, radius: float, alpha: Array | None) -> tuple[Array, bool]:
    """The model's least point along -g, in w, and whether it lies on the boundary."""
    u = model.point.g / -model.point.gnorm
    room = 1 if alpha is None else 1 - radius * (alpha @ u)  # without any, the region reaches the horizon
    curvature = u @ model.dot(u)
    if room <= 0 or curvature * (radius / room) > model.point.gnorm:
        return model.point.gnorm / curvature * u, False
    return radius / room * u, True


@dataclass(frozen=True)
class Cauchy:
    """The model's least point along -g. With B = γI that is the Newton point whenever it fits."""

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        alpha = model.horizon(radius)
        return _from_conic(model, _cauchy_point(model, radius, alpha)[0], alpha)


@dataclass(frozen=True)
class ScaledNewton:
    """-B⁻¹g, cut back to the radius if it is too long (ye2018, after eq. 11)."""

    needs = frozenset({"definite", "quadratic"})

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        d = model.newton()
        if d is None or not 0 < (descent := -float(model.point.g @ d)) < math.inf:
            return Cauchy().solve(model, radius)  # rounding has cost B its definiteness
        t = min(1.0, radius / norm(d))
        return (d if t == 1 else t * d), t * (1 - t / 2) * descent  # m(0) - m(td), since d'Bd = -g'd


@dataclass(frozen=True)
class Dogleg:
    """Along the path from 0 through the Cauchy point to the Newton point, as far as the radius allows.

    A conic model is quadratic in w = d / (1 - α'd). The path is laid there, which gives the conic dogleg.
    """

    needs = frozenset({"definite"})

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        alpha, newton = model.horizon(radius), model.newton()
        cauchy, on_boundary = _cauchy_point(model, radius, alpha)
        fallback = _from_conic(model, cauchy, alpha)
        if newton is None:
            return fallback
        if _inside(newton, radius, alpha):
            w = newton
        elif on_boundary:
            return fallback
        else:
            w = to_boundary(cauchy, newton - cauchy, radius, alpha)
        step = _from_conic(model, w, alpha)
        return step if step[1] >= fallback[1] else fallback  # rounding can spoil an ill-conditioned B⁻¹g


@dataclass(frozen=True)
class Steihaug:
    """Conjugate gradients on B d = -g, cut short at the boundary or at negative curvature.

    It stops when ‖Bd + g‖ ≤ min(`forcing`, ‖g‖^(1/2)) ‖g‖, which keeps Newton's method superlinear.
    """

    forcing: float = 0.1
    needs = frozenset({"quadratic"})

    def __post_init__(self) -> None:
        within("forcing", self.forcing, "[0, 1)")

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        return truncated_cg(model, radius, self.forcing)


def truncated_cg(model: LocalModel, radius: float, forcing: float, diagonal: Array | float = 1) -> tuple[Array, float]:
    """Steihaug's step and its reduction, preconditioned by a positive diagonal."""
    g, gnorm = model.point.g, model.point.gnorm
    tolerance = min(forcing, math.sqrt(gnorm)) * gnorm
    d, r, p, reduction = np.zeros_like(g), g, -g / diagonal, 0.0
    rz = -float(r @ p)
    for _ in range(PASSES * g.size):
        Bp = model.dot(p)
        curvature = float(p @ Bp)
        if curvature <= 0 or not norm(further := d + (t := rz / curvature) * p) < radius:
            end = to_boundary(d, p, radius)
            t = norm(end - d) / norm(p)
            return end, float(reduction + t * (rz - 0.5 * t * curvature))
        d, r, reduction = further, r + t * Bp, reduction + 0.5 * t * rz
        if math.sqrt(r @ r) <= tolerance:
            break
        z = r / diagonal
        previous, rz = rz, float(r @ z)
        p = np.divide(rz, previous) * p - z
    return d, float(reduction)

"""Dense quasi-Newton models. BLAS updates one triangle in place, so an iteration costs O(n²)."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from scipy.linalg.blas import dsymv, dsyr, dsyr2

from ntrlib.core.arrays import EPS, Array, norm
from ntrlib.core.objective import Objective, Point
from ntrlib.core.validate import known
from ntrlib.parts.model.secant import RELAXATION, SecantModel, first_curvature

MAX_SELF_SCALING = 100.0

Safeguard = Literal["skip", "sign", "damp"]
InitialSR1 = Literal["identity", "abs-f"]
InitialBFGS = Literal[InitialSR1, "scaled"]
SAFEGUARDS, INITIALS_SR1, INITIALS_BFGS = get_args(Safeguard), get_args(InitialSR1), get_args(InitialBFGS)


def _scaled_identity(n: int, scale: float) -> Array:
    matrix = np.zeros((n, n), order="F")
    np.fill_diagonal(matrix, scale)
    return matrix


def _first_scale(initial: InitialBFGS, point: Point) -> float:
    if initial == "scaled":
        return first_curvature(point)
    # The papers' |f0| I is singular at f0 = 0, and useless next to it; I stands in there.
    return abs(point.f) if initial == "abs-f" and abs(point.f) > EPS * point.gnorm else 1.0


def _full(upper: Array) -> Array:
    """The symmetric matrix of an upper triangle whose lower one is zero."""
    matrix = upper + upper.T
    np.fill_diagonal(matrix, upper.diagonal())
    return matrix


@dataclass(frozen=True)
class BFGS:
    """B⁺ = B - Bss'B / s'Bs + yy' / s'y.

    `initial` is "identity", "abs-f" for |f0| I, or "scaled": ‖g0‖ / max(1, ‖x0‖) I for the first step,
    and (y'y / s'y) I under the first update.

    `safeguard` keeps B positive definite when s'y is not positive: "skip" the pair, replace y by
    sign(s'y) y ("sign", as in ye2018), or blend it with Bs until s'y ≥ s'Bs / 5 ("damp", Powell's rule).

    `self_scaling` divides B by s'y / y'B⁻¹y before an update, when that exceeds 1: BFGS is slow to
    unlearn too large a curvature. `use_values` scales y to the curvature that f and f⁺ imply at x⁺.
    """

    safeguard: Safeguard = "skip"
    initial: InitialBFGS = "identity"
    self_scaling: bool = False
    use_values: bool = False
    offers = frozenset({"matrix", "definite", "quadratic"})

    def __post_init__(self) -> None:
        known("safeguard", self.safeguard, SAFEGUARDS)
        known("initial matrix", self.initial, INITIALS_BFGS)

    def start(self, point: Point, objective: Objective) -> SecantModel:
        return _BFGS(point, self)


class _BFGS(SecantModel):
    """Keeps H = B⁻¹, and B too once a part has asked for it."""

    def __init__(self, point: Point, part: BFGS) -> None:
        super().__init__(point, part.use_values)
        self.part, self.updated = part, False
        self.H = _scaled_identity(point.x.size, 1 / _first_scale(part.initial, point))
        self.B: Array | None = None

    def _direct(self) -> Array:
        if self.B is None:
            H = self.H
            diagonal = np.count_nonzero(H) == len(H)
            B = np.diag(1 / H.diagonal()) if diagonal else np.triu(np.linalg.pinv(_full(H), 0, True))
            self.B = np.asfortranarray(B)
        return self.B

    def dot(self, v: Array) -> Array:
        return dsymv(1.0, self._direct(), v)

    def solve(self, v: Array) -> Array:
        return dsymv(1.0, self.H, v)

    def matrix(self) -> Array:
        return _full(self._direct())

    def _scaling(self, ratio: float) -> float:
        """The factor on H before an update, given s'y / y'Hy."""
        if self.part.initial == "scaled" and not self.updated:
            return ratio
        return min(max(ratio, 1.0), MAX_SELF_SCALING) if self.part.self_scaling else 1.0

    def _rescale(self, factor: float) -> None:
        if factor != 1:
            self.H *= factor
            if self.B is not None:
                self.B /= factor

    def absorb(self, s: Array, y: Array) -> None:
        sy = s @ y
        if self.part.safeguard == "sign" and sy < 0:
            y, sy = -y, -sy
        if self.part.safeguard == "damp":
            Bs = self.dot(s)
            if sy < 0.2 * (sBs := s @ Bs):
                y, sy = Bs + 0.8 * sBs / (sBs - sy) * (y - Bs), 0.2 * sBs
        Hy, s_norm, y_norm = self.solve(y), norm(s), norm(y)
        yHy = y @ Hy
        tau = self._scaling(sy / yHy)
        # The same update for the inverse, with H scaled by τ first: H⁺ = τH + (us' + su') / s'y.
        u = (0.5 + 0.5 * tau * yHy / sy) * s - (Hy if tau == 1 else tau * Hy)
        if not (sy > EPS * s_norm * y_norm and math.isfinite((norm(u) * s_norm + y_norm * y_norm) / sy)):
            if self.part.self_scaling and self.H[0, 0] < 1e100:
                self._rescale(RELAXATION)
            return
        self.updated = True
        self._rescale(tau)
        dsyr2(1 / sy, u, s, a=self.H, overwrite_a=True)
        if self.B is not None:
            Bs = self.dot(s)
            if (sBs := s @ Bs) > 0:
                dsyr(-1.0, Bs / math.sqrt(sBs), a=self.B, overwrite_a=True)
            dsyr(1 / sy, y, a=self.B, overwrite_a=True)


@dataclass(frozen=True)
class SR1:
    """B⁺ = B + rr' / r's with r = y - Bs, skipped when |r's| ≤ 1e-8 ‖r‖ ‖s‖. B may be indefinite.

    `initial` is "identity", or "abs-f" for |f0| I.
    """

    initial: InitialSR1 = "identity"
    offers = frozenset({"matrix", "quadratic"})

    def __post_init__(self) -> None:
        known("initial matrix", self.initial, INITIALS_SR1)

    def start(self, point: Point, objective: Objective) -> SecantModel:
        return _SR1(point, self)


class _SR1(SecantModel):
    def __init__(self, point: Point, part: SR1) -> None:
        super().__init__(point)
        self.B = _scaled_identity(point.x.size, _first_scale(part.initial, point))

    def dot(self, v: Array) -> Array:
        return dsymv(1.0, self.B, v)

    def matrix(self) -> Array:
        return _full(self.B)

    def absorb(self, s: Array, y: Array) -> None:
        r = y - self.dot(s)
        rs = r @ s
        if abs(rs) > 1e-8 * norm(r) * norm(s) and math.isfinite(r @ r / rs):
            dsyr(1 / rs, r, a=self.B, overwrite_a=True)

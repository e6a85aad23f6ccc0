"""Quasi-Newton models in O(n) time and memory."""

import math
from collections import deque
from dataclasses import dataclass

from scipy.linalg.blas import daxpy, ddot

from ntrlib.core.arrays import EPS, Array
from ntrlib.core.objective import Objective, Point
from ntrlib.core.validate import whole, within
from ntrlib.parts.model.secant import RELAXATION, SecantModel, first_curvature


@dataclass(frozen=True)
class LimitedMemory:
    """L-BFGS: the last `memory` pairs applied to B0 = (y'y / s'y) I.

    A pair with s'y < 0 enters with -y. `use_values` is as for `BFGS`.
    """

    memory: int = 10
    use_values: bool = False
    offers = frozenset({"definite", "quadratic"})

    def __post_init__(self) -> None:
        whole("memory", self.memory, 1)

    def start(self, point: Point, objective: Objective) -> SecantModel:
        return _LimitedMemory(point, self)


class _LimitedMemory(SecantModel):
    def __init__(self, point: Point, part: LimitedMemory) -> None:
        super().__init__(point, part.use_values)
        self.pairs: deque[tuple[Array, Array, float]] = deque(maxlen=int(part.memory))
        self.scale = first_curvature(point)
        self.terms: list[tuple[Array, float]] = []  # B = scale I + Σ uu' / c, unrolled on demand

    def absorb(self, s: Array, y: Array) -> None:
        sy, yy = ddot(s, y), ddot(y, y)
        if sy < 0:
            y, sy = -y, -sy
        if sy > EPS * math.sqrt(ddot(s, s) * yy) > 0:
            self.pairs.append((s, y, sy))
            self.scale, self.terms = yy / sy, []
        elif self.scale > 1e-100:
            self.pairs = deque(((s, y / RELAXATION, sy / RELAXATION) for s, y, sy in self.pairs), self.pairs.maxlen)
            self.scale, self.terms = self.scale / RELAXATION, []

    def solve(self, v: Array) -> Array:
        q, weights = v.copy(), []
        for s, y, sy in reversed(self.pairs):
            weights.append(ddot(s, q) / sy)
            daxpy(y, q, a=-weights[-1])
        q /= self.scale
        for s, y, sy in self.pairs:
            daxpy(s, q, a=weights.pop() - ddot(y, q) / sy)
        return q

    def dot(self, v: Array) -> Array:
        if not self.terms:
            for s, y, sy in self.pairs:
                Bs = self._apply(s)
                if (sBs := ddot(s, Bs)) > 0:
                    self.terms += [(Bs, -sBs), (y, sy)]
        return self._apply(v)

    def _apply(self, v: Array) -> Array:
        product = self.scale * v
        for u, c in self.terms:
            daxpy(u, product, a=ddot(u, v) / c)
        return product


@dataclass(frozen=True)
class Scalar:
    """B = γI with γ0 = 1 and γ⁺ = s'y / s's, set to `reset` outside (ε, 1/ε) (simple-conic, Step 6).

    The formula for γ and both constants are reconstructed: the text has lost them. ε is `epsilon`.
    """

    epsilon: float = 1e-10
    reset: float = 1.0
    offers = frozenset({"definite", "quadratic"})

    def __post_init__(self) -> None:
        within("epsilon", self.epsilon, "(0, 1)")
        within("reset", self.reset, "(0, inf)")

    def start(self, point: Point, objective: Objective) -> SecantModel:
        return _Scalar(point, self)


class _Scalar(SecantModel):
    def __init__(self, point: Point, part: Scalar) -> None:
        super().__init__(point)
        self.part, self.gamma = part, 1.0

    def absorb(self, s: Array, y: Array) -> None:
        gamma = s @ y / (s @ s)
        self.gamma = gamma if self.part.epsilon < gamma < 1 / self.part.epsilon else self.part.reset

    def dot(self, v: Array) -> Array:
        return self.gamma * v

    def solve(self, v: Array) -> Array:
        return v / self.gamma

    def spectrum(self) -> tuple[float, float]:
        return self.gamma, self.gamma

"""Limited-memory BFGS with a long memory, a learnt diagonal and conjugate pairs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import daxpy, ddot, dgemv

from ntrlib.auto.parts.sizes import sizes, truly_small, trust_in_start
from ntrlib.core.arrays import EPS, Array, norm
from ntrlib.core.objective import Objective, Point
from ntrlib.core.validate import whole
from ntrlib.parts.model.secant import RELAXATION, SecantModel
from ntrlib.parts.protocols import Trial

MAX_CONJUGATIONS = 10  # more gain nothing that the benchmarks can measure
ASYMMETRY = 1e-2  # the squared share of s'y by which s'yⱼ and sⱼ'y may differ; on a quadratic they are equal
REMAINDER = 1e-4  # the share of s'y that must be left, or the pair would be mostly error
SHORT = 1e-4  # over a step this short beside x, a cubic term in f is the error in f or in the gradient
BLOCK = 2**14


def _blocks(*vectors: Array) -> list[Sequence[Array]]:
    """Pieces that stay in the cache while a formula passes over them several times."""
    n = vectors[0].size
    return [vectors] if n <= BLOCK else [[v[i : i + BLOCK] for v in vectors] for i in range(0, n, BLOCK)]


def _forms(blocks: Iterable[Sequence[Array]]) -> tuple[float, float]:
    """s'B0 s and y'B0⁻¹y."""
    sBs = yHy = 0.0
    for B0, s, y in blocks:
        sBs, yHy = sBs + ddot(s, s * B0), yHy + ddot(y, y / B0)
    return sBs, yHy


def _updated(B0: Array, s: Array, y: Array, sy: float, sBs: float, yHy: float) -> Sequence[Array]:
    """Scale B0 to y'B0⁻¹y = s'y and take the diagonal of its BFGS update, in place."""
    kept = s * B0
    kept *= s
    kept *= -yHy / sy / sBs
    kept += yHy / sy * (1 + 1e-8)  # one pair never cancels an entry to nothing
    B0 *= kept
    daxpy(y * y, B0, a=1 / sy)
    return B0, s, y


def affordable(n: int) -> int:
    """Enough pairs to span a small space several times, and fewer as a pass over them grows dear."""
    return min(4 * n + 10, 200, max(4, 400_000 // n))


@dataclass(frozen=True)
class LongMemory:
    """The BFGS updates of the last `memory` pairs, applied to a diagonal B0 that is chosen anew at each step.

    By default the memory depends on n. B0 starts as a multiple of 1 / max(1, |x0|)², or of 1 / x0² for a small
    variable that f responds to, and that fades to I as n grows. With `diagonal` it then takes the diagonal of its
    own BFGS update, after Gilbert and Lemaréchal. It is always scaled so that s'B0 s = y'B0⁻¹y.

    With `conjugate`, a pair is first made conjugate to those before it, for as far back as f looks quadratic. Its
    update then keeps their secant equations, so a quadratic is learnt in n steps with no line search.

    A pair with s'y ≤ 0 is dropped, and B is relaxed. `use_values` is as for `BFGS`.
    """

    memory: int | None = None
    diagonal: bool = True
    conjugate: bool = True
    use_values: bool = True
    offers = frozenset({"definite", "quadratic"})

    def __post_init__(self) -> None:
        if self.memory is not None:
            whole("memory", self.memory, 1)

    def start(self, point: Point, objective: Objective) -> SecantModel:
        return _LongMemory(point, self)


class _LongMemory(SecantModel):
    """The pairs are the rows of S and Y, reused in a ring. W inverts the matrix of sᵢ'yⱼ for i no newer than j."""

    def __init__(self, point: Point, part: LongMemory) -> None:
        super().__init__(point, part.use_values)
        n = point.x.size
        self.memory = int(part.memory or affordable(n))
        m = min(self.memory, 16)  # room for more is made when it is needed
        self.part, self.count, self.chain = part, 0, 0  # the last `chain` pairs are conjugate to each other
        self.S, self.Y, self.sy, self.W = np.zeros((m, n)), np.zeros((m, n)), np.zeros(m), np.zeros((m, m))
        self.U: Array | None = None  # B = B0 + Σ yy' / s'y - U'U, unrolled on demand
        size = sizes(point)
        self.B0 = np.where(truly_small(point), size, np.maximum(size, 1)) ** (-2 * trust_in_start(n))
        self.B0 *= norm(point.g / self.B0 / size) or 1.0  # the first step has a relative length of 1

    def solve(self, v: Array) -> Array:
        """The two-loop recursion, with each loop as a product of matrices."""
        if not (k := self.count):
            return v / self.B0
        S, Y, W = self.S[:k], self.Y[:k], self.W[:k, :k]
        a = W @ (S @ v)
        r = dgemv(-1.0, Y.T, a, 1.0, v)
        r /= self.B0
        return dgemv(1.0, S.T, (self.sy[:k] * a - Y @ r) @ W, 1.0, r, overwrite_y=True)

    def dot(self, v: Array) -> Array:
        order = np.arange(self.count)[-len(self.S) :] % len(self.S)
        Z = self.Y[order] / np.sqrt(self.sy[order, None])
        if self.U is None:
            self.U = U = np.zeros_like(Z)
            for j, s in enumerate(self.S[order]):
                Bs = self.B0 * s + Z[:j] @ s @ Z[:j] - U[:j] @ s @ U[:j]
                if (sBs := s @ Bs) > 0:
                    U[j] = Bs / math.sqrt(sBs)
        return self.B0 * v + Z @ v @ Z - self.U @ v @ self.U

    def believes_values(self, trial: Trial) -> bool:
        x = self.point.x
        if not self.use_values or trial.length > SHORT * math.sqrt(ddot(x, x) + x.size):
            return self.use_values
        return bool((np.abs(trial.step) > SHORT * np.maximum(np.abs(x), 1)).any())

    def absorb(self, s: Array, y: Array) -> None:
        self.U, sy = None, ddot(s, y)
        if sy > 0 and self._rescale(s, y, sy):
            self._store(s, y, self._conjugate(s, y, sy) if self.part.conjugate else sy)
        elif self.B0.max() > 1e-100 * self.point.gnorm:  # so that steps cannot grow to overflow
            for curvature in (self.B0, self.Y, self.sy):
                curvature /= RELAXATION
            self.W *= RELAXATION

    def learn(self, p: Array, Bp: Array) -> None:
        """Take in a product with the Hessian, whose direction the caller has made conjugate to those before it."""
        if (curvature := ddot(p, Bp)) > 0 and self._rescale(p, Bp, curvature):
            self._store(p, Bp, curvature)
        self.U, self.chain, self._newton = None, 0, None

    def _rescale(self, s: Array, y: Array, sy: float) -> bool:
        """Choose B0 for this pair, unless its curvature is lost in rounding or overflows."""
        blocks = _blocks(self.B0, s, y)
        sBs, yHy = _forms(blocks)
        if not (sBs > 0 and 0 < yHy / sy * sBs / sy < EPS**-2):
            return False
        if self.part.diagonal:
            sBs, yHy = _forms(_updated(B0, u, v, sy, sBs, yHy) for B0, u, v in blocks)
        self.B0 *= np.sqrt(yHy) / np.sqrt(sBs)
        return True

    def _conjugate(self, s: Array, y: Array, sy: float) -> float:
        """Take multiples of the latest pairs from s and y, in place, and return what is left of s'y."""
        left, asymmetry, depth, self.chain = sy, 0.0, min(self.chain, s.size - 1, MAX_CONJUGATIONS), 1
        for back in range(1, min(depth, self.memory - 1) + 1):
            j = (self.count - back) % len(self.S)
            a, b = ddot(s, self.Y[j]) / self.sy[j], ddot(self.S[j], y) / self.sy[j]
            asymmetry += (a - b) ** 2 * self.sy[j]
            if not (asymmetry < ASYMMETRY * sy and (rest := left - a * b * self.sy[j]) > REMAINDER * sy):
                break
            daxpy(self.S[j], s, a=-a)
            daxpy(self.Y[j], y, a=-b)
            left, self.chain = rest, back + 1
        return left

    def _store(self, s: Array, y: Array, sy: float) -> None:
        if self.count == len(self.S) < self.memory:
            more = (0, min(self.count, self.memory - self.count))
            self.S, self.Y = np.pad(self.S, (more, (0, 0))), np.pad(self.Y, (more, (0, 0)))
            self.sy, self.W = np.pad(self.sy, more), np.pad(self.W, more)
        j, k = self.count % len(self.S), self.count + 1
        W = self.W[:k, :k]
        self.S[j], self.Y[j], self.sy[j], self.count = s, y, sy, k
        W[j] = W[:, j] = 0  # forgetting the oldest pair leaves the rest of a triangular inverse as it is
        W[:, j] = W @ (self.S[:k] @ y) / -sy
        W[j, j] = 1 / sy

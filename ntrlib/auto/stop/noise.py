"""The one owner of the noise in f: it measures the noise, and knows when that is stale."""

from collections.abc import Iterator

import numpy as np

from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.scale import ELSEWHERE, FEW
from ntrlib.core.arrays import EPS, Array
from ntrlib.core.noise import NODES, SPACINGS, NoiseMeter
from ntrlib.core.objective import Objective, Point

BESIDE = NODES + 3  # the points keep clear of x, where a kink would pass for noise
STRETCHES = 30.0 ** np.arange(9)  # of the least spacing, until f moves
LEAST_SPACING = 50 * EPS  # of a variable's size


class LocalNoise(NoiseMeter):
    """The noise near one point. It is another elsewhere, since it mostly grows and shrinks with f."""

    def __init__(self, objective: Objective, x0: Array) -> None:
        super().__init__(objective.value)
        self.objective, self.x0 = objective, x0
        self.where: tuple[Array, float] | None = None  # x and f, once it has been measured. The level may still be 0

    def forget(self) -> None:
        self.level, self.where = 0.0, None

    def forget_if_stale(self, point: Point, least_size: Array) -> None:
        if not self._holds_at(point, least_size):
            self.forget()

    def measure_if_unknown(self, point: Point, least_size: Array) -> bool:
        """Returns whether it had to be measured."""
        if self._holds_at(point, least_size):
            return False
        x, f, _, _ = point
        direction = self._least_move(point, least_size)
        self._fit(x, f, direction, BESIDE, self._spacings(point, direction))
        self.where = x[self.objective.sample].copy(), f
        return True

    def _holds_at(self, point: Point, least_size: Array) -> bool:
        """This is asked at every step, so of a long x it reads a sample."""
        if self.where is None:
            return False
        (x, f, _, _), (x_there, f_there), among = point, self.where, self.objective.sample
        f_is_alike = abs(f - f_there) <= max(0.5 * abs(f), self.objective.noise(f))
        moves = abs(x[among] - x_there) / np.maximum(abs(x[among]), least_size[among])
        move = moves.max() if x.size <= FEW else moves.mean()  # among many variables, a few hardly change the noise
        return f_is_alike and bool(move <= ELSEWHERE)

    def _least_move(self, point: Point, least_size: Array) -> Array:
        """Long enough to move x in single precision, unless that leads to where f, and so its noise, is another."""
        x, f, _, _ = point
        moves = tol.GRADIENT_PROBE * np.minimum(abs(x), abs(x - self.x0))  # an offset in x is no scale
        changes_f = abs(self.value(x + moves) - f) > tol.ROUGHLY * abs(f)
        if changes_f:
            moves = np.zeros(x.size)
        return (moves + LEAST_SPACING * np.maximum(abs(x), least_size)) * np.cos(np.arange(x.size))

    def _spacings(self, point: Point, direction: Array) -> Iterator[float]:
        """Those over which f moves at all, for as long as a smooth f would still be a cubic over them."""
        x, f, _, _ = point
        for spacing in STRETCHES:
            too_long = abs(spacing * direction / self.objective.differences.scale(x)).max() > SPACINGS[-1]
            if too_long:
                return
            f_stands_still = self.value(x + BESIDE[-1] * spacing * direction) == f
            if f_stands_still:
                continue
            yield spacing

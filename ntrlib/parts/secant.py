"""What all quasi-Newton models share: they learn B from pairs s = x⁺ - x, y = g⁺ - g."""

from abc import abstractmethod
from typing import Protocol

from ..objective import Array, Objective, Point
from .protocols import LocalModel, Trial


class SecantModel(LocalModel):
    """A model that changes only when the iterate moves, so its Newton step survives rejections."""

    def __init__(self, point: Point) -> None:
        self.point = point
        self._newton: Array | None = None

    @abstractmethod
    def absorb(self, s: Array, y: Array) -> None:
        """Make B s = y, or keep B if the pair is unfit."""

    def solve(self, v: Array) -> Array | None:
        """B⁻¹v, if B is positive definite."""
        return None

    def newton(self) -> Array | None:
        if self._newton is None:
            self._newton = self.solve(-self.point.g)
        return self._newton

    def update(self, trial: Trial) -> None:
        if trial.moved:
            self.move(trial.point, trial.point.x - self.point.x, trial.point.g - self.point.g)

    def move(self, point: Point, s: Array, y: Array) -> None:
        self.point, self._newton = point, None
        self.absorb(s, y)


class Secant(Protocol):
    """A model part whose state is a `SecantModel`."""

    @property
    def offers(self) -> frozenset[str]: ...

    def start(self, point: Point, objective: Objective, /) -> SecantModel: ...

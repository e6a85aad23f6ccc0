"""Models that `auto` once chose between, and the type that a conic model's base once needed."""

from typing import Protocol

from ntrlib.core.objective import Objective, Point
from ntrlib.parts import BFGS, LimitedMemory
from ntrlib.parts.model.secant import SecantModel

DENSE = BFGS(safeguard="sign", initial="scaled", self_scaling=True, use_values=True)
LIMITED = LimitedMemory(use_values=True)
LARGEST_DENSE = 500  # the n beyond which the second is the quicker


class Secant(Protocol):
    """A model part whose state is a `SecantModel`."""

    @property
    def offers(self) -> frozenset[str]: ...

    def start(self, point: Point, objective: Objective, /) -> SecantModel: ...

"""A radius rule for variables of unlike size."""

import math
from dataclasses import dataclass

import numpy as np

from ntrlib.auto.parts.sizes import sizes, trust_in_start
from ntrlib.core.arrays import Array, norm
from ntrlib.core.validate import within
from ntrlib.parts.protocols import LocalModel, Rule
from ntrlib.parts.radius.stepwise import Interpolated


def _reach(d: Array, size: Array) -> float:
    """How far one can go along d before some variable has changed by its size."""
    largest = np.abs(d / size).max()
    return float(norm(d) / largest) if 0 < largest < math.inf else math.inf


@dataclass(frozen=True)
class Guarded(Interpolated):
    """`Interpolated`, held to where the Newton direction changes no variable by more than `later` times its size.

    A radius that suits an amplitude of 1,000 would throw a rate of 0.1 on to a plateau, where the gradient vanishes
    too. A variable's size is the larger of |x| and its size at the start. The first radius allows `first` times the
    size: below 1, so that the first trial never has a width or a rate at zero. `later` is widened in proportion to n
    beyond six variables, since among many some are always passing through zero.

    `low`, `high` and `grow` are as for `Interpolated`.
    """

    first: float = 0.8
    later: float = 2.0

    def __post_init__(self) -> None:
        super().__post_init__()
        within("first", self.first, "(0, inf)")
        within("later", self.later, "(0, inf]")

    def radii(self, model: LocalModel) -> Rule:
        least, d = sizes(model.point), model.newton()
        radius = self.first * min(_reach(model.point.g if d is None else d, least), norm(least))
        later = self.later / trust_in_start(least.size)
        safe = later * least.min()
        trial = yield radius
        while True:
            radius, d = self._after(trial, radius), model.newton()
            if d is None or min(radius, math.sqrt(d @ d)) <= safe:
                trial = yield radius
            else:
                trial = yield min(radius, later * _reach(d, np.maximum(least, np.abs(model.point.x))))

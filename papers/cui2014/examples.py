"""Cui (2014): the faulty methods that the checks must catch, and a sound one that converges only linearly."""

from dataclasses import dataclass, replace

from ntrlib.checks import Run, run
from ntrlib.checks.attacks.cases import SMOOTH
from ntrlib.checks.controls import near_misses
from ntrlib.checks.controls.faults import Distorted, Stubborn, Timid
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.methods.cui2014 import cui2014
from ntrlib.papers import NearMiss
from ntrlib.parts import LocalModel, Trial

METHOD = cui2014()
PARABOLA = SMOOTH[0]  # x²/2 from 1, with its Lipschitz constant


@dataclass(frozen=True)
class Frozen:
    """B_k = curvature I and α_k = 0 for all k, which Assumption 5 allows."""

    curvature: float

    def start(self, point: Point, objective: Objective) -> LocalModel:
        return _Frozen(self.curvature, point)


class _Frozen(LocalModel):
    def __init__(self, curvature: float, point: Point) -> None:
        self.curvature, self.point = curvature, point

    def dot(self, v: Array) -> Array:
        return self.curvature * v

    def update(self, trial: Trial) -> None:
        self.point = trial.point


def frozen(curvature: float = 2.0) -> Run:
    """Algorithm 1 on x²/2 with a B that is never updated. Each step multiplies x by 1 - 1/curvature."""
    return run(replace(METHOD, model=Frozen(curvature)), PARABOLA, gtol=1e-100, maxfev=1000)


TIMID = NearMiss("0.9 of the Cauchy step", replace(METHOD, step=Timid()), PARABOLA)
MISLED = NearMiss(
    "a gradient 1% too steep, which makes the error first order",
    replace(METHOD, radius=Stubborn(0.0098)),
    replace(PARABOLA, jac=lambda x: 1.01 * x),
)
DRIFTING = NearMiss(
    "an α that grows like ‖g‖^{−1/4}",
    replace(METHOD, model=Distorted(METHOD.model, drift=0.25)),
    near_misses.CURVED,
    30,
)
WIDE = NearMiss(
    "a region that reaches just past the horizon", replace(METHOD, radius=Stubborn(7.3)), near_misses.CURVED, 2
)
STIFF = NearMiss("a B that stays 10% too large", replace(METHOD, model=Frozen(1.1)), PARABOLA, 30)

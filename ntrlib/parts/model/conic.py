"""The conic model, over any quasi-Newton matrix."""

import math
from dataclasses import dataclass, field, replace

from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Objective, Point
from ntrlib.core.validate import within
from ntrlib.parts.model.dense import BFGS
from ntrlib.parts.model.secant import SecantModel
from ntrlib.parts.protocols import TRAITS, LocalModel, Model, Trial

RESOLVED = 1e-10  # a relative change in f below this leaves too few digits for β, which needs more than `resolved` asks


@dataclass(frozen=True)
class Conic:
    """m(d) = g'd / (1 - α'd) + d'Bd / (2 (1 - α'd)²) (cui2014, eq. 11); `Conic(Scalar())` is the simple one.

    Neither paper gives a legible update. This one is derived from matching f and g at the last iterate:

        ρ² = (f - f⁺)² - (g's)(g⁺'s)     β = (f - f⁺ + ρ) / (-g's)
        α⁺ = (β - 1) g / g's             y = β g⁺ - β³ g

    and `base` learns B from (s, y). Where no such conic exists, β = 1. For each trial α is shortened,
    if need be, until ‖α‖Δ ≤ `sigma` (cui2014, Assumption 5(iii)). A base of the user's own is sent each trial that
    moves, with g⁺ - y as the gradient at its origin, so that its usual g⁺ - g is this y.
    """

    base: Model = field(default_factory=BFGS)
    sigma: float = 0.9

    def __post_init__(self) -> None:
        within("sigma", self.sigma, "(0, 1)")
        fits = {"definite", "quadratic"} <= set(getattr(self.base, "offers", TRAITS))
        if isinstance(self.base, type) or not (fits and isinstance(self.base, Model)):
            raise ValueError("Conic needs a positive definite quasi-Newton base, such as BFGS() or Scalar()")

    @property
    def offers(self) -> frozenset[str]:
        return frozenset(getattr(self.base, "offers", TRAITS)) - {"quadratic"}

    def start(self, point: Point, objective: Objective) -> LocalModel:
        return _Conic(self.base.start(point, objective), self.sigma, point)


def _collinear_scale(old: Point, new: Point, slope: float, new_slope: float) -> float:
    """β, from the slopes g's and g⁺'s."""
    drop = old.f - new.f
    rho_squared = drop * drop - slope * new_slope
    if not (slope < 0 < rho_squared and abs(drop) > RESOLVED * abs(old.f)):
        return 1.0
    beta = (drop + math.sqrt(rho_squared)) / -slope
    return beta if 0 < beta < math.inf else 1.0


class _Conic(LocalModel):
    def __init__(self, base: LocalModel, sigma: float, point: Point) -> None:
        self.base, self.sigma, self.point = base, sigma, point
        self.alpha = 0 * point.g

    def update(self, trial: Trial) -> None:
        if trial.moved:
            old, new = self.point, trial.point
            s = new.x - old.x
            slope = old.g @ s
            beta = _collinear_scale(old, new, slope, new.g @ s)
            self.point, self.alpha = new, (0.0 if beta == 1 else (beta - 1) / slope) * old.g
            y = beta * new.g - beta**3 * old.g
            if isinstance(self.base, SecantModel):
                self.base.move(new, s, y)
            else:
                self.base.revise(origin := old._replace(g=new.g - y, gnorm=norm(new.g - y)))
                self.base.update(replace(trial, origin=origin))

    def revise(self, point: Point) -> None:
        self.point = point
        if not isinstance(self.base, SecantModel):
            self.base.revise(point)

    def horizon(self, radius: float) -> Array:
        reach = norm(self.alpha) * radius
        return self.alpha if reach <= self.sigma else self.sigma / reach * self.alpha

    def dot(self, v: Array) -> Array:
        return self.base.dot(v)

    def newton(self) -> Array | None:
        return self.base.newton()

    def matrix(self) -> Array:
        return self.base.matrix()

    def spectrum(self) -> tuple[float, float]:
        return self.base.spectrum()

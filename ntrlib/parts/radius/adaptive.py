"""Radius rules that work from the gradient and the model at the current iterate."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, get_args

from ntrlib.core.arrays import norm
from ntrlib.core.objective import Point
from ntrlib.core.validate import known, within
from ntrlib.parts.protocols import LocalModel, Trial
from ntrlib.parts.recurrence import AdaptiveRule, curvature_along, made_positive

MAX_FACTOR = 1e30  # Cui's μ may grow at every step; the paper does not bound it, floating point must
Direction = Literal["newton", "gradient"]
DIRECTIONS = get_args(Direction)


@dataclass(frozen=True)
class Cui(AdaptiveRule):
    """Δ = μ ‖g‖ s's / s'B̂s, with μ steered by a smoothed ratio (cui2014, eqs. 11, 18 and 53).

    μ starts at `mu0`. A rejection multiplies it by `shrink`, and a smoothed ratio of at least `high` by `grow`.
    The newest ratio has the `weight` in the smoothed one.
    """

    mu0: float = 1.0
    high: float = 0.7  # η1
    shrink: float = 0.25  # c0
    grow: float = 1.5  # c1
    weight: float = 0.85  # of the newest ratio

    def __post_init__(self) -> None:
        within("mu0", self.mu0, "(0, inf)")
        within("high (eta1)", self.high, "(0, 1)")
        within("shrink (c0)", self.shrink, "(0, 1)")
        within("grow (c1)", self.grow, "(1, inf)")
        within("weight", self.weight, "(0, 1]")

    class State(NamedTuple):
        mu: float
        reach: float
        smoothed: float | None  # until the first success there is none

    def measure(self, model: LocalModel, trial: Trial | None) -> float:
        if trial is None:
            return model.point.gnorm
        return trial.point.gnorm / curvature_along(model, trial.point.x - trial.origin.x)

    def first(self, start: Point, reach: float) -> State:
        return self.State(self.mu0, reach, None)

    def after(self, state: State, trial: Trial, reach: float) -> State:
        mu, reach, smoothed = state.mu, reach if trial.moved else state.reach, state.smoothed
        if not trial.accepted:
            return self.State(mu * self.shrink, reach, smoothed)
        mixed = math.inf if smoothed is None else self.weight * trial.ratio + (1 - self.weight) * smoothed
        smoothed = mixed if mixed < math.inf else trial.ratio  # after an overflow the mean starts again
        return self.State(min(self.grow * mu, MAX_FACTOR) if smoothed >= self.high else mu, reach, smoothed)

    def value(self, state: State) -> float:
        return state.mu * state.reach

    def invariant(self, state: State, f: float, f0: float) -> tuple[bool, ...]:
        return (state.mu > 0,)


@dataclass(frozen=True)
class _Powers(AdaptiveRule):
    """Δ = shrink^p reach, where p counts the rejections at the current iterate."""

    shrink: float = 0.5

    def __post_init__(self) -> None:
        within("shrink", self.shrink, "(0, 1)")

    def first(self, start: Point, reach: float) -> float:
        return reach

    def after(self, state: float, trial: Trial, reach: float) -> float:
        return reach if trial.moved else self.shrink * trial.radius


@dataclass(frozen=True)
class Zhang(_Powers):
    """Δ = c^p ‖g‖ ‖B̂⁻¹‖ (cui2014, introduction). Assumed: B̂ is B shifted as in cui2014, eq. 12.

    c is `shrink`, and p counts the rejections at this iterate. The norm costs O(n³) at each iterate.
    """

    needs = frozenset({"matrix"})

    def measure(self, model: LocalModel, trial: Trial | None) -> float:
        return model.point.gnorm / made_positive(model.spectrum()[0])


@dataclass(frozen=True)
class ShiGuo(_Powers):
    """Δ = ρ^p (-g'q / q'B̂q) ‖q‖ with q = -B⁻¹g ("newton") or -g ("gradient"). Assumed: recalled.

    `direction` chooses q. ρ is `shrink`, and p counts the rejections at this iterate.
    """

    direction: Direction = "newton"

    def __post_init__(self) -> None:
        super().__post_init__()
        known("direction", self.direction, DIRECTIONS)

    def measure(self, model: LocalModel, trial: Trial | None) -> float:
        g, q = model.point.g, model.newton() if self.direction == "newton" else None
        if q is None or not g @ q < 0:
            q = -g
        return -(g @ q) / norm(q) / curvature_along(model, q)


@dataclass(frozen=True)
class ScalarRadius(AdaptiveRule):
    """A reconstruction of simple-conic's Step 7, which works from t = ‖g⁺‖ / γ⁺.

    Δ⁺ is max(`grow` t, Δ) for a ratio of at least `high`, t down to `low`, and `damp` t below that.
    Δ0 is `initial`, and a rejection multiplies Δ by `shrink`. For a matrix B, γ is the curvature along g.
    """

    initial: float = 1.0
    low: float = 0.25
    high: float = 0.75
    shrink: float = 0.5
    damp: float = 0.5
    grow: float = 2.0

    def __post_init__(self) -> None:
        within("the initial radius", self.initial, "(0, inf)")
        within("low", self.low, "(0, 1)")
        within("high", self.high, f"[{self.low}, 1)")
        within("shrink", self.shrink, "(0, 1)")
        within("damp", self.damp, "(0, 1]")
        within("grow", self.grow, "[1, inf)")

    def first(self, start: Point, reach: float) -> float:
        return self.initial

    def after(self, state: float, trial: Trial, reach: float) -> float:
        if not trial.moved:
            return self.shrink * trial.radius
        if trial.ratio >= self.high:
            return max(self.grow * reach, trial.radius)
        return reach if trial.ratio >= self.low else self.damp * reach

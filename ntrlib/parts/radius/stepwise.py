"""Radius rules that work from the last radius and step."""

from dataclasses import dataclass
from typing import Literal, get_args

from ntrlib.core.objective import Point
from ntrlib.core.validate import known, within
from ntrlib.parts.model.secant import length_scale
from ntrlib.parts.protocols import LocalModel, Rule, Trial
from ntrlib.parts.recurrence import RadiusRule
from ntrlib.parts.values import resolved, retreat

SuccessRule = Literal["step", "radius", "max"]
SUCCESS_RULES = get_args(SuccessRule)


@dataclass(frozen=True)
class Classical(RadiusRule):
    """Δ shrinks after a rejection or a ratio below `low`, and grows above `high` (cui2014, eq. 7).

    It starts at `initial`, and the two factors are `shrink` and `grow`.
    """

    initial: float = 1.0
    low: float = 0.25
    high: float = 0.75
    shrink: float = 0.25
    grow: float = 2.0

    def __post_init__(self) -> None:
        within("the initial radius", self.initial, "(0, inf)")
        within("low", self.low, "[0, 1)")
        within("high", self.high, f"[{self.low}, 1)")
        within("shrink", self.shrink, "(0, 1)")
        within("grow", self.grow, "[1, inf)")

    def first(self, start: Point) -> float:
        return self.initial

    def after(self, state: float, trial: Trial) -> float:
        poor = not trial.accepted or trial.ratio < self.low
        return trial.radius * (self.shrink if poor else self.grow if trial.ratio > self.high else 1)


@dataclass(frozen=True)
class StepScaled(RadiusRule):
    """Δ⁺ = c1 ‖d‖ after a rejection and c2 ‖d‖ after a success (ye2018, eq. 14).

    Δ0 is `initial`, c1 is `shrink` and c2 is `grow`.
    `success` picks other readings of the second case: "radius" is c2 Δ and "max" is max(Δ, c2 ‖d‖).
    """

    initial: float = 2.0
    shrink: float = 0.25
    grow: float = 1.25
    success: SuccessRule = "step"

    def __post_init__(self) -> None:
        within("the initial radius", self.initial, "(0, inf)")
        within("shrink (c1)", self.shrink, "(0, 1)")
        within("grow (c2)", self.grow, "(1, inf)")
        known("success rule", self.success, SUCCESS_RULES)

    def first(self, start: Point) -> float:
        return self.initial

    def after(self, state: float, trial: Trial) -> float:
        if not trial.accepted:
            return self.shrink * trial.length
        if self.success == "max":
            return max(trial.radius, self.grow * trial.length)
        return self.grow * (trial.length if self.success == "step" else trial.radius)


@dataclass(frozen=True)
class Interpolated:
    """Δ0 = max(1, ‖x0‖). A rejection cuts Δ to where a parabola along the step is least, within [0.1, 0.5] ‖d‖.

    An accepted step is judged by the monotone ratio, since a nonmonotone one flatters the model:
    Δ⁺ is max(Δ, `grow` ‖d‖) above `high`, and ‖d‖ / 2 below `low`.
    """

    low: float = 0.1
    high: float = 0.5
    grow: float = 4.0

    def __post_init__(self) -> None:
        within("low", self.low, "[0, 1)")
        within("high", self.high, f"[{self.low}, 1)")
        within("grow", self.grow, "(1, inf)")

    def radii(self, model: LocalModel) -> Rule:
        trial = yield length_scale(model.point)
        while True:
            trial = yield self._after(trial, trial.radius)

    def _after(self, trial: Trial, radius: float) -> float:
        drop = trial.origin.f - trial.f
        if not trial.accepted:
            return retreat(trial.origin.g @ trial.step, drop) * trial.length
        if (
            drop > self.high * trial.predicted
            or trial.predicted <= trial.noise
            or not resolved(trial.predicted, trial.f)
        ):
            return max(radius, self.grow * trial.length)
        return radius if drop >= self.low * trial.predicted else 0.5 * trial.length

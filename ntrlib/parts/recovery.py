"""Recoveries: what happens after a rejection?"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.core.validate import within
from ntrlib.parts.protocols import LocalModel, Recovery, Trial
from ntrlib.parts.values import retreat

MAX_TRIES = 50  # a search that fails hands back to the radius rule


def recoveries(part: Any, model: LocalModel, objective: Objective) -> Generator[Point | None, Trial, None]:
    """Either kind of recovery, as the generator of a `RecoveryWithState`."""
    if hasattr(part, "recoveries"):
        return part.recoveries(model, objective)
    return _without_state(part, model, objective)


def _without_state(part: Recovery, model: LocalModel, objective: Objective) -> Generator[Point | None, Trial, None]:
    trial = yield None
    while True:
        trial = yield None if trial.accepted else part.recover(trial, model, objective)


@dataclass(frozen=True)
class Shrink:
    """Stay, and solve again in a smaller region.

    With `null_step` the rejection is an iteration with x⁺ = x, so the reference moves on (ye2018, eq. 13).
    """

    null_step: bool = False

    def recover(self, trial: Trial, model: LocalModel, objective: Objective) -> Point | None:
        return trial.origin if self.null_step else None


@dataclass(frozen=True)
class Backtrack:
    """Shorten d by max(0.1, 0.5 / (1 + (f - f(x + d)) / g'd)) until f falls. Assumed: Nocedal-Yuan, recalled."""

    def recover(self, trial: Trial, model: LocalModel, objective: Objective) -> Point | None:
        origin, d, f = trial.origin, trial.step, trial.f
        for _ in range(MAX_TRIES):
            d = retreat(origin.g @ d, origin.f - f) * d
            x = origin.x + d
            if np.array_equal(x, origin.x):
                break
            f = objective.value(x)
            if f < origin.f and (point := objective.point(x)):
                return point
        return None


def _direction(origin: Point, model: LocalModel) -> Array:
    """-B⁻¹g, or -g if B is not positive definite (mo2006, section 5)."""
    d = model.newton()
    return d if d is not None and -math.inf < origin.g @ d < 0 else -origin.g


@dataclass(frozen=True)
class CompoundHalving:
    """Multiply d by 1, then 1/2, then 1/4, ..., until f(x + d) < max(reference, f) + θ g'd.

    So d runs through 1, 1/2, 1/8, 1/64, ... of the rejected step, or with `newton` of -B⁻¹g.
    No paper prints this. It is inferred from the TRACLS column of mo2006's table.
    """

    theta: float = 0.0
    newton: bool = False

    def __post_init__(self) -> None:
        within("theta", self.theta, "[0, 1)")

    def recover(self, trial: Trial, model: LocalModel, objective: Objective) -> Point | None:
        origin, reference = trial.origin, max(trial.reference, trial.origin.f)
        d = _direction(origin, model) if self.newton else trial.step
        for i in range(MAX_TRIES):
            d = 0.5**i * d
            x = origin.x + d
            if np.array_equal(x, origin.x):
                break
            if objective.value(x) < reference + self.theta * (origin.g @ d) and (point := objective.point(x)):
                return point
        return None


@dataclass(frozen=True)
class WolfeSearch:
    """A step along d = -B⁻¹g (-g if B is not positive definite) that meets mo2006's (2.6) and (2.7):

        f(x + αd) ≤ reference + θ α g'd        g(x + αd)'d ≥ σ g'd

    θ is `theta` and σ is `sigma`. The paper does not say how α is found. Assumed: from 1, doubling, then bisection.
    """

    theta: float = 0.55
    sigma: float = 0.9

    def __post_init__(self) -> None:
        within("theta", self.theta, "(0, 1)")
        within("sigma", self.sigma, f"({self.theta}, 1)")

    def recover(self, trial: Trial, model: LocalModel, objective: Objective) -> Point | None:
        origin, d = trial.origin, _direction(trial.origin, model)
        slope, low, alpha, high = origin.g @ d, 0.0, 1.0, math.inf
        for _ in range(MAX_TRIES):
            x = origin.x + alpha * d
            if np.array_equal(x, origin.x):
                break
            decreases = objective.value(x) <= trial.reference + self.theta * alpha * slope
            point = objective.point(x) if decreases else None
            if point and point.g @ d >= self.sigma * slope:
                return point
            low, high = (alpha, high) if point else (low, alpha)
            alpha = 2 * low if high == math.inf else (low + high) / 2
        return None


@dataclass(frozen=True)
class FixedStep:
    """Take -δ (g'd / d'Bd) d, with δ = `delta`, without a search. Assumed: Mo, Zhang and Wei's step, recalled.

    Their δ rests on a Lipschitz constant, which is unknown here, so a step above the reference is refused.
    """

    delta: float = 0.1

    def __post_init__(self) -> None:
        within("delta", self.delta, "(0, 1]")

    def recover(self, trial: Trial, model: LocalModel, objective: Objective) -> Point | None:
        origin, d = trial.origin, trial.step
        t = -self.delta * (origin.g @ d) / (d @ model.dot(d))
        x = origin.x + t * d
        if 0 < t < math.inf and not np.array_equal(x, origin.x) and objective.value(x) < trial.reference:
            return objective.point(x)
        return None

"""The simple conic method: a class of rules for the lost Step 7, and the η_k that (4) leaves open."""

import math
from dataclasses import dataclass, replace

from ntrlib.checks.claims.choices import any_between
from ntrlib.core.validate import within
from ntrlib.methods.simple_conic import simple_conic
from ntrlib.parts import AdaptiveRule, GuMo, Point, ReferenceRule, Trial
from ntrlib.solver.method import Method


@dataclass(frozen=True)
class AnyStep7(AdaptiveRule):
    """With t = ‖g⁺‖/γ⁺, a success leaves any Δ⁺ ≥ c min(Δ, t), and one with a high ratio any Δ⁺ ≥ min(Δ, c t).

    A rejection multiplies Δ by any factor from c to `shrink`.
    """

    initial: float
    damp: float  # c
    shrink: float
    high: float

    def first(self, start: Point, reach: float) -> float:
        return self.initial

    def after(self, state: float, trial: Trial, reach: float) -> float:
        if not trial.moved:
            return any_between(self.damp * trial.radius, self.shrink * trial.radius, trial)
        kept = trial.radius if trial.ratio >= self.high else self.damp * trial.radius
        return any_between(min(kept, self.damp * reach), math.inf, trial)


@dataclass(frozen=True)
class AnyWeight(GuMo):
    """(4) with any η_k from 0 to `eta`. A success ends below D, so the greatest weight gives the greatest D⁺."""

    def after(self, state: float, trial: Trial) -> float:
        f = trial.point.f
        slowest = self.eta * state + (1 - self.eta) * f
        return any_between(min(f, slowest), max(f, slowest), trial, "weight")


@dataclass(frozen=True)
class Freezing(ReferenceRule):
    """(4) with η_k = 1 - 2^-(k+2), which lies in (0, 1) and tends to 1. The state is D and 1 - η_k."""

    def first(self, start: Point) -> tuple[float, float]:
        return start.f, 0.25

    def after(self, state: tuple[float, float], trial: Trial) -> tuple[float, float]:
        D, share = state
        return D + share * (trial.point.f - D), share / 2

    def value(self, state: tuple[float, float]) -> float:
        return state[0]


def any_reading(
    eta: float = 0.85, mu: float = 0.1, delta0: float = 1.0, c: float = 0.5, shrink: float = 0.5, high: float = 0.75
) -> Method:
    """Algorithm 1 with any Step 7 of the class, and any η_k ≤ `eta`."""
    within("c", c, f"(0, {shrink}]")
    return replace(simple_conic(eta, mu, delta0), reference=AnyWeight(eta), radius=AnyStep7(delta0, c, shrink, high))


def freezing() -> Method:
    return replace(simple_conic(), reference=Freezing())

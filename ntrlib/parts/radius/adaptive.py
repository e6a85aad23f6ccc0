"""Radius rules that work from the gradient and the model at the current iterate."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ntrlib.core.arrays import Array, norm
from ntrlib.core.validate import known, within
from ntrlib.parts.protocols import LocalModel, Rule

MAX_FACTOR = 1e30  # Cui's μ may grow at every step; the paper does not bound it, floating point must


def _made_positive(curvature: float) -> float:
    """Add the least integer i ≥ 0 that makes the curvature positive (cui2014, eq. 12)."""
    return curvature if curvature > 0 else curvature % 1 or 1.0


def _curvature(model: LocalModel, v: Array) -> float:
    """v'B̂v / v'v."""
    u = v / norm(v)
    return _made_positive(float(u @ model.dot(u)))


def _powers(shrink: float, base: Callable[[], float]) -> Rule:
    """shrink^p base(), where p counts the rejections at the current iterate."""
    trial = yield base()
    while True:
        trial = yield base() if trial.moved else shrink * trial.radius


@dataclass(frozen=True)
class Cui:
    """Δ = μ ‖g‖ s's / s'B̂s, with μ steered by a smoothed ratio (cui2014, eqs. 11, 18 and 53)."""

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

    def radii(self, model: LocalModel) -> Rule:
        mu, scale, smoothed = self.mu0, model.point.gnorm, math.nan
        while True:
            trial = yield mu * scale
            if trial.accepted:
                mixed = self.weight * trial.ratio + (1 - self.weight) * smoothed
                smoothed = mixed if math.isfinite(mixed) else trial.ratio
                mu = min(self.grow * mu, MAX_FACTOR) if smoothed >= self.high else mu
            else:
                mu *= self.shrink
            if trial.moved:
                scale = trial.point.gnorm / _curvature(model, trial.point.x - trial.origin.x)


@dataclass(frozen=True)
class Zhang:
    """Δ = c^p ‖g‖ ‖B̂⁻¹‖ (cui2014, introduction). Assumed: B̂ is B shifted as in cui2014, eq. 12.

    The norm takes an eigenvalue decomposition, O(n³), at each iterate.
    """

    shrink: float = 0.5
    needs = frozenset({"matrix"})

    def __post_init__(self) -> None:
        within("shrink", self.shrink, "(0, 1)")

    def radii(self, model: LocalModel) -> Rule:
        return _powers(self.shrink, lambda: model.point.gnorm / _made_positive(model.spectrum()[0]))


@dataclass(frozen=True)
class ShiGuo:
    """Δ = ρ^p (-g'q / q'B̂q) ‖q‖ with q = -B⁻¹g ("newton") or -g ("gradient"). Assumed: recalled."""

    shrink: float = 0.5
    direction: str = "newton"

    def __post_init__(self) -> None:
        within("shrink", self.shrink, "(0, 1)")
        known("direction", self.direction, ("newton", "gradient"))

    def radii(self, model: LocalModel) -> Rule:
        def base() -> float:
            g, q = model.point.g, model.newton() if self.direction == "newton" else None
            if q is None or not g @ q < 0:
                q = -g
            return -(g @ q) / norm(q) / _curvature(model, q)

        return _powers(self.shrink, base)


@dataclass(frozen=True)
class ScalarRadius:
    """A reconstruction of simple-conic's Step 7, which works from t = ‖g⁺‖ / γ⁺.

    Δ⁺ is max(grow t, Δ) for a ratio of at least `high`, t down to `low`, and `damp` t below that.
    A rejection multiplies Δ by `shrink`. For a matrix B, γ is the curvature along g.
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

    def radii(self, model: LocalModel) -> Rule:
        trial = yield self.initial
        while True:
            if not trial.moved:
                radius = self.shrink * trial.radius
            else:
                t = trial.point.gnorm / _curvature(model, trial.point.g)
                if trial.ratio >= self.high:
                    radius = max(self.grow * t, trial.radius)
                else:
                    radius = t if trial.ratio >= self.low else self.damp * t
            trial = yield radius

"""Mo et al. (2006): every radius rule that Steps 4 and 5 allow."""

from dataclasses import dataclass, replace

from ntrlib.checks.claims.choices import any_between
from ntrlib.core.validate import within
from ntrlib.methods.mo2006 import mo2006
from ntrlib.parts import Point, RadiusRule, Trial
from ntrlib.solver.method import Method


@dataclass(frozen=True)
class AnyRadius(RadiusRule):
    """Δ⁺ is any number in [Δ, c1 Δ] after an accepted step, and any in [c2 ‖s‖, c3 Δ] after a search."""

    initial: float
    grow: float  # c1
    least: float  # c2
    shrink: float  # c3

    def first(self, start: Point) -> float:
        return self.initial

    def after(self, state: float, trial: Trial) -> float:
        if trial.accepted:
            return any_between(trial.radius, self.grow * trial.radius, trial)
        return any_between(self.least * trial.length, self.shrink * trial.radius, trial)


def any_radius(
    sizes: tuple[int, int, int] = (4, 20, 10),
    gamma: float = 10.0,
    delta0: float = 0.8,
    c0: float = 0.1,
    c1: float = 1.5,
    c2: float = 0.1,
    c3: float = 0.25,
    theta: float = 0.55,
    sigma: float = 0.9,
) -> Method:
    """Algorithm 2.1 with the radius left as open as the paper leaves it. `sizes` are μ, v and ω."""
    within("c2", c2, f"(0, {c3})")
    method = mo2006(*sizes, gamma, delta0, c0, c1, c3, theta, sigma)
    return replace(method, radius=AnyRadius(delta0, c1, c2, c3))

"""The radius rule that gives ye2018's tables."""

from dataclasses import dataclass

from ntrlib.core.objective import Point
from ntrlib.core.validate import within
from ntrlib.parts.protocols import Trial
from ntrlib.parts.recurrence import RadiusRule


@dataclass(frozen=True)
class Capped(RadiusRule):
    """Δ⁺ = c1 Δ after a rejection and min(c2 Δ, cap) after a success.

    Δ0 is `initial`, c1 is `shrink` and c2 is `grow`. The `cap` is c2 Δ0 unless it is given.
    Fitted to ye2018's Tables 1-4, which cannot tell c2 Δ0 from a constant 2.5. The paper prints `StepScaled`.
    """

    initial: float = 2.0
    shrink: float = 0.25
    grow: float = 1.25
    cap: float | None = None

    def __post_init__(self) -> None:
        within("the initial radius", self.initial, "(0, inf)")
        within("shrink (c1)", self.shrink, "(0, 1)")
        within("grow (c2)", self.grow, "(1, inf)")
        if self.cap is not None:
            within("cap", self.cap, "(0, inf]")

    def first(self, start: Point) -> float:
        return self.initial

    def after(self, state: float, trial: Trial) -> float:
        cap = self.grow * self.initial if self.cap is None else self.cap
        return min(self.grow * trial.radius, cap) if trial.accepted else self.shrink * trial.radius

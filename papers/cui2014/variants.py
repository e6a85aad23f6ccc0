"""Cui (2014): radius rules that a program might have had in place of the printed one."""

from dataclasses import dataclass, replace
from typing import Any

from ntrlib.core.arrays import norm
from ntrlib.core.validate import known
from ntrlib.methods.cui2014 import cui2014
from ntrlib.parts import Cui, LocalModel
from ntrlib.parts.protocols import Rule
from ntrlib.solver.method import Method

FIRST = ("μ0 ‖g0‖", "μ0")
MEMORY = ("kept", "undone", "reset", "reset once")
SCALE = ("‖g‖ / curvature", "‖g‖", "Newton step")


@dataclass(frozen=True)
class Variant:
    """The printed rule with three choices opened. The first option of each is the paper's.

    `first` is Δ0; "μ0" amounts to a μ0 of its own for each problem, which the paper does not rule out.
    `memory` says what an accepted step does with the cuts that rejections made in μ: they are "kept" or "undone",
    or μ is "reset" to μ0, or "reset once", after the first step. `scale` is what μ multiplies.
    """

    printed: Cui
    first: str = FIRST[0]
    memory: str = MEMORY[0]
    scale: str = SCALE[0]

    def __post_init__(self) -> None:
        known("first radius", self.first, FIRST)
        known("memory", self.memory, MEMORY)
        known("scale", self.scale, SCALE)

    def radii(self, model: LocalModel) -> Rule:
        rule, scale, smoothed = self.printed, model.point.gnorm, None
        mu = uncut = rule.mu0 / scale if self.first == "μ0" else rule.mu0
        while True:
            trial = yield mu * scale
            if not trial.accepted:
                mu *= rule.shrink
                continue
            reset = self.memory == "reset" or (self.memory == "reset once" and smoothed is None)
            smoothed = trial.ratio if smoothed is None else rule.weight * trial.ratio + (1 - rule.weight) * smoothed
            growth = rule.grow if smoothed >= rule.high else 1
            mu = uncut = rule.mu0 if reset else growth * (uncut if self.memory == "undone" else mu)
            scale = self._scale(model, trial.step / trial.length)

    def _scale(self, model: LocalModel, direction: Any) -> float:
        if self.scale == "Newton step" and (newton := model.newton()) is not None:
            return norm(newton)
        return model.point.gnorm / (1 if self.scale == "‖g‖" else float(direction @ model.dot(direction)))


def variant(first: str = FIRST[0], memory: str = MEMORY[0], scale: str = SCALE[0], **parameters: Any) -> Method:
    """`cui2014(**parameters)` with a `Variant` for its adaptive radius."""
    method = cui2014(**parameters)
    if not isinstance(method.radius, Cui):
        return method
    return replace(method, radius=Variant(method.radius, first, memory, scale))

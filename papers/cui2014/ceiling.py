"""Cui (2014): the ceiling in the proof of Lemma 9, as a rule with its state in the open, so that it can be proved."""

from dataclasses import dataclass
from typing import NamedTuple

from ntrlib.parts import Point, ReferenceRule, Trial


@dataclass(frozen=True)
class Ceiling(ReferenceRule):
    """U_k = f_0 - λ Σ Ared_r over the steps so far, with Ared_r = M_r - f_{r+1} (eq. 13)."""

    memory: int  # m
    least: float | None = None  # λ, unless the weights are equal

    class State(NamedTuple):
        ceiling: float
        window: tuple[float, ...]  # the last values of f
        decreases: tuple[float, ...]  # the Ared of the step to each

    def _share(self, decrease: float) -> float:
        return decrease / self.memory if self.least is None else self.least * decrease

    def first(self, start: Point) -> State:
        return self.State(start.f, (start.f,), (0.0,))

    def after(self, state: State, trial: Trial) -> State:
        decrease = trial.reference - trial.point.f
        window = (*state.window, trial.point.f)[-self.memory :]
        decreases = (*state.decreases, decrease)[-self.memory :]
        return self.State(state.ceiling - self._share(decrease), window, decreases)

    def value(self, state: State) -> float:
        return state.ceiling

    def invariant(self, state: State, f: float, f0: float) -> tuple[bool, ...]:
        """The paper's induction hypothesis: each value in the window is its own Ared below the ceiling of its time."""
        ceiling, window, decreases = state
        held = []
        for i, value in enumerate(window):
            ceiling_then = ceiling + sum(self._share(each) for each in decreases[i:])
            held.append(value + decreases[i] <= ceiling_then)
        return window[-1] == f, min(decreases) >= 0, all(held)

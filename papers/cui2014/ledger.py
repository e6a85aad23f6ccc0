"""Cui (2014): the running sum of Lemma 9, as a rule with its state in the open, so that it can be proved."""

from dataclasses import dataclass
from typing import NamedTuple

from ntrlib.parts import Point, ReferenceRule, Trial


@dataclass(frozen=True)
class Ledger(ReferenceRule):
    """f_0 - λ Σ Ared_r over the steps so far, with Ared_r = M_r - f_{r+1} (eq. 13)."""

    memory: int
    least: float | None = None  # λ, unless the weights are equal

    class State(NamedTuple):
        ceiling: float
        window: tuple[float, ...]  # the last values of f
        falls: tuple[float, ...]  # the Ared of the step to each

    def _share(self, fall: float) -> float:
        return fall / self.memory if self.least is None else self.least * fall

    def first(self, start: Point) -> State:
        return self.State(start.f, (start.f,), (0.0,))

    def after(self, state: State, trial: Trial) -> State:
        f, m = trial.point.f, self.memory
        fall = trial.reference - f
        return self.State(state.ceiling - self._share(fall), (*state.window, f)[-m:], (*state.falls, fall)[-m:])

    def value(self, state: State) -> float:
        return state.ceiling

    def invariant(self, state: State, f: float, f0: float) -> tuple[bool, ...]:
        """The paper's induction hypothesis: (28), with Ared for its terms, holds for each value in the window."""
        ceiling, window, falls = state
        held = [
            value + falls[i] <= ceiling + sum(self._share(each) for each in falls[i:]) for i, value in enumerate(window)
        ]
        return window[-1] == f, min(falls) >= 0, all(held)

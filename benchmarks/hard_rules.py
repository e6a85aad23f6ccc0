"""References on which a proof might never end. proofs.py times them, and the tests see that each call ends."""

from dataclasses import dataclass

from ntrlib import parts


@dataclass(frozen=True)
class Powers(parts.ReferenceRule):
    """A weight of η^k, on which z3 stops counting its work."""

    eta: float

    def first(self, start):
        return start.f, 0

    def after(self, state, trial):
        weight = self.eta ** (state[1] + 1)
        return weight * state[0] + (1 - weight) * trial.point.f, state[1] + 1

    def value(self, state):
        return state[0]


class Endless(parts.Monotone):
    def after(self, state, trial):
        while True:
            pass


class Forking(parts.WindowMax):
    def value(self, state):
        return max(state) - 0 * sum(1 for a in state for b in state if a < b)

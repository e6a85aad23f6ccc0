"""Cui (2014): every choice of the weights in (9) and (14)."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from ntrlib.checks.claims.choices import any_between
from ntrlib.core.validate import within
from ntrlib.methods.cui2014 import cui2014
from ntrlib.parts import Cui, Point, ReferenceRule, Trial
from ntrlib.solver.method import Method


@dataclass(frozen=True)
class AnyMean(ReferenceRule):
    """M_k of (14), for any weights of at least λ that sum to 1. What is left over after λ each goes anywhere."""

    memory: int  # m
    least: float  # λ

    class State(NamedTuple):
        window: tuple[float, ...]
        chosen: float  # the mean, unless no such weights make it that high

    def first(self, start: Point) -> State:
        return self.State((start.f,), start.f)

    def after(self, state: State, trial: Trial) -> State:
        window = (*state.window, trial.point.f)[-self.memory :]
        return self.State(window, any_between(min(window), max(window), trial, "mean"))

    def value(self, state: State) -> float:
        top = max(state.window)
        highest = top - self.least * sum(top - f for f in state.window)
        return max(state.window[-1], min(state.chosen, highest))

    def invariant(self, state: State, f: float, f0: float) -> tuple[bool, ...]:
        return state.window[-1] == f, max(state.window) <= f0


@dataclass(frozen=True)
class AnySmoothing(Cui):
    """The radius of (11) and (18) for any smoothed ratio: a success may raise μ by c1, or leave it."""

    def after(self, state: Cui.State, trial: Trial, reach: float) -> Cui.State:
        if trial.accepted:
            return self.State(any_between(state.mu, self.grow * state.mu, trial), reach, None)
        return state._replace(mu=self.shrink * state.mu)


def any_weights(
    mu0: float = 1.0, m: int = 4, least: float = 0.25, eta0: float = 0.25, c0: float = 0.25, c1: float = 1.5
) -> Method:
    """Algorithm 1 with the weights left as open as the paper leaves them. `least` is λ, and η1 no longer matters."""
    within("least (λ)", least, f"(0, {1 / m}]")
    radius = AnySmoothing(mu0, shrink=c0, grow=c1)
    return replace(cui2014(), reference=AnyMean(m, least), radius=radius, accept=eta0)

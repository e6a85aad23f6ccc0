"""A rule with its state in the open, so that `checks.prove` can reason about it by induction."""

from abc import ABC, abstractmethod
from typing import Any

from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Point
from ntrlib.parts.protocols import LocalModel, Rule, Trial

__all__ = ["AdaptiveRule", "RadiusRule", "ReferenceRule"]


class OpenState:
    """What every such rule has. A state is a number or a tuple, which may be named and may hold tuples."""

    def value(self, state: Any) -> float:
        """What the rule yields in this state."""
        return state

    def invariant(self, state: Any, f: float, f0: float) -> tuple[bool, ...]:
        """Facts about a state at an iterate with value f. A proof checks each, and drops those that it cannot keep."""
        return ()


class Recurrence(OpenState, ABC):
    """A first state and a pure step."""

    @abstractmethod
    def first(self, start: Point) -> Any:
        """The state at x0."""

    @abstractmethod
    def after(self, state: Any, trial: Trial) -> Any:
        """The next state. It depends on the arguments and the parameters alone, and changes nothing."""


def _unrolled(rule: Recurrence, start: Point) -> Rule:
    state, after, value = rule.first(start), rule.after, rule.value
    while True:
        state = after(state, (yield value(state)))


class ReferenceRule(Recurrence):
    """A reference written as a recurrence."""

    def track(self, start: Point) -> Rule:
        return _unrolled(self, start)


class RadiusRule(Recurrence):
    """A radius rule that needs no model, written as a recurrence."""

    def radii(self, model: LocalModel) -> Rule:
        return _unrolled(self, model.point)


def made_positive(curvature: float) -> float:
    """Add the least integer i ≥ 0 that makes the curvature positive (cui2014, eq. 12)."""
    return curvature if curvature > 0 else curvature % 1 or 1.0


def curvature_along(model: LocalModel, v: Array) -> float:
    """v'Bv / v'v, made positive."""
    u = v / norm(v)
    return made_positive(float(u @ model.dot(u)))


class AdaptiveRule(OpenState, ABC):
    """A radius rule that reads one number of the model at each iterate: its `reach`, ‖g‖ over a curvature.

    A proof knows of the library's own measures that reach ≥ ‖g‖ / max(‖B‖, 1). It cannot read one of yours.
    """

    @abstractmethod
    def first(self, start: Point, reach: float) -> Any:
        """The state at x0."""

    @abstractmethod
    def after(self, state: Any, trial: Trial, reach: float) -> Any:
        """The next state. The reach is that at `trial.point`."""

    def measure(self, model: LocalModel, trial: Trial | None) -> float:
        """The reach, by default from the curvature along g. The trial led here, and is None at the start."""
        return model.point.gnorm / curvature_along(model, model.point.g)

    def radii(self, model: LocalModel) -> Rule:
        reach = self.measure(model, None)
        state = self.first(model.point, reach)
        while True:
            trial = yield self.value(state)
            if trial.moved:
                reach = self.measure(model, trial)
            state = self.after(state, trial, reach)


def runs(part: object, method: str, owner: type) -> bool:
    """Whether the part's method is the one written in `owner`: neither overridden nor replaced since."""
    bound: Any = getattr(part, method, None)
    if getattr(bound, "__self__", None) is not part or not hasattr(bound, "__code__"):
        return False
    return (bound.__globals__["__name__"], bound.__code__.co_qualname) == (
        owner.__module__,
        f"{owner.__name__}.{method}",
    )

"""A rule with its state in the open, so that `checks.prove` can reason about it by induction."""

from abc import ABC, abstractmethod
from typing import Any

from ntrlib.core.objective import Point
from ntrlib.parts.protocols import LocalModel, Rule, Trial

__all__ = ["RadiusRule", "ReferenceRule"]


class Recurrence(ABC):
    """A first state and a pure step. A state is a number or a tuple, which may be named and may hold tuples."""

    @abstractmethod
    def first(self, start: Point) -> Any:
        """The state at x0."""

    @abstractmethod
    def after(self, state: Any, trial: Trial) -> Any:
        """The next state. It depends on the arguments and the parameters alone, and changes nothing."""

    def value(self, state: Any) -> float:
        """What the rule yields in this state."""
        return state

    def invariant(self, state: Any, f: float, f0: float) -> tuple[bool, ...]:
        """Facts about a state at an iterate with value f. A proof checks each, and drops those that it cannot keep."""
        return ()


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


def runs(part: object, method: str, owner: type) -> bool:
    """Whether the part's method is the one written in `owner`: neither overridden nor replaced since."""
    bound: Any = getattr(part, method, None)
    if getattr(bound, "__self__", None) is not part or not hasattr(bound, "__code__"):
        return False
    return (bound.__globals__["__name__"], bound.__code__.co_qualname) == (
        owner.__module__,
        f"{owner.__name__}.{method}",
    )

"""A claim as inequalities over a trace."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from types import FrameType
from typing import Any, NamedTuple, Self

import numpy as np

from ntrlib.checks.claims.runs import Run
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Point
from ntrlib.parts import Trial

ALLOWANCE = 1e-12
LISTENER: ContextVar[Callable[[Any, FrameType], None] | None] = ContextVar("LISTENER", default=None)
"""While a counterexample is being explained, it is told where each inequality is made."""


class _Fields(NamedTuple):
    lhs: Any
    rhs: Any
    premise: Any = True
    scale: Any = 0.0


class Inequality(_Fields):
    """`lhs` ≤ `rhs` at each trial where the `premise` holds.

    Each argument is a column, with an entry for each trial, or a scalar. Two scalar sides are one instance for the
    whole run. The margin is rhs - lhs, over the largest of the two sides' sizes and the `scale`.
    """

    __slots__ = ()

    def __new__(cls, lhs: Any, rhs: Any, premise: Any = True, scale: Any = 0.0) -> Self:
        inequality = super().__new__(cls, lhs, rhs, premise, scale)
        if listener := LISTENER.get():
            listener(inequality, sys._getframe(1))
        return inequality


class Instances(NamedTuple):
    """One inequality on one run, where its premise holds. `entries` index its columns."""

    inequality: Inequality
    entries: Array
    trials: Array
    lhs: Array
    rhs: Array
    margins: Array


@dataclass(frozen=True)
class Claim:
    """A statement about a method, for `check`, `hunt` and `prove`.

    - `name`, `statement`: what reports call it, and what it says in words.
    - `inequalities`: a function that takes a `Run`, and yields each `Inequality` that the claim asks of it.
    - `allowance`: a margin below minus this is a violation.
    """

    name: str
    statement: str
    inequalities: Callable[[Run], Iterable[Inequality]]
    allowance: float = ALLOWANCE

    def margins(self, run: Run) -> tuple[Array, Array]:
        """The trials at which the premise held, and the margin at each. A NaN side counts as a violation."""
        found = self.instances(run)
        trials = np.concatenate([np.zeros(0, int), *(each.trials for each in found)])
        return trials, np.concatenate([np.zeros(0), *(each.margins for each in found)])

    def instances(self, run: Run) -> list[Instances]:
        """The two sides of each inequality, where its premise held."""
        found = []
        with np.errstate(all="ignore"):
            for inequality in inequalities_of(self, run) if run.trace else ():
                lhs, rhs, premise, scale = self._columns(inequality)
                margin = (rhs - lhs) / np.maximum.reduce([abs(lhs), abs(rhs), scale])
                margin = np.where(np.isnan(margin), np.where(lhs == rhs, 0, np.where(lhs < rhs, 1, -1)), margin)
                last = 0 if np.ndim(inequality.lhs) or np.ndim(inequality.rhs) else len(run.trace) - 1
                entries, met = np.flatnonzero(premise), premise.astype(bool)
                found.append(Instances(inequality, entries, entries + last, lhs[met], rhs[met], margin[met]))
        return found

    def _columns(self, inequality: Inequality) -> Sequence[Array]:
        if not isinstance(inequality, Inequality):
            raise ValueError(f"the check of {self.name} must yield Inequality(lhs, rhs), not {inequality!r:.40}")
        try:
            return np.broadcast_arrays(*map(np.atleast_1d, inequality))
        except ValueError:
            shapes = (f"{name} {np.shape(x)}" for name, x in inequality._asdict().items() if np.ndim(x))
            raise ValueError(
                f"the check of {self.name} has columns of unlike shapes: {', '.join(shapes)}; "
                "where one is cut by [1:], cut the others by [:-1]"
            ) from None


def inequalities_of(claim: Claim, run: Run) -> Iterable[Inequality]:
    """A check may return one inequality instead of yielding it."""
    found = claim.inequalities(run)
    return [found] if isinstance(found, Inequality) else found


def title_of(claim: Claim) -> str:
    """Its name, with its statement if it has one."""
    return f"{claim.name}, {claim.statement}" if claim.statement else claim.name


def along(run: Run, rule: Any, field: str | None = None) -> Array:
    """A column: what the reference `rule` would be at each trial of the `run`, or that `field` of its state.

    So `along(run, WindowMax(10))` is f_l(k). The rule is shown the trace's scalars, and no vectors.
    """
    if not hasattr(rule, "track"):
        raise ValueError(f"along follows a reference, and {type(rule).__name__} is none")
    if follow := getattr(type(run.trace), "follow", None):  # the trace is symbolic
        return follow(run.trace, rule, field)
    if field:
        return np.array([getattr(state, field) for state in states_along(run, rule)])
    start, trials = _shown(run)
    values = rule.track(start)
    column = [next(values)]
    for trial in trials:
        column.append(values.send(trial) if trial else column[-1])
    return np.array(column)


def states_along(run: Run, rule: Any) -> list[Any]:
    """The state of a `ReferenceRule` before each trial of the run."""
    start, trials = _shown(run)
    states = [rule.first(start)]
    for trial in trials:
        states.append(rule.after(states[-1], trial) if trial else states[-1])
    return states


def _shown(run: Run) -> tuple[Point, list[Trial | None]]:
    """The start and each trial but the last, as a reference sees them. It does not see a retry, which is None."""
    unseen: Any = None
    start = point = Point(unseen, run.trace[0].f, unseen, run.trace[0].gnorm)
    trials: list[Trial | None] = []
    for t in run.trace[:-1]:
        origin, moved, accepted = point, t.outcome != "rejected", t.outcome == "accepted"
        point = Point(unseen, t.f_next, unseen, t.gnorm_next) if moved else origin
        trial = Trial(
            origin, t.reference, t.radius, unseen, t.step_norm, t.predicted, t.f_trial, t.ratio, accepted, point
        )
        trials.append(trial if moved or getattr(run.method.recovery, "null_step", False) else None)
    return start, trials


def _above_f(run: Run) -> Iterator[Inequality]:
    f, R = run.trace.f, run.trace.reference
    yield Inequality(f, R)


def _never_rises(run: Run) -> Iterator[Inequality]:
    R = run.trace.reference
    yield Inequality(R[1:], R[:-1])


def _in_level_set(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f_next, run.trace[0].f)


ABOVE_F = Claim("Reference above f", "f_k ≤ R_k", _above_f)
"""The claim that the reference is never below the current value."""
NEVER_RISES = Claim("Reference never rises", "R_{k+1} ≤ R_k", _never_rises)
"""The claim that no reference is above the one before it."""
IN_LEVEL_SET = Claim("Level set", "f_k ≤ f_0", _in_level_set)
"""The claim that no iterate is higher than the start."""
REFERENCE_CLAIMS: Sequence[Claim] = (ABOVE_F, NEVER_RISES, IN_LEVEL_SET)
"""What the papers prove of their reference values, stated for any rule R_k."""

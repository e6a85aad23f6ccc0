"""A claim as inequalities over a trace, and what becomes of it on a set of runs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, NamedTuple

import numpy as np

from ntrlib.checks.runs import Run
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Point
from ntrlib.parts import Trial
from ntrlib.solver.method import PROTOCOLS

ALLOWANCE = 1e-12


class Inequality(NamedTuple):
    """lhs ≤ rhs at each trial where the premise holds. Two scalars are one instance for the whole run.

    The margin is (rhs - lhs) / scale, and the scale is by default the larger side.
    """

    lhs: Any
    rhs: Any
    premise: Any = True
    scale: Any = 0.0


@dataclass(frozen=True)
class Claim:
    """A statement that yields its inequalities for a run. A margin below -`allowance` is a violation."""

    name: str
    statement: str
    inequalities: Callable[[Run], Iterable[Inequality]]
    allowance: float = ALLOWANCE

    def margins(self, run: Run) -> tuple[Array, Array]:
        """The trials at which the premise held, and the margin at each. A NaN side counts as a violation."""
        trials, margins = [np.zeros(0, int)], [np.zeros(0)]
        with np.errstate(all="ignore"):
            for inequality in inequalities_of(self, run) if run.trace else ():
                lhs, rhs, premise, scale = self._columns(inequality)
                margin = (rhs - lhs) / np.maximum.reduce([abs(lhs), abs(rhs), scale])
                margin = np.where(np.isnan(margin), np.where(lhs == rhs, 0, np.where(lhs < rhs, 1, -1)), margin)
                last = 0 if np.ndim(inequality.lhs) or np.ndim(inequality.rhs) else len(run.trace) - 1
                trials.append(np.flatnonzero(premise) + last)
                margins.append(margin[premise.astype(bool)])
        return np.concatenate(trials), np.concatenate(margins)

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


def describe(part: object) -> str:
    """A part's name, with the parameters that are not its defaults."""
    if not is_dataclass(part):
        return repr(part)
    changed = (f"{f.name}={describe(value)}" for f in fields(part) if (value := getattr(part, f.name)) != f.default)
    return f"{type(part).__name__}({', '.join(changed)})"


class Counterexample(NamedTuple):
    run: Run
    trial: int

    def __repr__(self) -> str:
        problem, method = self.run.problem, self.run.method
        start = f"x0 = {np.ravel(problem.x0).tolist()}" if problem.n <= 10 else f"n = {problem.n}"
        parts = ", ".join(describe(getattr(method, role)) for role in PROTOCOLS)
        return f"{problem.name}, {start}, trial {self.trial}; {parts}, accept={method.accept}"


@dataclass(frozen=True, repr=False)
class Finding:
    """What became of a claim. `margin` is the tightest; the counterexample is the smallest and earliest."""

    claim: Claim
    instances: int
    violations: int
    margin: float
    counterexample: Counterexample | None

    @property
    def verdict(self) -> str:
        return "fails" if self.violations else "holds" if self.instances else "not exercised"

    def __repr__(self) -> str:
        head = f"{self.claim.name}, {self.claim.statement}: {self.verdict}"
        return f"{head}\n    on {self.counterexample}" if self.counterexample else head


def check(claim: Claim, runs: Iterable[Run]) -> Finding:
    instances, violations, tightest, examples = 0, 0, np.inf, []
    for each in runs:
        trials, margins = claim.margins(each)
        broken = trials[margins < -claim.allowance]
        instances, violations = instances + margins.size, violations + broken.size
        tightest = margins.min(initial=tightest)
        if broken.size:
            examples.append(Counterexample(each, int(broken.min())))
    smallest = min(examples, key=lambda example: (example.run.problem.n, example.trial), default=None)
    return Finding(claim, instances, violations, float(tightest), smallest)


def along(run: Run, rule: Any, field: str | None = None) -> Array:
    """A column: what the reference `rule` would be at each trial of the run, or that field of its state.

    So `along(run, WindowMax(10))` is f_l(k). The rule is shown the trace's scalars, and no vectors.
    """
    if not hasattr(rule, "track"):
        raise ValueError(f"along follows a reference, and {type(rule).__name__} is none")
    if follow := getattr(type(run.trace), "follow", None):  # the trace is symbolic
        return follow(run.trace, rule, field)
    unseen: Any = None
    point = Point(unseen, run.trace[0].f, unseen, run.trace[0].gnorm)
    values = rule.track(point)
    column = [rule.first(point) if field else next(values)]
    for t in run.trace[:-1]:
        origin, moved = point, t.outcome != "rejected"
        point = Point(unseen, t.f_next, unseen, t.gnorm_next) if moved else origin
        if moved or getattr(run.method.recovery, "null_step", False):
            accepted = t.outcome == "accepted"
            trial = Trial(
                origin, t.reference, t.radius, unseen, t.step_norm, t.predicted, t.f_trial, t.ratio, accepted, point
            )
            column.append(rule.after(column[-1], trial) if field else values.send(trial))
        else:
            column.append(column[-1])
    return np.array([getattr(state, field) for state in column] if field else column)


def _above_f(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f, run.trace.reference)


def _never_rises(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.reference[1:], run.trace.reference[:-1])


def _in_level_set(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f_next, run.trace[0].f)


ABOVE_F = Claim("Reference above f", "f_k ≤ R_k", _above_f)
NEVER_RISES = Claim("Reference never rises", "R_{k+1} ≤ R_k", _never_rises)
IN_LEVEL_SET = Claim("Level set", "f_k ≤ f_0", _in_level_set)
REFERENCE_CLAIMS: Sequence[Claim] = (ABOVE_F, NEVER_RISES, IN_LEVEL_SET)
"""What the papers prove of their reference values, stated for any rule R_k."""

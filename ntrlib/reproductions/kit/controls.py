"""Negative controls: broken methods and falsified traces on which a sound check must fail."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ntrlib import problems
from ntrlib.checks import Run, run
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.parts import Cauchy, Classical, LocalModel, Shrink, Trial
from ntrlib.parts.protocols import Rule
from ntrlib.solver.method import Method


@dataclass(frozen=True)
class Inflated:
    """A broken reference, above f_k by 1000 (1 + |f_0|) and rising, that lets almost any step pass."""

    def track(self, start: Point) -> Rule:
        slack = 1000 * (1 + abs(start.f))
        while True:
            yield start.f + slack
            slack *= 1.01


@dataclass(frozen=True)
class Deflated:
    """A broken reference, below f_k."""

    def track(self, start: Point) -> Rule:
        f = start.f
        while True:
            f = (yield f - 0.01 * abs(f)).point.f


@dataclass(frozen=True)
class Timid:
    """A broken step: a thousandth of the Cauchy step."""

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        d = 1e-3 * Cauchy().solve(model, radius)[0]
        return d, model.reduction(d)


@dataclass(frozen=True)
class Stubborn:
    """A broken radius, which never shrinks."""

    def radii(self, model: LocalModel) -> Rule:
        while True:
            yield 100.0


@dataclass(frozen=True)
class Creep:
    """A broken search: a millionth of the rejected step."""

    def recover(self, trial: Trial, model: LocalModel, objective: Objective) -> Point | None:
        return objective.point(trial.origin.x + 1e-6 * trial.step)


def broken(method: Method, **parts: Any) -> Callable[[], Run]:
    """A negative control: a short run with some parts swapped."""
    return lambda: run(replace(method, **parts), "rosenbrock", maxiter=60)


def inflated(method: Method) -> Callable[[], Run]:
    return broken(method, reference=Inflated(), radius=Classical(initial=3.0))


def stubborn(method: Method) -> Callable[[], Run]:
    return broken(method, radius=Stubborn(), recovery=Shrink())


def creeping(method: Method) -> Callable[[], Run]:
    return broken(method, recovery=Creep())


def linear(method: Method) -> Callable[[], Run]:
    """Steepest descent, which converges only linearly."""
    descent = replace(method, step=Cauchy(), radius=Classical())
    return lambda: run(descent, problems.get("discrete-boundary-value", 4), gtol=1e-9, maxfev=np.inf, maxiter=500)


def tampered(source: Callable[[], Run], **changes: Callable[[Any], Any]) -> Callable[[], Run]:
    """A negative control: a sound run whose trace is then falsified, a function for each field."""

    def control() -> Run:
        spoiled = source()
        for i, record in enumerate(spoiled.trace):
            spoiled.trace[i] = record._replace(**{name: f(getattr(record, name)) for name, f in changes.items()})
        return spoiled

    return control

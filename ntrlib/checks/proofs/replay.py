"""Given values, put through the solver's own loop in floating point."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from ntrlib.checks.claims.runs import Run
from ntrlib.checks.proofs.machine import search_of
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Point
from ntrlib.parts import LocalModel, Trial
from ntrlib.parts.protocols import Rule
from ntrlib.problems import Problem
from ntrlib.solver.loop import Parts, iterate
from ntrlib.solver.method import Method
from ntrlib.solver.trace import Trace, record

# A run ends when its numbers leave this range. Beyond it come overflow, underflow and the solver's cap on the radius.
SMALLEST, LARGEST = 1e-50, 1e50


class Move(NamedTuple):
    """What the function and the model do in one trial. `f_found` is what a search finds, if it finds anything."""

    f_trial: float
    predicted: float
    step_norm: float
    gnorm_next: float
    f_found: float | None
    curvature_next: float = 1.0  # of the model at the next iterate


Chooser = Callable[[float, float, float], Move]
"""Gives the move of a trial from f, the reference and the radius."""


class _OutOfRange(Exception):
    pass


class _Script:
    """It plays the objective, the model, the step and the recovery, and overhears the reference and the radius."""

    nfev = njev = 0
    x = 0.0

    def __init__(self, method: Method, choose: Chooser, radii: Iterator[float] | None) -> None:
        self.method, self.choose, self.given_radii = method, choose, radii
        self.search = search_of(method.recovery)

    def track(self, start: Point) -> Rule:
        self.reference = next(values := self.method.reference.track(start))
        while True:
            self.reference = values.send((yield self.reference))

    def radii(self, model: Any) -> Rule:
        values: Any = (x for x in self.given_radii) if self.given_radii else self.method.radius.radii(model)
        radius = next(values)
        while radius > 0:
            radius = values.send((yield radius))
        raise ValueError(f"the radius rule yields {radius:.4g}, which is not positive")

    def solve(self, model: Any, radius: float) -> tuple[Any, float]:
        if not (SMALLEST < radius < LARGEST and abs(self.reference) < LARGEST):
            raise _OutOfRange
        self.move = self.choose(model.point.f, self.reference, radius)
        return np.array([min(self.move.step_norm, radius)]), self.move.predicted

    def value(self, x: Any) -> float:
        return self.move.f_trial

    def noise(self, f: float) -> float:
        return 0.0

    def point(self, x: Any) -> Point:
        return self._arrive(self.move.f_trial)

    def recover(self, trial: Trial, model: Any, objective: Any) -> Point | None:
        f, bound = self.move.f_found, self.search.bound
        if f is not None and bound and f < bound(trial.origin.f, trial.reference):
            return self._arrive(f)
        return trial.origin if self.search.null_step else None

    def _arrive(self, f: float) -> Point:
        """x hops between two numbers that are too small to absorb a step, so that a move has a direction."""
        self.x = SMALLEST**2 - self.x
        return _point(self.x, f, self.move.gnorm_next)


def _point(x: float, f: float, gnorm: float) -> Point:
    return Point(np.array([x]), f, np.array([-gnorm]), gnorm)


class _Model(LocalModel):
    """It has the curvature that the script chose, for a radius rule to read."""

    def __init__(self, script: _Script, point: Point) -> None:
        self.script, self.point, self.curvature = script, point, 1.0

    def dot(self, v: Array) -> Array:
        return self.curvature * v

    def update(self, trial: Trial) -> None:
        if trial.moved:
            self.point, self.curvature = trial.point, self.script.move.curvature_next


def replay(
    method: Method, f0: float, gnorm0: float, choose: Chooser, count: int, radii: Iterator[float] | None = None
) -> Run:
    """At most `count` trials. `radii` stand in for the method's radius rule, if they are given."""
    script: Any = _Script(method, choose, radii)
    start, trace, nit = _point(0.0, f0, gnorm0), Trace(), 0
    model = _Model(script, start)
    parts = Parts(script, script, script, script, script, method.accept)
    try:
        with np.errstate(all="ignore"):
            for trial, _ in islice(iterate(parts, script, start, model), count):
                nit += trial.moved
                trace.append(record(trial, model, script, nit, True))
    except (_OutOfRange, OverflowError):
        pass
    return Run(Problem("invented values", script.value, start.x), method, OptimizeResult(trace=trace))

"""Given values, put through the solver's own loop in floating point."""

from collections.abc import Iterator, Sequence
from itertools import islice
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from ntrlib.checks.proofs.machine import search_of
from ntrlib.checks.runs import Run
from ntrlib.core.objective import Point
from ntrlib.parts import Trial
from ntrlib.solver.loop import Parts, iterate
from ntrlib.solver.method import Method
from ntrlib.solver.trace import Trace, record


class Move(NamedTuple):
    """What the function and the model do in one trial. `f_found` is what a search finds, if it finds anything."""

    f_trial: float
    predicted: float
    step_norm: float
    gnorm_next: float
    f_found: float | None


class _Script:
    """It plays the objective, the model, the step, the recovery and, if need be, the radius rule."""

    nfev = njev = 0

    def __init__(self, method: Method, moves: Sequence[Move]) -> None:
        self.moves, self.search = iter(moves), search_of(method.recovery)

    def solve(self, model: Any, radius: float) -> tuple[Any, float]:
        self.move = next(self.moves)
        return np.array([min(self.move.step_norm, radius)]), self.move.predicted

    def value(self, x: Any) -> float:
        return self.move.f_trial

    def noise(self, f: float) -> float:
        return 0.0

    def point(self, x: Any) -> Point:
        return _point(self.move.f_trial, self.move.gnorm_next)

    def recover(self, trial: Trial, model: Any, objective: Any) -> Point | None:
        f, bound = self.move.f_found, self.search.bound
        if f is not None and bound and f < bound(trial.origin.f, trial.reference):
            return _point(f, self.move.gnorm_next)
        return trial.origin if self.search.null_step else None

    def radii(self, model: Any) -> Iterator[float]:
        while True:
            yield np.inf


def _point(f: float, gnorm: float) -> Point:
    return Point(np.zeros(1), f, np.array([-gnorm]), gnorm)


def replay(method: Method, f0: float, gnorm0: float, moves: Sequence[Move], with_radius: bool) -> Run:
    script: Any = _Script(method, moves)
    start, trace, nit = _point(f0, gnorm0), Trace(), 0
    model: Any = SimpleNamespace(point=start, update=lambda trial: setattr(model, "point", trial.point))
    parts = Parts(method.reference, script, script, method.radius if with_radius else script, script, method.accept)
    with np.errstate(all="ignore"):
        for trial, _ in islice(iterate(parts, script, start, model), len(moves)):
            nit += trial.moved
            trace.append(record(trial, model, script, nit, True))
    return Run(script, method, OptimizeResult(trace=trace))


def wandering(count: int) -> list[Move]:
    """Values that drift down from 100, with rises and stalls."""
    rng = np.random.default_rng(0)
    f = 100 - 0.3 * np.arange(count) + rng.uniform(-4, 2, (2, count))
    return [Move._make([float(a), *(10 ** rng.uniform(-1, 0.5, 3)).tolist(), float(b)]) for a, b in f.T]

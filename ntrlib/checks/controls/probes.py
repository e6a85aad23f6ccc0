"""One number for how a part behaves: its answers to a fixed script, summed.

A whole run amplifies rounding, and may never reach the case that a parameter governs. A script does neither, so the
number is the same on every processor to many digits, and moves when the part or any of its parameters slips.
"""

from collections.abc import Iterator
from functools import cache
from itertools import cycle, pairwise
from typing import Any

import numpy as np

from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Objective, Point
from ntrlib.parts import BFGS, LocalModel, Trial
from ntrlib.parts.recovery import recoveries

N = 5
HOLLOW = 1.1, 0.1  # the centre and the reach of a walk with short steps, where f is convex
WEIGHTS = np.arange(1.0, N + 1)


def _objective(scale: float = 1.0) -> Objective:
    """A bowl with ripples, whose curvature is now and then negative."""
    return Objective(
        N,
        lambda x: scale * (WEIGHTS @ (x * x) / 2 + 2 * np.cos(2 * x).sum() + 2 * N),
        (),
        lambda x: scale * (WEIGHTS * x - 4 * np.sin(2 * x)),
        lambda x: scale * np.diag(WEIGHTS - 8 * np.cos(2 * x)),
        None,
    )


@cache
def _points(centre: float = 0.0, reach: float = 1.5) -> list[Any]:
    walk = np.sin(np.outer(np.arange(100), 0.3 + np.sqrt(WEIGHTS) / 7) + WEIGHTS)
    return list(map(_objective().point, centre + reach * walk))


def _trial(old: Point, new: Point, radius: float = 1.0, ratio: float = 1.0) -> Trial:
    step, moved = new.x - old.x, ratio > 0
    return Trial(old, old.f, radius, step, norm(step), 1.0, old.f - ratio, ratio, moved, new if moved else old)


@cache
def _model() -> LocalModel:
    model = BFGS("damp").start(_points()[0], _objective())
    for pair in pairwise(_points()[:9]):
        model.update(_trial(*pair))
    return model


def _reference(part: Any) -> Iterator[float]:
    """Values that fall on the whole, with rises of every size and length."""
    rng = np.random.default_rng(0)
    for drift in np.linspace(0.1, 1.5, 60):
        values = np.exp(np.cumsum(rng.normal(-drift, 1.0, 60)))
        points = [_points()[0]._replace(f=f, gnorm=f) for f in values]
        next(rule := part.track(points[0]))
        yield from (rule.send(_trial(*pair)) for pair in pairwise(points))


def _radius(part: Any) -> Iterator[float]:
    """Ratios from -0.3 to 1.3."""
    for walk, ratios in zip(
        cycle([_points(), _points(*HOLLOW)]), np.random.default_rng(0).uniform(-0.3, 1.3, (40, 20))
    ):
        yield (radius := next(rule := part.radii(_model())))
        for pair, ratio in zip(pairwise(walk), ratios):
            yield (radius := rule.send(_trial(*pair, radius, ratio)))


def _curvatures(model: LocalModel) -> Iterator[float]:
    alpha = model.horizon(100.0)
    yield from (norm(model.dot(WEIGHTS)), 0.0 if alpha is None else norm(alpha))


def _model_part(part: Any) -> Iterator[float]:
    """Two walks; then single steps with f scaled to near 1e-10 and 1e10, where a scalar model is reset."""
    for walk in _points(), _points(*HOLLOW)[:20]:
        model = part.start(walk[0], _objective())
        for pair in pairwise(walk):
            model.update(_trial(*pair))
            yield from _curvatures(model)
    for scale in (
        ()
        if "matrix" in getattr(part, "offers", ["matrix"])
        else np.outer([1e-11, 1e9], np.geomspace(1, 100, 110)).ravel()
    ):
        old, new = (Point(p.x, scale * p.f, scale * p.g, scale * p.gnorm) for p in _points()[:2])
        model = part.start(old, _objective(scale))
        model.update(_trial(old, new))
        yield norm(model.dot(WEIGHTS))


def _step(part: Any) -> Iterator[float]:
    model = BFGS("damp").start(_points()[0], _objective())
    for pair, radius in zip(pairwise(_points()), np.tile([0.1, 0.5, 2.0, 100.0], 25)):
        model.update(_trial(*pair))
        step, predicted = part.solve(model, radius)
        yield from (norm(step), predicted)


def _recovery(part: Any) -> Iterator[float]:
    """Rejected steps along -g, of many lengths."""
    for point, scale in zip(_points() * 3, np.geomspace(0.003, 3, 300)):
        objective: Any = _objective(scale)
        origin = objective.point(point.x)
        step: Array = -3 * origin.g / origin.gnorm
        trial = Trial(origin, origin.f, 3.0, step, 3.0, 1.0, objective.value(origin.x + step), -1.0, False, origin)
        next(rule := recoveries(part, BFGS().start(origin, objective), objective))
        new = rule.send(trial)
        yield 0.0 if new is None else 2 + norm(new.x - origin.x)


SCRIPTS = {"reference": _reference, "model": _model_part, "step": _step, "radius": _radius, "recovery": _recovery}


@np.errstate(all="ignore")
def response(role: str, part: Any) -> float:
    """The sum of the logarithms of the part's nonzero answers, modulo 1,000."""
    answers = np.abs(np.fromiter(SCRIPTS[role](part), float))
    return float(np.log(answers[answers > 0]).sum() % 1000)

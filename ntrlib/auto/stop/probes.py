"""Measures the curvature of f around a point.

A model knows nothing of the directions that it has not tried, and one variable at a time shows only the walls of an
oblique valley. So the probes are made conjugate as they go: the last of them follow the valleys, and each is as long
as its own curvature asks.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ntrlib.auto.stop.certificate import Certificate, Scale
from ntrlib.core.arrays import EPS, Array, norm
from ntrlib.core.differences import rows
from ntrlib.core.objective import Objective
from ntrlib.parts import LocalModel
from ntrlib.solver import tolerances as tol

FEW = 40  # up to this many variables, every direction is probed
MOST_PROBES, MOST_ENTRIES = 20, 10**6  # beyond that, so many directions at most, of so many entries in all
TRIES = 6  # at the length of one probe, and at making it conjugate


def certify(objective: Objective, scale: Scale, model: LocalModel | None) -> Certificate | None:
    """What the probes find, or None if they cannot stay where f is finite."""
    if scale.size.size > FEW:
        return _in_a_subspace(objective, scale, model)
    for directions in _directions(scale, model):
        if objective.jac is None:
            certificate = _by_values(objective, scale, directions)
        else:
            certificate = _by_gradients(objective, scale, directions, [])
        if certificate:
            return certificate
    return None


def _generic(n: int) -> Array:
    """A fixed vector that favours no variable."""
    return np.cos(np.arange(1, n + 1) ** 1.5)


def _directions(scale: Scale, model: LocalModel | None) -> Iterator[Array]:
    """Sets of n, scaled to a guess at unit curvature. Those that the model holds conjugate mostly need one try."""
    n, units = scale.size.size, scale.size / math.sqrt(abs(scale.point.f) or scale.noise or 1.0)
    if scale.point.gnorm == 0:  # at a saddle such as that of xy, no variable bends f on its own
        yield np.linalg.qr(_generic(n * n).reshape(n, n))[0] * units
    elif model and model.solve(scale.point.g) is not None:
        with suppress(np.linalg.LinAlgError):
            inverse = np.array([model.solve(e) for e in np.eye(n)])
            yield np.linalg.cholesky(inverse[::-1, ::-1]).T[::-1, ::-1]
    yield np.diag(units)


def _probe(scale: Scale, v: Array, rise: float, longest: float, measure: Callable[[Array], tuple]) -> tuple[Any, ...]:
    """Stretch v until f bends by about `rise` over it. Returns that step and what `measure` finds, the bend first."""
    x, reach, short, long = scale.point.x, scale.reach(v), 0.0, math.inf
    v = v / reach
    shortest = tol.SHORTEST / (1.0 if scale.at_zero else abs(v / (abs(x) + EPS * scale.size)).max())
    if x.size <= FEW:  # the last variable in v is new, and must not be rounded away
        shortest = max(shortest, min(abs(8 * EPS * x / v)[np.flatnonzero(v)[-1]], 10 * tol.ROUGHLY))
    reach = max(min(reach, longest), shortest)
    for _ in range(TRIES):
        found = measure(step := (x + reach * v) - x)
        off = min(max(abs(found[0]) / rise, 1e-8), 1e8) if rise else 1e8
        short, long = (reach, long) if off < 1 else (short, reach)
        last, reach = reach, max(min(reach / math.sqrt(off), longest), shortest)
        if 1 / 30 < off < 30 or 0.5 < reach / last < 2:
            break
        reach = math.sqrt(short * long) if short and long < math.inf else reach  # then f is no parabola
    return step, *found


def _certificate(scale: Scale, axes: Array, curvatures: Array, changes: Array, *quality: Any) -> Certificate:
    diagonal = np.where(curvatures == 0, 0.0, 1 / abs(curvatures)) @ changes**2
    return Certificate(scale, axes, curvatures, changes, diagonal, *quality)


def _by_gradients(objective: Objective, scale: Scale, directions: Iterable[Array], found: list) -> Certificate | None:
    """One gradient for each direction. `found` gains its axis, the bend, the change in g, and f's departure from g."""
    (x, f, g, _), rise = scale.point, tol.PROBE * scale.enough
    noisy = 3 * math.sqrt(scale.noise / (abs(f) or math.inf)) if objective.jac is not None else 1.0
    longest = min(max(tol.GRADIENT_PROBE, noisy), 10 * tol.ROUGHLY)

    def measure(step: Array) -> tuple[float, Array | None, float]:
        for sign in (-1, 1) if g @ step > 0 else (1, -1):  # downhill, so as to cross a kink that bars the way
            if moved := objective.point(x + sign * step):
                change = sign * (moved.g - g)
                return step @ change, change, moved.f - f - sign * step @ (moved.g + g) / 2
        return math.inf, None, 0.0

    for v in directions:
        for axis, curvature, change, _ in found:
            v = v - (change @ v / curvature if curvature > 0 else 0.0) * axis
        if not 0 < scale.reach(v) < math.inf:
            break
        found.append(_probe(scale, v * math.sqrt(rise or 1e-100), rise, longest, measure))
        if found[-1][2] is None:
            return None
    if not found:
        return None
    axes, curvatures, changes, departures = map(np.array, zip(*found))
    if x.size <= FEW and not (len(axes) == x.size and np.linalg.slogdet(axes)[0]):  # rounding has lost a direction
        return None
    allowed = np.maximum(np.sqrt(rise * abs(curvatures)), 10 * scale.noise + abs(curvatures) / 100)
    quartic = -departures > curvatures / 8 + 10 * scale.noise  # a pure quartic departs by a quarter of its bend
    return _certificate(scale, axes, curvatures, changes, 0.0, bool((abs(departures) <= allowed).all()), quartic)


def _across(objective: Objective, scale: Scale, v: Array) -> tuple[Array, float, float]:
    """A step along v over which f bends well clear of its noise, that bend, and the change in f at the step's end."""
    x, f, _, _ = scale.point

    def measure(step: Array) -> tuple[float, float]:
        ahead = objective.value(x + step) - f
        return ahead + (objective.value(x - step) - f), ahead

    return _probe(scale, v, tol.PROBE * scale.noise, tol.LONGEST, measure)


def _by_values(objective: Objective, scale: Scale, directions: Array) -> Certificate | None:
    """About n²/2 + 3n values. They give the gradient too, and their steps serve for differences from then on."""
    (x, f, _, _), n, noise, smooth = scale.point, len(directions), scale.noise, True
    steps, mix, (ahead, slopes, curvatures) = np.zeros((n, n)), np.eye(n), np.zeros((3, n))  # axes = mix @ steps
    for j, v in enumerate(directions * math.sqrt(tol.PROBE * noise or 1e-100)):
        seen = np.flatnonzero((curvatures > 10 * noise) & (scale.reach(steps) < tol.LONGEST / 5))  # the sound pivots
        for _ in range(TRIES):
            if not 0 < scale.reach(v) < math.inf:
                return None
            steps[j], bend, ahead[j] = _across(objective, scale, v)
            corners = np.array([objective.value(x + steps[j] + step) - f for step in steps[seen]])
            cross = mix[np.ix_(seen, seen)] @ (corners - ahead[seen] - ahead[j])
            shares = cross / curvatures[seen]
            mix[j, :j], explained = -shares @ mix[seen, :j], shares @ cross
            if abs(explained) <= 10 * noise or not abs(bend - explained) < 0.3 * abs(bend):
                break
            v = mix[j] @ steps  # what is left is a small difference of large numbers, so it is measured anew
        slopes[j], curvature, kink = objective.differences.along(x, f, steps[j], noise)
        hemmed = abs(bend) < 10 * noise and scale.reach(steps[j]) < tol.NEAR  # no bend, yet a longer probe met a jump
        curvatures[j], smooth = curvature - explained, smooth and not (kink or hemmed)
    with suppress(np.linalg.LinAlgError):
        g, changes = np.linalg.solve(steps, slopes), curvatures[:, None] * np.linalg.inv(mix @ steps).T
        if np.isfinite(g).all() and np.isfinite(changes).all():
            objective.differences.axes, scale = steps, scale._replace(point=objective.revised(scale.point, g))
            return _certificate(scale, mix @ steps, curvatures, changes, noise, smooth)
    return None


def _in_a_subspace(objective: Objective, scale: Scale, model: LocalModel | None) -> Certificate | None:
    """Conjugate gradients, preconditioned by the model. The first direction brings out what the model has missed."""
    (x, f, g, _), n, differences = scale.point, scale.size.size, objective.differences
    if objective.jac is not None:
        most, smooth, step = min(max(3, MOST_ENTRIES // n), MOST_PROBES), True, tol.SHORT * scale.size
        diagonal = abs((objective.point(x + np.sign(_generic(n)) * step) or scale.point).g - g) / step
    else:
        guesses = rows(tol.NEAR * scale.size if differences.axes is None else differences.axes)
        steps = (_across(objective, scale, v)[0] for v in guesses)
        lengths, slopes, bends, kinks = np.array([(s.sum(), *differences.along(x, f, s, scale.noise)) for s in steps]).T
        g, diagonal = slopes * (abs(slopes) > scale.noise) / lengths, abs(bends) / lengths**2
        if not np.isfinite(g).all():
            return None
        most, smooth, differences.axes = 2, not kinks.any(), lengths
        scale = scale._replace(point=objective.revised(scale.point, g))

    def directions() -> Iterator[Array]:
        stiffness, residual = np.maximum(diagonal, abs(g) / scale.size + 1e-300), g
        v = g / stiffness if g.any() else _generic(n) * scale.size
        while True:
            yield v / math.sqrt(abs(v @ residual) or 1.0)
            axis, curvature, change, _ = found[-1]
            residual = residual - axis @ g / curvature * change
            unexplained = norm(residual * scale.size) > tol.RESIDUAL * norm(g * scale.size)
            if not (unexplained and curvature > 0 and len(found) < most):
                return
            solved = model.solve(residual) if model else None
            v = residual / stiffness if solved is None else solved

    found: list[tuple] = []
    certificate = _by_gradients(objective, scale, directions(), found)
    return certificate and replace(certificate, diagonal=diagonal, smooth=smooth)

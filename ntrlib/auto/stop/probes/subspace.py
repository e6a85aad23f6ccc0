"""Probes among many variables: the curvature of each variable, and then a few conjugate gradients."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.certificate import TINY, Certificate
from ntrlib.auto.stop.differences import StagedDifferences, rows
from ntrlib.auto.stop.probes.gradients import GradientProbes
from ntrlib.auto.stop.probes.values import across
from ntrlib.auto.stop.scale import Scale
from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Objective
from ntrlib.parts import LocalModel
from ntrlib.solver import stopping

LEAST_PROBES, MOST_PROBES = 3, 20  # with jac
MOST_ENTRIES = 10**6  # in all the probes together, for memory's sake
PROBES_BY_DIFFERENCES = 2  # each costs 2n values


def generic(n: int) -> Array:
    """A fixed vector that favours no variable."""
    return np.cos(np.arange(1, n + 1) ** 1.5)


def in_a_subspace(
    objective: Objective, differences: StagedDifferences, scale: Scale, model: LocalModel | None
) -> Certificate | None:
    (x, f, g, _), n = scale.point, scale.size.size
    if objective.jac is not None:  # one gradient, with every variable moved at once, guesses the whole diagonal
        step = stopping.SHORT * scale.size
        moved = objective.point(x + np.sign(generic(n)) * step) or scale.point
        diagonal, smooth = abs(moved.g - g) / step, True
        most = min(max(LEAST_PROBES, MOST_ENTRIES // n), MOST_PROBES)
    else:
        guesses = rows(tol.NEAR * scale.size if differences.axes is None else differences.axes)
        steps = (across(objective, scale, guess).step for guess in guesses)
        sections = [(step.sum(), *differences.section(x, f, step, scale.noise)) for step in steps]
        lengths, slopes, bends, kinks = np.array(sections).T
        g = slopes * (abs(slopes) > scale.noise) / lengths
        if not np.isfinite(g).all():
            return None
        differences.go_along(lengths)
        scale = scale._replace(point=objective.revised(scale.point, g))
        diagonal, smooth, most = abs(bends) / lengths**2, not kinks.any(), PROBES_BY_DIFFERENCES

    probes = GradientProbes(objective, scale)
    certificate = probes.along(_conjugate_gradients(probes, diagonal, model, most))
    return None if certificate is None else replace(certificate, diagonal=diagonal, smooth=smooth)


def _conjugate_gradients(
    probes: GradientProbes, diagonal: Array, model: LocalModel | None, most: int
) -> Iterator[Array]:
    """The first direction ignores the model, to bring out what it has missed. The model preconditions the others."""
    size, g = probes.scale.size, probes.scale.point.g
    stiffness, residual = np.maximum(diagonal, abs(g) / size + TINY), g
    v = g / stiffness if g.any() else generic(g.size) * size
    while True:
        yield v / math.sqrt(abs(v @ residual) or 1.0)
        last = probes.found[-1]
        residual = residual - last.step @ g / last.bend * np.asarray(last.change)
        much_is_unexplained = norm(residual * size) > tol.RESIDUAL * norm(g * size)
        if not (much_is_unexplained and len(probes.found) < most):
            return
        solved = model.solve(residual) if model else None
        v = residual / stiffness if solved is None else solved

"""Measures the curvature of f around a point.

A model knows nothing of the directions that it has not tried, and one variable at a time shows only the walls of an
oblique valley. So the probes are made conjugate as they go: the last of them follow the valleys, and each is as long
as its own curvature asks.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ntrlib.auto.stop.certificate import Certificate
from ntrlib.auto.stop.differences import StagedDifferences
from ntrlib.auto.stop.probes.gradients import GradientProbes
from ntrlib.auto.stop.probes.subspace import generic, in_a_subspace
from ntrlib.auto.stop.probes.values import by_values
from ntrlib.auto.stop.scale import Scale
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective
from ntrlib.parts import LocalModel


def probe(
    objective: Objective, differences: StagedDifferences, scale: Scale, model: LocalModel | None
) -> Certificate | None:
    """What the probes find, or None if they cannot stay where f is finite."""
    if not scale.few_variables:
        return in_a_subspace(objective, differences, scale, model)
    for directions in _directions(scale, model):
        if objective.jac is None:
            certificate = by_values(objective, differences, scale, directions)
        else:
            certificate = GradientProbes(objective, scale).along(directions)
        if certificate:
            return certificate
    return None


def _directions(scale: Scale, model: LocalModel | None) -> Iterator[Array]:
    """Sets of n, scaled to a guess at unit curvature. Those that the model holds conjugate mostly need one try."""
    n, units = scale.size.size, scale.size / math.sqrt(max(abs(scale.point.f), scale.noise) or 1.0)
    if scale.point.gnorm == 0:  # at a saddle such as that of xy, no variable bends f on its own
        yield np.linalg.qr(generic(n * n).reshape(n, n))[0] * units
    elif model and model.solve(scale.point.g) is not None:
        with suppress(np.linalg.LinAlgError):
            inverse = np.array([model.solve(e) for e in np.eye(n)])
            yield np.linalg.cholesky(inverse[::-1, ::-1]).T[::-1, ::-1]
    yield np.diag(units)

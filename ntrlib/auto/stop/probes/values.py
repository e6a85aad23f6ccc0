"""Probes without `jac`: about n²/2 + 3n values. They give the gradient too, and serve for differences from then on."""

import math

import numpy as np

from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.certificate import Certificate
from ntrlib.auto.stop.differences import StagedDifferences
from ntrlib.auto.stop.probes.length import NO_BEND, TRIES, Probe, hessian_diagonal, is_direction, stretch
from ntrlib.auto.stop.scale import CLEAR, Scale
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective

OWN_SHARE = 0.3  # of a probe's bend: if the earlier axes explain all but this, the probe is made again


def across(objective: Objective, scale: Scale, v: Array) -> Probe:
    """A step along v over which f bends well clear of its noise."""
    x, f, _, _ = scale.point

    def measure(step: Array) -> Probe:
        ahead, behind = objective.value(x + step) - f, objective.value(x - step) - f
        return Probe(step, ahead + behind, ahead=ahead)

    return stretch(scale, v, tol.PROBE * scale.noise, tol.LONGEST, measure)


def by_values(
    objective: Objective, differences: StagedDifferences, scale: Scale, directions: Array
) -> Certificate | None:
    """An LDL' factorisation of the Hessian, row by row. The conjugate axes are `mix @ steps`."""
    (x, f, _, _), n, noise = scale.point, len(directions), scale.noise
    steps, mix, smooth = np.zeros((n, n)), np.eye(n), True
    ahead, slopes, curvatures = np.zeros((3, n))
    for j, v in enumerate(directions * math.sqrt(tol.PROBE * noise or NO_BEND)):
        # An earlier axis is a sound pivot if its bend is clear of the noise, and was found near x.
        pivots = np.flatnonzero((curvatures > CLEAR * noise) & (scale.reach(steps) < tol.LONGEST / 5))
        for _ in range(TRIES):
            if not is_direction(scale, v):
                return None
            probe = across(objective, scale, v)
            steps[j], ahead[j] = probe.step, probe.ahead
            corners = np.array([objective.value(x + steps[j] + step) - f for step in steps[pivots]])
            cross = mix[np.ix_(pivots, pivots)] @ (corners - ahead[pivots] - ahead[j])
            shares = cross / curvatures[pivots]
            mix[j, :j], explained = -shares @ mix[pivots, :j], shares @ cross
            little_is_left = abs(probe.bend - explained) < OWN_SHARE * abs(probe.bend)
            if not little_is_left:
                break
            v = mix[j] @ steps  # what is left is a small difference of large numbers, so it is measured anew
        section = differences.section(x, f, steps[j], noise)
        slopes[j], curvatures[j] = section.slope, section.curvature - explained
        if section.kink:
            smooth = False

    axes = mix @ steps
    try:
        g, changes = np.linalg.solve(steps, slopes), curvatures[:, None] * np.linalg.inv(axes).T
    except np.linalg.LinAlgError:
        return None
    if not np.isfinite([g, *changes]).all():
        return None
    differences.go_along(steps)
    scale = scale._replace(point=objective.revised(scale.point, g))
    return Certificate(scale, axes, curvatures, changes, hessian_diagonal(curvatures, changes), noise, smooth)

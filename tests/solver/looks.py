"""The stop of `auto`, set down at a point of the test's choosing."""

import numpy as np

from ntrlib import METHODS
from ntrlib.auto.stop import ScaleFree
from ntrlib.auto.stop.probes import probe
from ntrlib.auto.stop.scale import Scale
from ntrlib.core.objective import Objective


@np.errstate(all="ignore")
def standing(f, g, x, start=0.0, **options):
    """The state at x of a solve from `start`, with no model, central differences, and 1 as every least size."""
    x, auto = np.array(x, dtype=float, ndmin=1), METHODS["auto"]
    objective = Objective(x.size, f, (), g or "3-point", None, None)
    state = ScaleFree(auto, objective, 0 * x + start, auto.options.updated(options)).state
    state.point = state.best = objective.point(x)
    state.least_size = np.ones(x.size)
    return state


@np.errstate(all="ignore")
def measured(f, g, x, start=0.0, noise=0.0):
    """The certificate there, and the objective."""
    state = standing(f, g, x, start)
    objective, point = state.objective, state.point
    scale = Scale.at(point, state.first, state.least_size, max(noise, objective.noise(point.f)))
    return probe(objective, state.differences, scale, None), objective

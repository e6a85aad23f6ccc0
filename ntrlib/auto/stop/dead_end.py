"""The cause of a dead end, as far as values of f can show it."""

import math

import numpy as np

from ntrlib.auto.stop import tolerances as tol
from ntrlib.core.arrays import EPS, Array
from ntrlib.core.status import Halt, Status
from ntrlib.solver import causes
from ntrlib.solver.progress import Progress

STRETCHES = 3.0 ** np.arange(18)  # of the shortest step. The search goes up, so that no scale of x can mislead it


def explain(progress: Progress, size: Array, otherwise: str = "") -> Halt:
    """An unbounded f; a wall, a kink or a wrong gradient; or else a collapsed radius, with the message `otherwise`."""
    objective, best = progress.objective, progress.best
    if message := causes.unbounded(progress.first, best):
        return Halt(Status.DIVERGED, message)
    noise = max(objective.noise(best.f), EPS * abs(best.g) @ abs(best.x))
    # A kink or a wall that the gradient runs along can still bar the model's step.
    for direction in best.g, progress.rejected_step:
        if direction is None or not direction.any():
            continue
        uphill = direction / abs(direction / size).max() * (1 if best.g @ direction > 0 else -1)
        claimed = math.nan if objective.jac is None else best.g @ uphill  # only the user's gradient can be blamed
        found = causes.fault(causes.sides(objective, best, uphill, tol.SHORTEST * STRETCHES), claimed, noise)
        if found:
            return Halt(Status.WRONG_GRADIENT if found == causes.WRONG else Status.RADIUS_COLLAPSED, found)
    return Halt(Status.RADIUS_COLLAPSED, otherwise)

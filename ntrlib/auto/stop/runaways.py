"""Which variables f once depended on, and has now let go. A small Newton step says nothing of those."""

import numpy as np

from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.certificate import Certificate
from ntrlib.auto.stop.scale import CLEAR, FEW
from ntrlib.auto.stop.state import State
from ntrlib.core.arrays import Array
from ntrlib.solver import causes

TAKES_PART = 0.1  # a variable takes part in an axis if it moves by this share of the greatest move


def runaways(state: State, certificate: Certificate) -> Array:
    return _on_a_plateau(state, certificate) | _down_a_valley(state, certificate) | _still_going(state, certificate)


def flat(state: State, certificate: Certificate) -> Array:
    """Which variables have moved from their starts, and now hardly bend f."""
    scale, x0 = certificate.scale, state.first.x
    moved = abs(scale.point.x - x0) > tol.ROUGHLY * np.maximum(scale.least_size, abs(x0))
    hardly_bends_f = certificate.diagonal * scale.size**2 <= tol.LEVEL * scale.fall
    return moved & hardly_bends_f


def _on_a_plateau(state: State, certificate: Certificate) -> Array:
    """There, going as far again does not raise f. Each variable that is asked costs a value."""
    x, f, _, _ = state.point
    found = np.zeros(x.size, bool)
    for i in np.flatnonzero(flat(state, certificate))[:FEW]:
        further = x.copy()
        further[i] += x[i] - state.first.x[i]
        found[i] = state.objective.value(further) <= f + certificate.scale.precision
    return found


def _down_a_valley(state: State, certificate: Certificate) -> Array:
    """Grown along a level axis. Unlike a line of minimisers, a valley rises on the way back."""
    (x, f, _, _), scale = state.point, certificate.scale
    grown, found = causes.grown(state.first, state.point), np.zeros(x.size, bool)
    for axis in certificate.axes[certificate.level]:
        takes_part = abs(axis) > TAKES_PART * scale.reach(axis) * scale.size
        suspects = grown & takes_part
        if not suspects.any():
            continue
        i = np.argmax(suspects * abs(axis) / scale.size)
        rise = state.objective.value(x - (x[i] - state.first.x[i]) / axis[i] * axis) - f
        if rise > max(tol.SLIGHT * abs(f), CLEAR * scale.noise):
            found |= suspects
    return found


def _still_going(state: State, certificate: Certificate) -> Array:
    """Far out, and Newton's step would move them on."""
    x, x0 = state.point.x, state.first.x
    if certificate.scale.vanished:
        unsettled, moved_outwards = certificate.distances > tol.ROUGHLY, abs(x) > abs(x0)
    else:
        unsettled = certificate.distances > tol.NEAR
        moved_outwards = causes.grown(state.first, state.point) & (x0 != 0)  # 0 is no size to have grown from
    return unsettled & moved_outwards

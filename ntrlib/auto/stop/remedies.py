"""What is left to try after a look. A remedy may call f, but changes nothing: it returns a decision, or None.

Each can act only so often, so a solve ends: `use_curvature` and `fresh_radius` while the looks make headway,
`start_nearer` and `do_without_jac` once, `leave_saddle` while it lowers f, and the others while `restarts` allows.
`result.remedies` lists those that acted, by the names of these functions.
"""

import math

import numpy as np

from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.certificate import Certificate
from ntrlib.auto.stop.runaways import flat, runaways
from ntrlib.auto.stop.scale import CLEAR, ELSEWHERE
from ntrlib.auto.stop.state import State, WithoutJac
from ntrlib.core.arrays import Array, norm
from ntrlib.core.status import Halt, Status
from ntrlib.solver import causes, remedies
from ntrlib.solver.progress import Resume, StartAgain

MAX_HALVINGS = 16  # of the way back from a plateau to the start


def fresh_radius(state: State) -> Resume | None:
    """The probes met a place where f is not finite. Longer steps may lead away from there."""
    return None if state.headway.has_ended else Resume("fresh_radius", state.point)


def use_curvature(state: State, certificate: Certificate) -> Resume | None:
    """Newton's step has something to gain, so go on with a model that knows the measured curvature."""
    if certificate.final:  # x is near enough
        return None
    if state.headway.has_ended:  # the last few tries brought it no nearer
        return None
    if certificate.gain == 0:  # every slope is lost in its error or negligible, so there is no step to take
        return None
    return Resume("use_curvature", state.point)


def return_to_best(state: State, certificate: Certificate) -> StartAgain | None:
    """A nonmonotone method may have left a lower point behind."""
    if state.best is not state.point and state.may_restart:
        return StartAgain("return_to_best", state.best)
    return None


def step_down(state: State, certificate: Certificate) -> StartAgain | None:
    """One value shows whether f is lower a little way down the softest axis.

    So it is at an inflection, such as that of x³, and at most saddles, which this spares the longer search below.
    """
    (x, f, g, _), scale, axis = state.point, certificate.scale, certificate.softest
    beyond = x - math.copysign(10 * tol.ROUGHLY / scale.reach(axis), g @ axis) * axis
    is_lower = state.objective.value(beyond) < f - CLEAR * scale.enough
    return _start_lower(state, "step_down", beyond) if is_lower else None


def leave_saddle(state: State, certificate: Certificate) -> StartAgain | None:
    """Search along the axis that curves down. If the probes found none, the user's Hessian may know of one."""
    axis = certificate.softest
    return remedies.leave_saddle(state, axis / norm(axis) if certificate.curves_down else None)


def leave_plateau(state: State, certificate: Certificate) -> StartAgain | None:
    """Take the variables that f has come to ignore back towards their starts, for as long as f does not rise."""
    (x, f, _, _), precision = state.point, certificate.scale.precision
    way_back = (state.first.x - x) * flat(state, certificate)
    furthest, least = x, f
    for halvings in range(1, MAX_HALVINGS + 1):
        there = x + (1 - 0.5**halvings) * way_back
        value = state.objective.value(there)
        if value > least + precision:
            break
        furthest, least = there, min(value, least)
    fell = least < f - CLEAR * precision
    return _start_lower(state, "leave_plateau", furthest) if fell else None


def _start_lower(state: State, remedy: str, x: Array) -> StartAgain | None:
    point = state.objective.point(x)  # None if the gradient is not finite there
    return StartAgain(remedy, point) if point and state.may_restart else None


def start_nearer(state: State, certificate: Certificate) -> StartAgain | None:
    """x has run away or some axis is level, so a start nearer x0, or at x0 itself, may lead elsewhere.

    The best point so far is kept.
    """
    can_come_back = state.may_restart  # if the new end is the higher
    if "start_nearer" in state.remedies or certificate.scale.at_zero or not can_come_back:
        return None
    away = runaways(state, certificate)
    x = _back_from_infinity(state, away) if away.any() else _back_along_valley(state, certificate)
    point = None if x is None else state.objective.point(x)
    return None if point is None else StartAgain("start_nearer", point, counted=False, keeps_best=True)


def _back_from_infinity(state: State, away: Array) -> Array:
    """A variable that has grown goes back halfway, in decades. One on a plateau goes all the way."""
    x, x0 = state.point.x, state.first.x
    halfway = np.copysign(np.sqrt(abs(x) * np.maximum(1.0, abs(x0))), x0)
    return np.where(causes.grown(state.first, state.best), halfway, np.where(away, x0, x))


def _back_along_valley(state: State, certificate: Certificate) -> Array | None:
    """A level valley may fall elsewhere: its point that is nearest to x0, unless that is where x is."""
    x, scale, level = state.point.x, certificate.scale, certificate.axes[certificate.level]
    shares = np.linalg.lstsq((level / scale.size).T, (state.first.x - x) / scale.size, rcond=None)[0]
    nearest = x + shares @ level
    is_here = not scale.reach(nearest - x) > ELSEWHERE
    return None if is_here else nearest


REMEDIES = (return_to_best, step_down, leave_saddle, leave_plateau, start_nearer)  # after `use_curvature`


def do_without_jac(state: State, certificate: Certificate, verdict: Halt) -> WithoutJac | None:
    """`jac` is wrong, but nearly right, as a difference quotient is. So f itself can finish.

    Among many variables that would cost too much.
    """
    nearly_there = certificate.distances.max() <= tol.ROUGHLY
    if verdict.status is Status.WRONG_GRADIENT and nearly_there and certificate.scale.few_variables:
        return WithoutJac("do_without_jac", state.best)
    return None

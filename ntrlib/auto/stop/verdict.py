"""Why a solve ends once no remedy applies. The first of these that holds is the answer."""

import numpy as np

from ntrlib.auto.stop import dead_end
from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.certificate import Certificate
from ntrlib.auto.stop.runaways import runaways
from ntrlib.auto.stop.state import State
from ntrlib.core.arrays import Array
from ntrlib.core.status import Halt, Status
from ntrlib.solver import causes

COARSE = "f is known only to {:.0e}, too coarsely for differences to place x. Pass jac, or compute f more precisely."
JAC_WAS_DROPPED = "jac vanished where f still sloped, so differences finished the solve: check jac."


def verdict(state: State, certificate: Certificate) -> Halt:
    scale, away = certificate.scale, runaways(state, certificate)

    # A zero of f is a success wherever x went. Otherwise f has levelled off, and x is at no minimiser.
    levelled_off = certificate.gain <= tol.SLIGHT * scale.fall
    if away.any() and levelled_off and not scale.at_zero:
        return Halt(Status.DIVERGED, _ran_away(state, away))

    if message := _valley_too_narrow(state, certificate):
        return dead_end.explain(state, scale.size, message)

    # Nothing brings x nearer any more, so `ROUGHLY` is enough, where `Certificate.final` asked for `NEAR`.
    if certificate.holds(tol.ROUGHLY) and not _too_coarse_to_tell(state, certificate):
        return Halt(Status.CONVERGED, _success(state, certificate, away))

    only_x_is_in_doubt = certificate.smooth and certificate.gain <= scale.enough
    if state.by_differences and only_x_is_in_doubt:
        return Halt(Status.UNRESOLVED_GRADIENT, COARSE.format(scale.noise))

    state.measure_noise()  # so that noise is taken for no kink, and for no fault in jac
    return dead_end.explain(state, scale.size, _shortfall(certificate))


def _too_coarse_to_tell(state: State, certificate: Certificate) -> bool:
    """Whether f is too coarse for the certificate to mean anything: what looks level may only be hidden."""
    scale, f = certificate.scale, state.point.f
    hidden = ~certificate.seen & state.by_differences
    nothing_was_seen = hidden.all() and scale.noise > state.options.gtol
    noisier_than_rounding = scale.noise > tol.PROBE * tol.NEGLIGIBLE * abs(f)
    # At a zero of f the noise is always a large share of f.
    noise_hides_an_axis = hidden.any() and noisier_than_rounding and not scale.at_zero
    return bool(nothing_was_seen or noise_hides_an_axis)


def _valley_too_narrow(state: State, certificate: Certificate) -> str:
    """A message, if x has travelled, and now its least move bends f by more than f has fallen on the way."""
    first, point, scale = state.first, state.point, certificate.scale
    is_shortest = scale.reach(certificate.axes) < 10 * tol.SHORTEST
    outweighs_the_fall = certificate.curvatures > first.f - point.f
    moved = abs(point.x - first.x) > scale.size / 2
    if not (moved.any() and (is_shortest & outweighs_the_fall).any()):
        return ""
    return (
        f"f's valley has grown too narrow for the precision of x, with {causes.moves(first, point, moved)}. "
        "It may be unbounded below: check its terms, or change variables."
    )


def _ran_away(state: State, away: Array) -> str:
    return (
        f"f levelled off as x ran away, {causes.moves(state.first, state.point, away)}. "
        "That is a plateau, or the minimum is at infinity. Try another start, or fix or penalise what ran away."
    )


def _success(state: State, certificate: Certificate, away: Array) -> str:
    scale = certificate.scale
    if not certificate.curvatures.any():
        return "f is constant around x. If that is a plateau, try another start."
    gain = "f has fallen to zero" if scale.at_zero else "f is least within its precision"
    among = f" in {len(certificate.axes)} of {scale.size.size} directions" if not certificate.complete else ""
    step = f"Newton's step is {certificate.distances.max():.0e} of x"
    return f"{gain}: by the curvature measured{among}, {step}. {_remark(state, certificate, away)}".strip()


def _remark(state: State, certificate: Certificate, away: Array) -> str:
    """What the user should know about a success."""
    scale, level = certificate.scale, certificate.axes[certificate.level]
    if scale.vanished:
        return _ran_away(state, away) if away.any() else ""
    if "do_without_jac" in state.remedies:
        return JAC_WAS_DROPPED
    if level.size and not scale.at_zero:
        return f"f hardly changes along a direction, mostly x[{np.argmax(abs(level[0]) / scale.size)}]'s."
    return ""


def _shortfall(certificate: Certificate) -> str:
    i = np.argmax(certificate.distances)
    return (
        f"The steps no longer lower f, though Newton's would gain {certificate.gain:.0e} and move x[{i}] by "
        f"{certificate.distances[i]:.0e} of its size. Try another start, other variables or a more precise f."
    )

"""The look: a certificate for the current point, and what the model learns from it."""

from dataclasses import replace

import numpy as np

from ntrlib.auto.stop.certificate import Certificate
from ntrlib.auto.stop.probes import probe
from ntrlib.auto.stop.state import State
from ntrlib.parts.model.secant import SecantModel


def certify(state: State) -> Certificate | None:
    """None if the probes cannot stay where f is finite.

    The probes are made again only with a noise that is new or a size that is smaller, so this ends.
    """
    if reused := _reuse(state):
        return reused
    if state.by_differences:  # probes by values are sized by the noise
        state.measure_noise()
    state.certificate = found = probe(state.objective, state.differences, state.scale(state.point), state.secant_model)
    if found is None:
        return None
    if not found.smooth and state.measure_noise():  # what passed for a kink may have been noise
        return certify(state)
    if found.oversized.any():
        state.least_size = np.where(found.oversized, abs(state.point.x), state.least_size)
        state.noise.forget()
        return certify(state)
    return found


def _reuse(state: State) -> Certificate | None:
    """The last curvatures with the new gradient, which costs nothing, for as long as they lead to the minimiser."""
    last = state.certificate
    if last is None or not last.serves(state.point):
        return None
    again = replace(last, scale=state.scale(state.point))
    converging = again.gain < state.headway.least_gain / 4
    return again if converging else None


def teach_model(state: State, certificate: Certificate) -> None:
    """Give the model, and so `hess_inv`, the measured curvature."""
    scale, axes, changes = certificate.scale, certificate.axes, certificate.changes
    if certificate.complete and isinstance(state.model, SecantModel):  # its old pairs could only spoil the new
        sized = scale.point._replace(x=np.copysign(scale.size, scale.point.x))  # an entry near zero is no size
        state.model = state.model_part.start(sized, state.objective)
        state.model.revise(scale.point)
        changes = certificate.stiffness[:, None] * np.linalg.inv(axes).T
    model = state.secant_model
    if model is None:  # the user's Hessian needs no teaching
        return
    for j in np.argsort(certificate.stiffness / scale.reach(axes) ** 2):  # the stiffest last, so that it holds exactly
        if axes[j] @ changes[j] > 0:
            model.absorb(axes[j].copy(), changes[j].copy())

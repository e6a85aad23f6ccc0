"""The iteration that every method shares."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from ntrlib.core.arrays import norm
from ntrlib.core.objective import Objective, Point
from ntrlib.parts import LocalModel, Model, Radius, Recovery, Reference, Shrink, Step, Trial
from ntrlib.parts.protocols import RecoveryWithState
from ntrlib.parts.recovery import recoveries

MAX_RADIUS = 1e100  # its square is finite


@dataclass(frozen=True)
class Parts:
    """All that the loop knows of a method."""

    reference: Reference
    model: Model
    step: Step
    radius: Radius
    recovery: Recovery | RecoveryWithState = field(default_factory=Shrink)
    accept: float = 0.1


def agreement(reference: float, f: float, predicted: float, lowest: float, noise: float) -> float:
    """The ratio of actual to predicted reduction; -inf if either is unusable.

    When f cannot register the predicted reduction the ratio is noise. The model is then believed, so
    that the gradient can still fall, provided that f stays within `noise` of its `lowest` value.
    """
    if not (0 < predicted < math.inf and f < math.inf):
        return -math.inf
    ratio = (reference - f) / predicted
    return max(ratio, 1.0) if predicted <= noise >= f - min(lowest, reference) else ratio


def iterate(
    method: Parts, objective: Objective, point: Point, model: LocalModel | None = None
) -> Iterator[tuple[Trial, LocalModel]]:
    """Yield each trial with the model that proposed it, for the driver to ask the stop about.

    By itself it ends only when the radius or the step is unusable, or can no longer change x.
    """
    model = model or method.model.start(point, objective)
    references, radii = method.reference.track(point), method.radius.radii(model)
    reference, radius, lowest = next(references), next(radii), point.f
    next(recovery := recoveries(method.recovery, model, objective))

    while (radius := min(float(radius), MAX_RADIUS)) > 0:
        # 1. Solve the subproblem.
        step, predicted = method.step.solve(model, radius)
        x, length = point.x + step, norm(step)
        if not math.isfinite(length) or (x == point.x).all():
            return

        # 2. Compare the trial value with the reference.
        f, noise = objective.value(x), objective.noise(lowest)
        ratio = agreement(reference, f, predicted, lowest, noise)

        # 3. Accept, or recover. A point without a finite gradient is outside the domain.
        new = objective.point(x) if ratio >= method.accept and ratio > 0 else None
        trial = Trial(point, reference, radius, step, length, predicted, f, ratio, new is not None, point, noise)
        recovered = recovery.send(trial)
        new = new or recovered
        trial.point = point = new or point
        lowest = min(lowest, point.f)
        yield trial, model

        # 4. Update the model, the reference and the radius.
        model.update(trial)
        if new:
            reference = references.send(trial)
        radius = radii.send(trial)

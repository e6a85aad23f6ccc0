"""Probes with `jac`: about one gradient for each direction."""

import math
from collections.abc import Iterable

import numpy as np

from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.certificate import Certificate
from ntrlib.auto.stop.probes.length import NO_BEND, Probe, hessian_diagonal, is_direction, stretch
from ntrlib.auto.stop.scale import CLEAR, Scale
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective


class GradientProbes:
    def __init__(self, objective: Objective, scale: Scale) -> None:
        self.objective, self.scale, self.aim = objective, scale, tol.PROBE * scale.enough
        self.found: list[Probe] = []

    def along(self, directions: Iterable[Array]) -> Certificate | None:
        for direction in directions:
            v = self._conjugate(direction)
            if not is_direction(self.scale, v):
                break
            probe = stretch(self.scale, v * math.sqrt(self.aim or NO_BEND), self.aim, self._longest(), self._measure)
            if probe.change is None:
                return None
            self.found.append(probe)
        return self._certificate() if self.found else None

    def _conjugate(self, v: Array) -> Array:
        for probe in self.found:
            if probe.bend > 0:
                v = v - v @ np.asarray(probe.change) / probe.bend * probe.step
        return v

    def _longest(self) -> float:
        """Short, unless noise in f, or a gradient that is made of differences, would drown so short a probe."""
        if self.objective.jac is None:
            return 10 * tol.ROUGHLY
        above_noise = 3 * math.sqrt(self.scale.noise / (abs(self.scale.point.f) or math.inf))
        return min(max(tol.GRADIENT_PROBE, above_noise), 10 * tol.ROUGHLY)

    def _measure(self, step: Array) -> Probe:
        """Downhill if f is finite there, so as to cross a kink that bars the way."""
        x, f, g, _ = self.scale.point
        downhill = -1 if g @ step > 0 else 1
        for sign in downhill, -downhill:
            if moved := self.objective.point(x + sign * step):
                change, departure = sign * (moved.g - g), moved.f - f - sign * step @ (moved.g + g) / 2
                return Probe(step, step @ change, change, departure)
        return Probe(step, math.inf)

    def _certificate(self) -> Certificate | None:
        scale = self.scale
        axes, curvatures, changes, departures, _ = map(np.array, zip(*self.found))
        if scale.few_variables:
            lost_to_rounding = len(axes) < scale.size.size or np.linalg.slogdet(axes)[0] == 0
            if lost_to_rounding:
                return None
        # Across a kink, f departs from its gradients by as much as it bends.
        allowed = np.maximum(np.sqrt(self.aim * abs(curvatures)), CLEAR * scale.noise + abs(curvatures) / 100)
        smooth = bool((abs(departures) <= allowed).all())
        quartic = -departures > curvatures / 8 + CLEAR * scale.noise  # a pure quartic departs by a quarter of its bend
        diagonal = hessian_diagonal(curvatures, changes)
        return Certificate(scale, axes, curvatures, changes, diagonal, smooth=smooth, quartic=quartic)

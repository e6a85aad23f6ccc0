"""The noise in the user's f."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from ntrlib.core.arrays import EPS, Array

NODES = np.arange(7) ** 1.3  # uneven, so that rounded values cannot lie on a polynomial by chance
SPACINGS = 1e-10 * 30.0 ** np.arange(6)
MISFIT = np.eye(7) - np.vander(NODES, 4) @ np.linalg.pinv(np.vander(NODES, 4))


class NoiseMeter:
    """The misfit of a cubic over points so close that a smooth f has none, yet far enough apart for f to move."""

    def __init__(self, value: Callable[[Array], float]) -> None:
        self.value = value
        self.level = 0.0  # until it has been measured

    def measure(self, x: Array, f: float, size: Array) -> None:
        self._fit(x, f, size * np.cos(np.arange(x.size)), NODES, SPACINGS)

    def _fit(self, x: Array, f: float, direction: Array, nodes: Array, spacings: Iterable[float]) -> None:
        changes = np.zeros(nodes.size)
        for spacing in spacings:
            changes = np.array([self.value(x + t * spacing * direction) - f if t else 0.0 for t in nodes])
            if len(set(changes)) > 3 or math.inf in changes:
                break
        roughness = 2 * abs(MISFIT @ changes).max()
        self.level = max(EPS * abs(f), roughness if math.isfinite(roughness) else 0.0)

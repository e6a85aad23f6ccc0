import numpy as np
import pytest
from hypothesis import settings

from ntrlib import METHODS, parts
from ntrlib.core.objective import Point

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(params=METHODS)
def key(request):
    """Each named method in turn."""
    return request.param


class Given(parts.LocalModel):
    """A model with a stated g, B and α."""

    def __init__(self, g, B, alpha=None):
        g = np.array(g, dtype=float)
        self.point, self.B, self.alpha = Point(0 * g, 0.0, g, np.linalg.norm(g)), np.array(B, dtype=float), alpha

    def dot(self, v):
        return self.B @ v

    def update(self, trial):
        raise NotImplementedError

    def newton(self):
        return -np.linalg.solve(self.B, self.point.g) if np.linalg.eigvalsh(self.B)[0] > 0 else None

    def horizon(self, radius):
        return self.alpha

    def value(self, d):
        """At a step, or at each row of steps."""
        w = d if self.alpha is None else d / (1 - d @ self.alpha)[..., None]
        return w @ self.point.g + 0.5 * np.sum(w * (w @ self.B), axis=-1)


@pytest.fixture(scope="session")
def model():
    return Given

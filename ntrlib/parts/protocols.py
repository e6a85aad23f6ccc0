"""What the loop asks of each of the five parts.

A part holds parameters only. The state of a solve lives in the generator or the `LocalModel`
that the part hands out, so one part can serve many solves at once.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator
from contextvars import ContextVar
from copy import copy
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
from scipy.linalg.lapack import dposv

from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Objective, Point

# A model may list these in `offers`, and any other part in `needs`.
TRAITS = {
    "matrix": "a model that stores B as a dense matrix",
    "definite": "a model whose B is always positive definite",
    "quadratic": "a quadratic model, not a conic one",
}
LARGEST_FACTORISED = 200  # beyond this, forming B from n products costs more than conjugate gradients do
PASSES = 10  # of conjugate gradients, for each variable: one suffices only in exact arithmetic
NEWTON_RESIDUAL = 1e-10  # relative to ‖g‖

NOTES: ContextVar[dict[str, Any] | None] = ContextVar("notes", default=None)  # those of the solve that is running


def note(**quantities: Any) -> None:
    """From inside a part, put `quantities` of your own in the trace: after `note(mu=mu)` there is a `trace.mu`.

    Each trial records the value noted last, so call it before the `yield` or `return` that the value belongs to.
    """
    if (notes := NOTES.get()) is not None:
        notes.update({name: copy(value) for name, value in quantities.items()})


@dataclass(slots=True)
class Trial:
    """One trial step and what came of it.

    The `step` d, of this `length`, left `origin` within the `radius`. `f` is f(x + d), or inf outside the domain.
    `predicted` is m(0) - m(d), `ratio` is (`reference` - f) / predicted, and `accepted` says whether that sufficed.
    `point` is the next iterate: the trial point, the recovery's point, or `origin` itself. `noise` is a change in f
    that rounding, or the noise measured in f, can make.
    """

    origin: Point
    reference: float
    radius: float
    step: Array
    length: float
    predicted: float
    f: float
    ratio: float
    accepted: bool
    point: Point
    noise: float = 0.0

    @property
    def moved(self) -> bool:
        return self.point is not self.origin


Rule = Generator[float, Trial, None]
"""Yields a first value, then a new one for each trial that it is sent."""


class LocalModel(ABC):
    """m(d) = g'w + w'Bw / 2 around `point`, with w = d / (1 - α'd). A quadratic model has no α."""

    point: Point

    @abstractmethod
    def dot(self, v: Array) -> Array:
        """B v."""

    @abstractmethod
    def update(self, trial: Trial) -> None:
        """Move to `trial.point`, learning from the trial."""

    def newton(self) -> Array | None:
        """-B⁻¹g, or None unless B is positive definite. By default it comes from `solve`, or else from `dot`."""
        g = self.point.g
        d = self.solve(-g)
        if d is None and g.size <= LARGEST_FACTORISED:
            _, d, failed = dposv(self.matrix(), -g)
            d = None if failed else d
        elif d is None:
            d, curvature = conjugate_gradients(self, -g, PASSES * g.size)
            d = d if curvature > 0 else None
        return d if d is not None and g @ d <= 0 else None

    def solve(self, v: Array) -> Array | None:
        """B⁻¹v, or None unless the model can apply its inverse. A result may keep such a model, so it should pickle."""
        return None

    def revise(self, point: Point) -> None:
        """Take a more accurate gradient at the same x, and keep what has been learnt of B."""
        self.point = point

    def downward(self) -> Array | None:
        """A direction in which f itself curves downwards, if the model knows of one."""
        return None

    def horizon(self, radius: float) -> Array | None:
        """The horizontal vector α for a region of this radius."""
        return None

    def matrix(self) -> Array:
        return np.array([self.dot(e) for e in np.eye(self.point.x.size)])

    def spectrum(self) -> tuple[float, float]:
        """The least and the greatest eigenvalue of B."""
        eigenvalues = np.linalg.eigvalsh(self.matrix())
        return eigenvalues[0], eigenvalues[-1]

    def reduction(self, w: Array) -> float:
        """-(g'w + w'Bw / 2)."""
        return -float(self.point.g @ w + 0.5 * (w @ self.dot(w)))


def conjugate_gradients(model: LocalModel, b: Array, passes: int) -> tuple[Array, float]:
    """(B⁻¹b, inf), or (p, p'Bp) for a direction without positive curvature, which SciPy's `cg` does not report."""
    d, r, p, enough = np.zeros_like(b), b, b, NEWTON_RESIDUAL * norm(b)
    for _ in range(passes):
        if norm(r) <= enough:
            break
        Bp, rr = np.asarray(model.dot(p)), r @ r
        if not (curvature := p @ Bp) > 0:
            return p, curvature
        d, r = d + rr / curvature * p, r - rr / curvature * Bp
        p = r + r @ r / rr * p
    return d, np.inf


@runtime_checkable
class Reference(Protocol):
    """The part that says which value a trial's f is compared with. One above f_k lets the method go uphill.

    It may name another reference in an attribute `with_hessian`, which then serves when the user gives `hess`.
    """

    def track(self, start: Point, /) -> Rule:
        """Yield the reference at `start`, and a new one for each trial that is sent: those that end an iteration."""


@runtime_checkable
class Model(Protocol):
    """The part that says what f looks like near the iterate. It hands each solve a `LocalModel`.

    It may list "matrix", "definite" and "quadratic" in a set `offers`. Without one, it is taken to offer all.
    """

    def start(self, point: Point, objective: Objective, /) -> LocalModel:
        """The first model of a solve, around `point`. `objective` evaluates f and its derivatives."""


@runtime_checkable
class Step(Protocol):
    """The part that solves the subproblem. A set `needs` may name what the model must offer."""

    def solve(self, model: LocalModel, radius: float, /) -> tuple[Array, float]:
        """A step no longer than the radius, and the reduction that the model predicts for it."""


@runtime_checkable
class Radius(Protocol):
    """The part that says how far the model is trusted at each trial."""

    def radii(self, model: LocalModel, /) -> Rule:
        """Yield the first radius, and a new one for every trial, which is sent after `model` has been updated."""


@runtime_checkable
class Recovery(Protocol):
    """The part that acts after a rejection. To keep state, define `recoveries` as `RecoveryWithState` does."""

    def recover(self, trial: Trial, model: LocalModel, objective: Objective, /) -> Point | None:
        """The next iterate after a rejection, or None to try again within the same iteration."""


@runtime_checkable
class RecoveryWithState(Protocol):
    """A recovery that remembers earlier trials, in a generator."""

    def recoveries(self, model: LocalModel, objective: Objective, /) -> Generator[Point | None, Trial, None]:
        """It is sent every trial, before the model is updated. For a rejected one it yields what `recover` returns."""

"""A quasi-Newton model that turns to Hessian products wherever they are cheaper than gradients."""

import math

import numpy as np

from ntrlib.auto.parts.long import LongMemory, _LongMemory
from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Point
from ntrlib.parts.model.hessian import MAX_PRODUCTS, HessianModel
from ntrlib.parts.protocols import PASSES, LocalModel, Trial
from ntrlib.parts.step.paths import ScaledNewton, to_boundary

QUADRATIC = 3  # pairs in a row that fit one quadratic; two often do so by chance
FIRST_ALLOWANCE = 4  # of products: with its value and gradient, the step then costs three quasi-Newton steps
GROWTH = 1.5  # of the allowance, so that the last step, which may be needlessly exact, takes a third of the products
FORCING = 0.1  # the largest share of ‖g‖ that a step leaves of its own accord


class Hybrid(LocalModel):
    """B is the Hessian, and `memory` is a quasi-Newton model of it that learns from every step and every product.

    A new direction costs a value and a gradient if it is taken as a step, but one product if it is explored on the
    quadratic. So while the quadratic predicts the next gradient, each step is allowed more products than the last.
    When it does not, the allowance is halved, and in the end the steps are those of `memory` alone.
    """

    def __init__(self, hessian: HessianModel) -> None:
        self.hessian, self.memory = hessian, _LongMemory(hessian.point, LongMemory())
        self.allowance, self.spent, self.forcing = 0, 0, FORCING
        self._move(hessian.point)

    def revise(self, point: Point) -> None:
        """The stop has found more to gain than `memory` saw, so the next step asks the Hessian."""
        self.allowance = max(self.allowance, FIRST_ALLOWANCE)
        self._move(point)

    def _move(self, point: Point) -> None:
        self.point = point
        self.found: tuple[Array, Array] | None = None  # d and g + Bd, which survive a rejection
        self.memory.revise(point)

    def dot(self, v: Array) -> Array:
        return self.hessian.dot(v)

    def downward(self) -> Array | None:
        if self.point.x.size <= MAX_PRODUCTS:  # the same products then serve `hess_inv` too
            self.hessian.B = self.matrix()
        return self.hessian.downward()

    def newton(self) -> Array | None:
        """The quasi-Newton step, which costs no product."""
        return self.memory.newton()

    def step(self, radius: float) -> tuple[Array, float]:
        if self.allowance and self.found is None:
            self.found = self._explore(radius)
        if self.found is None or not (slope := float(self.point.g @ self.found[0])) < 0:
            self.allowance, self.found = 0, None
            return ScaledNewton().solve(self.memory, radius)
        d, r = self.found
        t = min(1.0, radius / norm(d))
        return t * d, -t * (slope + t / 2 * float(d @ r - slope))

    def _explore(self, radius: float) -> tuple[Array, Array]:
        """BFGS with exact line searches on the quadratic, cut short as in Steihaug's method.

        That is conjugate gradients preconditioned by `memory`, except that the next step need not start them afresh.
        """
        d, r, self.spent, inside = np.zeros_like(self.point.g), self.point.g, 0, True
        while inside and self.spent < self.allowance and norm(r) > self.forcing * self.point.gnorm:
            p = self.memory.solve(-r)
            Bp, self.spent = self.dot(p), self.spent + 1
            curvature = p @ Bp
            t = -(r @ p) / curvature
            if not (inside := bool(curvature > 0) and norm(d + t * p) < radius):
                t = norm(to_boundary(d, p, radius) - d) / norm(p)
            d, r = d + t * p, r + t * Bp
            self.memory.learn(p, Bp)
        return d, r

    def update(self, trial: Trial) -> None:
        if not trial.moved:
            return
        new, memory = trial.point, self.memory
        if self.found is not None:
            r = self.found[1]
            error, left = (v @ memory.solve(v) for v in (new.g - r, r))  # each as twice the fall in f that it is worth
            if not error <= left:
                self.allowance = self.spent // 2 if self.spent >= FIRST_ALLOWANCE else 0
            elif self.spent == self.allowance:
                self.allowance = min(math.ceil(GROWTH * self.spent), PASSES * new.x.size)
        memory.update(trial)
        self.hessian.update(trial)
        if self.found is None and memory.chain >= min(QUADRATIC, new.x.size):
            self.allowance = FIRST_ALLOWANCE
        self.forcing = min(FORCING, (new.gnorm / self.point.gnorm) ** 2)  # Eisenstat and Walker's second choice
        self._move(new)

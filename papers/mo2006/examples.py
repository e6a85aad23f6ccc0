"""Mo et al. (2006): its counterexamples, and the faulty methods that the checks must catch."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ntrlib.checks import Run, run
from ntrlib.checks.controls import near_misses
from ntrlib.checks.controls.faults import Creep, Inflated, Misreported, Timid
from ntrlib.checks.measures.rates import CENTRED
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.methods.mo2006 import mo2006
from ntrlib.papers import NearMiss
from ntrlib.parts import Cauchy, DaiZhang, ExactHessian, LocalModel, MoreSorensen, Trial
from ntrlib.problems.problem import Problem, bowl
from ntrlib.solver.method import Method

METHOD = mo2006()
NEWTON = near_misses.newton(METHOD)


class Scheduled:
    """B_k = curvature(k) I, whatever f is. It shows itself as its formula."""

    def __init__(self, formula: str, curvature: Callable[[int], float]) -> None:
        self.formula, self.curvature = formula, curvature

    def __repr__(self) -> str:
        return f"B_k = {self.formula}"

    def start(self, point: Point, objective: Objective) -> LocalModel:
        return _Scheduled(self.curvature, point)


class _Scheduled(LocalModel):
    def __init__(self, curvature: Callable[[int], float], point: Point) -> None:
        self.curvature, self.point, self.k = curvature, point, 0

    def dot(self, v: Array) -> Array:
        return self.curvature(self.k) * v

    def solve(self, v: Array) -> Array | None:
        return v / B if (B := self.curvature(self.k)) > 0 else None

    def update(self, trial: Trial) -> None:
        self.point, self.k = trial.point, self.k + trial.moved


@dataclass(frozen=True)
class Unlowered(DaiZhang):
    """The reference with (1.4) switched off: it states its v, and acts as if v were 10⁹."""

    def after(self, state: DaiZhang.State, trial: Trial) -> DaiZhang.State:
        return DaiZhang(self.patience, 10**9, self.memory, self.gamma).after(state, trial)


def _constant(curvature: float) -> Scheduled:
    return Scheduled(f"{curvature:g}", lambda k: curvature)


def hopping(omega: int = 0) -> Method:
    """Algorithm 2.1 with a first radius that lets the full step through, and matrices between 1/2 and 4/7.

    On x²/2 that step takes x to -(1 - 1/(k + 2)²) x, and the product of those brackets tends to 1/2.
    """
    model = Scheduled("1/(2 − 1/(k + 2)²)", lambda k: 1 / (2 - 1 / (k + 2) ** 2))
    return replace(mo2006(omega=omega, delta0=5.0), model=model)


def stall(omega: int = 0, steps: int = 600) -> Run:
    """The counterexample, on x²/2 from 2. With ω = 0 it has x_k = (-1)^k (1 + 1/(k + 1)) and f^r = 2 for every k."""
    return run(hopping(omega), bowl(x0=2.0), maxiter=steps)


def quartic() -> Run:
    """Algorithm 2.1 on x⁴ from 1, with the Hessian for B. It has x_k = (2/3)^k, and f^r = 1 up to k = v.

    Newton's step always fits and has a ratio above 1, so none of the choices that the paper leaves open has a say.
    """
    problem = Problem("x⁴", lambda x: x[0] ** 4, np.ones(1), lambda x: 4 * x**3, lambda x: np.diag(12 * x**2))
    return run(replace(METHOD, model=ExactHessian(), step=MoreSorensen()), problem)


_plain = near_misses.plain
LAGGING = NearMiss(
    "the rule without (1.4)",
    _plain(METHOD, reference=Unlowered(1, 1, 1), model=_constant(2.0)),
    bowl(floor=100.0),
    4,
)
RISING = NearMiss(
    "a reference 1% too high",
    _plain(METHOD, reference=Inflated(DaiZhang(1, 1, 1)), model=_constant(0.5)),
    bowl(floor=100.0),
    3,
)
SHORT = NearMiss("a step that leaves 0.91 of the gradient", _plain(METHOD, step=Timid(share=0.09)), bowl())
CONCAVE = NearMiss("B = −0.01 in one variable", _plain(METHOD, model=_constant(-0.01), step=Cauchy()), bowl())
ASKEW = NearMiss(
    "a search 8° off its direction",
    _plain(METHOD, recovery=Creep(METHOD.recovery, lambda d: 0.75 * d + 0.035 * d[::-1])),
    replace(bowl(4), x0=np.array([1.0, 0.0])),
)
UPHILL = NearMiss(
    "a search that ends just above f^r", _plain(METHOD, recovery=Creep(miss=lambda d: 0 * d)), near_misses.OVERSHOT
)
BOASTFUL = NearMiss(
    "a predicted decrease 1% too large", replace(NEWTON, step=Misreported(NEWTON.step, 1.01)), CENTRED[1], 100
)

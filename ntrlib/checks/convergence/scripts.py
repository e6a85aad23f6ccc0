"""Ways to stall a method, on a function whose gradient has the same length at every iterate.

The function is offset + slope |x|, rounded off near 0. A step towards 0 lowers it, and one across 0 can land at any
height, so a script can play any values of f. It chooses B and the step within the hypotheses. The rules do the rest.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice, product
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ntrlib.checks.attacks.cases import Arena
from ntrlib.checks.claims.runs import Run
from ntrlib.checks.convergence.contracts import Setting
from ntrlib.checks.proofs.symbols import Symbol, lesser
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.parts import LocalModel, Trial
from ntrlib.solver.loop import iterate
from ntrlib.solver.method import Method
from ntrlib.solver.trace import Trace, record

TRIALS = 150  # that a run in floating point must last, before z3 is asked whether it lasts for ever
LONGEST_WINDOW = 24  # that a script waits out before it climbs
SLACK = 1e-9  # a share of the radius by which rounding may make a step too long
TENTH = Fraction(1, 10)


@dataclass(frozen=True)
class Vee:
    """offset + slope |x|, with a quartic in its place for |x| < width. It is twice continuously differentiable."""

    offset: float
    slope: float
    width: float

    def fun(self, x: Array) -> float:
        u = abs(float(x[0])) / self.width
        return self.offset + self.slope * (abs(float(x[0])) if u >= 1 else self.width * (3 + 6 * u**2 - u**4) / 8)

    def jac(self, x: Array) -> Array:
        u = min(max(float(x[0]) / self.width, -1.0), 1.0)
        return np.array([self.slope * (3 * u - u**3) / 2])

    def __str__(self) -> str:
        offset, slope = f"{self.offset:g} + " * bool(self.offset), f"{self.slope:g} " * (self.slope != 1)
        return f"{offset}{slope}|x|, rounded off for |x| < {self.width:g}"


@dataclass(frozen=True)
class Creep:
    """B is a constant, and each step is a share of the best one."""

    share: Fraction
    curvature: Fraction  # 0, unless the hypotheses forbid that

    def length(self, height: Any, radius: Any, slope: Fraction) -> Any:
        return self.share * (lesser(radius, slope / self.curvature) if self.curvature else radius)

    def __str__(self) -> str:
        share = "the best one" if self.share == 1 else f"{float(self.share):g} times the best one"
        return f"B = {float(self.curvature):g}, and each step is {share}"


@dataclass(frozen=True)
class Hop:
    """Newton's step across 0, to a height whose distance from `limit` is `rate` times what it was."""

    limit: Fraction
    rate: Fraction

    def length(self, height: Any, radius: Any, slope: Fraction) -> Any:
        return height + self.limit + self.rate * (height - self.limit)

    def __str__(self) -> str:
        limit, rate = f"{float(self.limit):g}", float(self.rate)
        goal = f"{limit} {'−' if rate < 0 else '+'} {abs(rate):g} (|x| − {limit})" if rate else limit
        return f"each step is Newton's, for the B that takes x across 0 to the distance {goal}"


@dataclass(frozen=True)
class Saw:
    """Newton's step across 0, to half the height; but from below `bottom`, to `top`."""

    bottom: Fraction
    top: Fraction

    def length(self, height: Any, radius: Any, slope: Fraction) -> Any:
        if isinstance(is_low := height < self.bottom, Symbol):
            return height + is_low.world.choose(is_low, self.top, height / 2)
        return height + (self.top if is_low else height / 2)

    def __str__(self) -> str:
        goal = f"half its distance, or from below {float(self.bottom):g} to {float(self.top):g}"
        return f"each step is Newton's, for the B that takes x across 0 to {goal}"


@dataclass(frozen=True)
class Overshoot:
    """Newton's step, for a constant B that makes it too long."""

    reach: Fraction

    def length(self, height: Any, radius: Any, slope: Fraction) -> Any:
        return self.reach

    def __str__(self) -> str:
        return f"each step is Newton's, for the B that makes it {float(self.reach):g} long"


@dataclass(frozen=True)
class Script:
    """From x = start come the Newton steps of the `opening`, and then the `tail` for ever. Every step is towards 0.

    No trial point has |x| < width. A height is a value of |x|.
    """

    start: Fraction
    width: Fraction
    tail: Creep | Hop | Saw | Overshoot
    opening: tuple[Fraction, ...] = ()  # their lengths
    offset: Fraction = Fraction(0)
    slope: Fraction = Fraction(1)

    def is_newton(self, moves: int) -> bool:
        return moves < len(self.opening) or not isinstance(self.tail, Creep)

    def length(self, moves: int, height: Any, radius: Any) -> Any:
        """Of the step after so many moves."""
        return self.opening[moves] if moves < len(self.opening) else self.tail.length(height, radius, self.slope)

    def curvature(self, moves: int, height: Any) -> Any:
        if self.is_newton(moves):
            return self.slope / self.length(moves, height, None)
        assert isinstance(self.tail, Creep)
        return self.tail.curvature

    def predicted(self, moves: int, height: Any, length: Any) -> Any:
        if self.is_newton(moves):
            return self.slope * length / 2
        curvature = self.curvature(moves, height)
        return self.slope * length - (curvature * length * length / 2 if curvature else 0)

    @property
    def problem(self) -> Arena:
        f = Vee(float(self.offset), float(self.slope), float(self.width))
        least, lipschitz = f.fun(np.zeros(1)), 1.5 * f.slope / f.width
        return Arena(
            str(f), f.fun, np.array([float(self.start)]), f.jac, None, (least,), lipschitz=lipschitz, floor=least
        )

    def rig(self, method: Method) -> Method:
        """The method with this script's model and step in place of its own."""
        return replace(method, model=_Parts(self), step=_Parts(self))

    def __str__(self) -> str:
        if not self.opening:
            return str(self.tail)
        lengths = ", ".join(f"{float(each):g}" for each in self.opening)
        first = "step is Newton's, of length" if len(self.opening) == 1 else "steps are Newton's, of lengths"
        return f"the first {first} {lengths}. Then {self.tail}"


@dataclass(frozen=True)
class _Parts:
    """A script as a model and a step."""

    script: Script

    def start(self, point: Point, objective: Objective) -> LocalModel:
        return _Model(self.script, point)

    def solve(self, model: Any, radius: float) -> tuple[Array, float]:
        length = min(float(self.script.length(model.moves, abs(model.point.x[0]), radius)), radius)
        step = -np.sign(model.point.x) * length
        return step, model.reduction(step)

    def __repr__(self) -> str:
        return "the adversary's"


class _Model(LocalModel):
    def __init__(self, script: Script, point: Point) -> None:
        self.script, self.moves = script, 0
        self._move(point)

    def _move(self, point: Point) -> None:
        self.point, self.curvature = point, float(self.script.curvature(self.moves, abs(float(point.x[0]))))

    def dot(self, v: Array) -> Array:
        return self.curvature * v

    def spectrum(self) -> tuple[float, float]:
        return self.curvature, self.curvature

    def update(self, trial: Trial) -> None:
        if trial.moved:
            self.moves += 1
            self._move(trial.point)


def _begin(script: Script) -> tuple[Objective, _Model]:
    problem = script.problem
    objective = Objective(1, problem.fun, (), problem.jac, None, None)
    start = objective.point(problem.x0)
    assert start is not None
    return objective, _Model(script, start)


def first_reach(script: Script, method: Any) -> float:
    return method.radius.measure(_begin(script)[1], None)


def perform(script: Script, method: Method) -> Run | None:
    """The run of the real loop, if the method keeps to the script and seems to stall."""
    (objective, model), rigged, trace, moves = _begin(script), script.rig(method), Trace(), 0
    for trial, _ in islice(iterate(rigged, objective, model.point, model), TRIALS):
        height = abs(float(trial.origin.x[0]))
        fits = script.length(moves, height, trial.radius) <= trial.radius * (1 + SLACK)
        is_searched = trial.moved and not trial.accepted
        is_opening_rejected = moves < len(script.opening) and not trial.accepted
        creeps_across = trial.accepted and trial.length > height and not script.is_newton(moves)
        if not fits or is_searched or is_opening_rejected or creeps_across or abs(height - trial.length) < script.width:
            return None
        moves += trial.moved
        trace.append(record(trial, model, objective, moves, "model"))
    if len(trace) == TRIALS and isinstance(script.tail, Creep):
        _, middle, last = (part.sum() for part in np.array_split(abs(trace.f - trace.f_next), 3))
        if last > 0.999 * middle:
            return None
    return Run(script.problem, rigged, OptimizeResult(trace=trace)) if trace else None


def _creeps(unit: Fraction, setting: Setting) -> Iterator[Creep]:
    low, high, _ = setting.eigenvalues
    flat = setting.eigenvalues.holds(0) or high <= 0
    curvature = Fraction(0) if flat else Fraction(str(low if low > 0 else min(high, 1e-3 / unit)))
    shares = [Fraction(1), Fraction(1, 2), TENTH, TENTH**3, TENTH**6]
    if setting.cauchy:
        least = Fraction(str(setting.cauchy)) * (1 if flat else 2)
        shares = [*(share for share in shares if share > least), min(least, Fraction(1))]
    return (Creep(share, curvature) for share in shares)


def _with_unit_slope(unit: Fraction, accept: Fraction, setting: Setting) -> Iterator[Script]:
    """The simplest first. `unit` is a length that the first radius allows."""
    creeps = list(_creeps(unit, setting))
    for far, creep in product((10, 1000, 10**6), creeps):
        yield Script(far * unit, unit, creep)
    for near, ratio in product((10, 10**4, 10**8), (Fraction(-1), accept / 2, accept * 99 / 100, Fraction(-19, 10))):
        start = unit / near
        yield Script(start, start / 10, Overshoot(4 * start / (2 + ratio)))  # which has this ratio
    for near, depth in product((1, 100), (10, 100)):
        start, low = unit / near, unit / near / depth
        yield Script(start, low / 10, Hop(low, Fraction(0)), (start - low,))
        yield Script(start, low / 10, Hop(low, 9 * TENTH), (start - 2 * low,))
        yield Script(start, low / 10, Hop(2 * low, Fraction(-1)), (start - low,))
        yield Script(low, low / 10, Hop(low, Fraction(0)))
    for period in range(2, LONGEST_WINDOW // 2):
        lowest = unit / 2 ** (period + 1)
        yield Script(unit / 2, lowest / 2, Saw(lowest * 3 / 2, unit / 4))
    # A reference that falls below f rejects every short step. For that, f may have to climb as a window moves on.
    low, high = unit / 100, unit / 5
    for waits, descent in product(range(LONGEST_WINDOW), [(unit - low,), (unit / 2, unit / 2 - low)]):
        yield Script(unit, low / 10, creeps[min(3, len(creeps) - 1)], (*descent, *[2 * low] * waits, low + high))


def _unit(method: Method) -> Fraction:
    """A power of ten that the first radius allows."""
    probe = Script(Fraction(1), TENTH, Creep(Fraction(1), Fraction(1)))
    try:
        return Fraction(10) ** math.floor(math.log10(next(method.radius.radii(_begin(probe)[1]))))
    except Exception:  # the proof will say what is wrong with the rule
        return Fraction(1)


def scripts(method: Method, setting: Setting) -> Iterator[Script]:
    """All that are tried, scaled to the method's first radius and to the bound on B."""
    plain = list(_with_unit_slope(_unit(method), Fraction(str(float(method.accept))), setting))
    for offset, script in product((0, 100, -100), plain):  # a rule may depend on the size of f
        if offset and len(script.opening) > 1:
            continue
        slope, shortest = script.slope, min([2 * script.width, *script.opening])
        if script.is_newton(0) and setting.eigenvalues.high < slope / shortest:
            slope = Fraction(10) ** math.floor(math.log10(max(setting.eigenvalues.high * shortest, 1e-300)))
        yield replace(script, slope=slope, offset=offset * slope * script.start)

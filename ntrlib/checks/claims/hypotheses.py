"""What a paper's hypotheses leave open of the models and steps, and an adversary's choice of them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ntrlib.checks.claims.ranges import Interval, parse
from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Objective, Point
from ntrlib.core.validate import known, within
from ntrlib.parts import LocalModel, Trial
from ntrlib.problems import Problem
from ntrlib.solver.method import Method

TINY = 1e-100  # how near an eigenvalue comes to an open end at 0; the square of its inverse is finite
SLACK = 1e-13  # the Cauchy point can meet τ = 1/2 with equality, and rounding must not disqualify it
NEAREST = (
    "Where the hypotheses forbid one of these values, such as a step of length 0, the nearest that they allow is used."
)
MAX_TURNS = 8  # halvings of a step's turn, before it goes along -g

# Stored cases name these, so an entry never changes its meaning. Each has its formula in print.
SHAPES: dict[str, tuple[str, Callable[[int, float], float]]] = {
    "geometric": ("·{:g}^k", lambda k, rate: rate**k),
    "harmonic": ("/(k + 1)^{:g}", lambda k, power: (k + 1) ** -power),
    "periodic": ("·[{:g} divides k]", lambda k, period: k % period == 0),
}
FEEDBACK: dict[str, Callable[[Point, int], float]] = {
    "": lambda point, i: 1.0,
    "‖g‖": lambda point, i: point.gnorm,
    "‖g‖⁻¹": lambda point, i: 1 / max(point.gnorm, TINY),
    "|g_i|": lambda point, i: abs(point.g[i]),
    "|x_i|": lambda point, i: abs(point.x[i]),
}


@dataclass(frozen=True)
class Hypotheses:
    """What a theorem leaves to the adversary. Whatever is left at its default stays the method's own.

    `eigenvalues` is the interval for those of each B_k: "(0, 10]" is positive definite and bounded, and "[-10, 10]" is
    only bounded. With `scalar`, B_k is a multiple of I. A `horizon` above 0 makes the model conic, with ‖α_k‖ ≤ horizon
    and ‖α_k‖Δ_k ≤ `sigma`, which is below 1 or else infinite. With `cauchy` = τ the step is any within the radius
    for which pred ≥ τ ‖g‖ min(Δ, ‖g‖/‖B‖); the run ends if the step along -g cannot meet that.
    """

    eigenvalues: str | tuple[float, float] | None = None
    cauchy: float | None = None
    scalar: bool = False
    horizon: float = 0.0
    sigma: float = 0.9

    def __post_init__(self) -> None:
        if self.eigenvalues is not None:
            within("the bound on the eigenvalues", self.bound, "(0, inf)")
        elif self.scalar or self.horizon:
            raise ValueError("scalar and horizon describe the adversary's model: give its eigenvalues too")
        if self.cauchy is not None:
            within("cauchy", self.cauchy, "(0, 1)")
        within("horizon", self.horizon, "[0, inf)")
        if self.sigma != math.inf:
            within("sigma", self.sigma, "(0, 1)")

    @property
    def bound(self) -> float:
        """The bound on ‖B_k‖."""
        return math.inf if self.eigenvalues is None else max(map(abs, self._ends))

    @property
    def interval(self) -> Interval | None:
        """That of the eigenvalues, if it is given."""
        given: Any = (
            tuple(map(float, self.eigenvalues)) if isinstance(self.eigenvalues, tuple | list) else self.eigenvalues
        )
        interval = None if given is None else parse({"the eigenvalues": given})["the eigenvalues"]
        assert isinstance(interval, Interval | None)
        return interval

    @cached_property
    def _ends(self) -> tuple[float, float]:
        assert self.interval
        low, high, brackets = self.interval
        return (
            low + (brackets[0] == "(" and low > -math.inf and max(TINY, 1e-9 * abs(low))),
            high - (brackets[1] == ")" and high < math.inf and max(TINY, 1e-9 * abs(high))),
        )


class Law(NamedTuple):
    """A number for each iterate k: (limit + amplitude shape(k)) feedback. Five entries describe a run of any length."""

    limit: float
    amplitude: float = 0.0
    shape: str = "geometric"
    rate: float = 0.5
    feedback: str = ""

    def at(self, k: int, point: Point, i: int = 0) -> float:
        return (self.limit + self.amplitude * SHAPES[self.shape][1](k, self.rate)) * FEEDBACK[self.feedback](point, i)

    def __str__(self) -> str:
        varying = f"{self.amplitude:g}{SHAPES[self.shape][0].format(self.rate)}"
        terms = [f"{self.limit:g}"] * bool(self.limit or not self.amplitude) + [varying] * bool(self.amplitude)
        text = " + ".join(terms).replace("+ -", "- ")
        if not self.feedback:
            return text
        return f"({text})·{self.feedback}" if len(terms) > 1 else f"{text}·{self.feedback}"


@dataclass(frozen=True)
class Play:
    """An adversary's laws, each cut to the hypotheses. Those for a vector repeat along its entries."""

    within: Hypotheses
    diagonal: tuple[Law, ...] = ()  # of B
    horizon: tuple[Law, ...] = ()
    step: tuple[Law, ...] = ()  # its length as a share of the best along its line, and the tangent of its turn from -g

    def __post_init__(self) -> None:
        for law in (*self.diagonal, *self.horizon, *self.step):
            known("shape", law.shape, SHAPES)
            known("feedback", law.feedback, FEEDBACK)

    def rig(self, method: Method) -> Method:
        """The method with the adversary's model and step in place of its own."""
        model = _Model(self, None if self.diagonal else method.model)
        step = _Step(self) if self.step else method.step
        return replace(method, model=model, step=step) if self.diagonal or self.step else method

    def entries(self, laws: tuple[Law, ...], k: int, point: Point) -> list[float]:
        return [laws[i % len(laws)].at(k, point, i) for i in range(point.x.size)]

    def matrix(self, k: int, point: Point) -> list[float]:
        """The diagonal of B at iterate k."""
        diagonal = self.entries(self.diagonal, k, point)
        diagonal = diagonal[:1] * len(diagonal) if self.within.scalar else diagonal
        low, high = self.within._ends
        if low == TINY:  # an open end at 0 is approached, so that the eigenvalue vanishes and is not merely small
            diagonal = [entry if entry > 0 else 10.0 ** -min(k + 6, 100) for entry in diagonal]
        return [min(max(low, entry or TINY), high) for entry in diagonal]  # the theorems divide by ‖B‖

    def formulas(self) -> list[str]:
        """A sentence for each choice, as a function of the iterate k."""
        sentences = []
        if self.diagonal:
            vanishes = self.within._ends[0] == TINY and any(law.limit <= 0 == law.amplitude for law in self.diagonal)
            zero = ", where an entry of 0 or less stands for 1e-6·0.1^k" if vanishes else ""
            sentences.append(f"B_k = diag({', '.join(map(str, self.diagonal))}){zero}.")
        if self.horizon:
            sentences.append(f"α_k = ({', '.join(map(str, self.horizon))}).")
        steps = "The step is {} times the best length along its line.", "It turns from -g by a tangent of {}."
        sentences += map(str.format, steps, self.step)
        return [*sentences, NEAREST] if sentences else []

    def __str__(self) -> str:
        return " ".join(self.formulas()).removesuffix(".")


LAWS, GENES = 6, 6  # at most two laws for each of B, α and the step; the numbers that make one


def decode(hypotheses: Hypotheses, problem: Problem, genes: Array) -> Play:
    """The play that LAWS × GENES numbers in [0, 1] stand for.

    Some values are too special to be met by chance, so they are drawn on purpose: an eigenvalue of L, the greatest
    curvature, and of L/2, below which a full step can go uphill.
    """
    rows, count = genes.reshape(LAWS, GENES).tolist(), min(problem.n, 2)
    L = min(problem.lipschitz, hypotheses.bound)
    diagonal: Iterator[Law] = iter(())
    if hypotheses.eigenvalues is not None:
        laws = rows[: 1 if hypotheses.scalar else count]
        diagonal = (_law(row, hypotheses.bound, hypotheses._ends[0] < 0, (L / 2, L)) for row in laws)
    horizon = (_law(row, hypotheses.horizon, True) for row in rows[2 : 2 + count] if hypotheses.horizon)
    step = (_law(row, 4.0, i == 1) for i, row in enumerate(rows[4 : 4 + count]) if hypotheses.cauchy)
    return Play(hypotheses, tuple(diagonal), tuple(horizon), tuple(step))


def _law(genes: list[float], greatest: float, signed: bool, marks: tuple[float, ...] = ()) -> Law:
    def size(u: float, signed: bool) -> float:
        """From 0 to `greatest`, with both ends, and on a logarithmic scale between them."""
        sign, u = (math.copysign(1, u - 0.4), (u - 0.4) / 0.6 if u >= 0.4 else 1 - u / 0.4) if signed else (1, u)
        decades = math.log10(max(greatest, 1)) + 2
        return 0.0 if u < 0.15 else sign * float(f"{greatest * 10 ** (decades * min(0, (u - 0.95) / 0.8)):.3g}")

    limit, amplitude, shape, rate, feedback, mark = genes
    name = (*SHAPES, "")[min(int(4 * shape), 3)]
    rates = {"geometric": round(0.01 + 0.98 * rate, 2), "harmonic": round(0.5 + 3.5 * rate, 1)}
    limit = marks[int(6 * mark)] if 6 * mark < len(marks) else size(limit, signed)
    law = Law(limit, feedback=list(FEEDBACK)[max(0, min(int(10 * feedback), 9) - 5)])
    if not name:
        return law
    return law._replace(amplitude=size(amplitude, True), shape=name, rate=rates.get(name, 2 + round(4 * rate)))


@dataclass(frozen=True)
class _Model:
    """The adversary's model, or the method's `own` with a count of the iterates, which the adversary's step needs."""

    play: Play
    own: Any

    @property
    def offers(self) -> frozenset[str]:
        if self.own:
            return getattr(self.own, "offers", frozenset({"matrix", "definite", "quadratic"}))
        traits = {"matrix": True, "definite": self.play.within._ends[0] > 0, "quadratic": not self.play.horizon}
        return frozenset(trait for trait, offered in traits.items() if offered)

    def start(self, point: Point, objective: Objective) -> Any:
        return _Counted(self.own.start(point, objective)) if self.own else _Diagonal(self.play, point)

    def __repr__(self) -> str:
        return repr(self.own) if self.own else "the adversary's model"


class _Counted:
    def __init__(self, model: LocalModel) -> None:
        self.model, self.k = model, 0

    def update(self, trial: Trial) -> None:
        self.k += trial.moved
        self.model.update(trial)

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "model"), name)


class _Diagonal(LocalModel):
    """It changes only when x does, which every paper allows."""

    def __init__(self, play: Play, point: Point) -> None:
        self.play, self.k = play, 0
        self._move(point)

    def _move(self, point: Point) -> None:
        self.point, diagonal = point, self.play.matrix(self.k, point)
        self.B, self.extremes = np.array(diagonal), (min(diagonal), max(diagonal))
        self.alpha = np.array(self.play.entries(self.play.horizon, self.k, point)) if self.play.horizon else None

    def update(self, trial: Trial) -> None:
        if trial.moved:
            self.k += 1
            self._move(trial.point)

    def dot(self, v: Array) -> Array:
        return self.B * v

    def solve(self, v: Array) -> Array | None:
        return v / self.B if self.extremes[0] > 0 else None

    def newton(self) -> Array | None:
        return self.solve(-self.point.g)

    def spectrum(self) -> tuple[float, float]:
        return self.extremes

    def horizon(self, radius: float) -> Array | None:
        if self.alpha is None:
            return None
        longest, length = min(self.play.within.horizon, self.play.within.sigma / radius), norm(self.alpha)
        return self.alpha if length <= longest else longest / length * self.alpha


@dataclass(frozen=True, repr=False)
class _Step:
    """The step that the laws ask for, or the nearest that predicts enough. A conic one is laid in w = d / (1 - α'd)."""

    play: Play

    def solve(self, model: Any, radius: float) -> tuple[Array, float]:
        point, alpha, (least, greatest) = model.point, model.horizon(radius), model.spectrum()
        share, turn, *_ = (*(law.at(model.k, point) for law in self.play.step), 0.0)
        reach = min(radius, point.gnorm / max(-least, greatest, TINY))
        needed, down = (self.play.within.cauchy or 0) * point.gnorm * reach, point.g / -point.gnorm
        for tangent in [*(turn / 2**i for i in range(MAX_TURNS if turn and down.size > 1 else 0)), 0.0]:
            u = down.copy()
            if tangent:
                u[:2] += -tangent * down[1], tangent * down[0]
                u /= norm(u)
            room = 1 if alpha is None else 1 - radius * (alpha @ u)
            edge = radius / room if room > 0 else math.inf
            if t := _length(-float(point.g @ u), float(u @ model.dot(u)), edge, needed, share):
                return t * u / (1 if alpha is None else 1 + t * (alpha @ u)), model.reduction(t * u)
        return 0 * down, 0.0

    def __repr__(self) -> str:
        return "the adversary's step"


def _length(slope: float, curvature: float, edge: float, needed: float, share: float) -> float:
    """The t ≤ edge nearest to `share` of the best for which slope t - curvature t²/2 ≥ needed; 0 if there is none."""
    best = slope / curvature if curvature * edge > slope > 0 else edge
    if not (slope > 0 and best * (slope - curvature * best / 2) >= (1 - SLACK) * needed):
        return 0.0
    root = slope + math.sqrt(max(0.0, slope * slope - 2 * curvature * needed))
    shortest, longest = min(2 * needed / root, best), max(root / curvature, best) if curvature > 0 else edge
    return min(max(shortest, share * best), longest, edge)

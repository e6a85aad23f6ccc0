"""The adversary who chooses each value of f when the method asks for it, and so draws a function."""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ntrlib.checks.attacks.cases import attack_options, interpolated
from ntrlib.checks.claims.hypotheses import Play
from ntrlib.checks.claims.runs import Run, run
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Point
from ntrlib.parts import LocalModel
from ntrlib.parts.protocols import Rule
from ntrlib.problems import Problem
from ntrlib.solver.method import Method

# The flatter f is at the iterates, the less is predicted, and the more values the acceptance test lets through.
# A conic update reads a fall on a flat function as a huge curvature, unless it is so flat that the update is refused.
SLOPES = (1.0, 1e-2, 1e-4, 1e-6, 1e-9, 1e-12, 1e-60)
CLEAR = 1e-13  # a value stays this far below the reference, relatively: the loop forgives a tie that is rounding
FLATTER = 0.1  # the share of the slope that is left where a line search ends, so that Wolfe's condition is met


class Move(NamedTuple):
    """How to get the next value from the last. Only "reject" and "to" can fail the acceptance test."""

    kind: str
    amount: float
    tilt: float = 1.0  # the slope there, as a multiple of the script's

    def value(self, f: float, lowest: float, ceiling: float, reference: float) -> float:
        if self.kind in ("to", "reject"):
            return self.amount if self.kind == "to" else max(f, reference) + self.amount + CLEAR * abs(reference)
        base = min(f, ceiling)
        wanted = {
            "rise": f + self.amount * (ceiling - f),
            "fall": base - self.amount,
            "scale": base - (1 - self.amount) * abs(base),
            "return": lowest + self.amount * (base - lowest),
            "record": min(lowest, base) - self.amount,
        }
        return min(wanted[self.kind], ceiling)


class Script(NamedTuple):
    """The first value, the size of the slope, and a move for each later value."""

    start: float
    slope: float
    moves: tuple[Move, ...]


def draw(rng: Random, slope: float, steps: int, pattern: int | None = None) -> Script:
    """A random script. If there is a `pattern`, its bits say which steps after the first go uphill.

    A rule may wait for a long streak or for one odd value. So each script has its own odds of a rise, of an extreme
    amount and of a rejection, and these are often near 0 or 1.
    """
    calm = pattern is not None
    uphill, wild = rng.choice((0.0, 0.3, 0.5, 0.7, 0.9)), 0 if calm else rng.choice((0, 0.1, 0.1, 0.3, 0.3, 1))
    rejected, tilted = (0, 0) if calm else (rng.choice((0, 0, 0, 0.2, 0.6)), rng.choice((0, 0, 0, 0.5)))
    unit = 1.0 if rng.random() < 0.6 else 10.0 ** rng.randint(-6, 6)
    falls = rng.choice((("fall",), ("fall",), ("scale",), ("fall", "scale", "record", *["return"] * (not calm))))

    def move(k: int) -> Move:
        up = k > 0 and (rng.random() < uphill if pattern is None else pattern >> (k - 1) & 1)
        kind = "reject" if rng.random() < rejected else "rise" if up else rng.choice(falls)
        extreme, tilt = rng.random() < wild, 10 ** rng.uniform(-2, 1) if rng.random() < tilted else 1.0
        if kind in ("rise", "scale", "return"):
            near = 10 ** rng.uniform(-12, -1)
            return Move(kind, rng.choice((near, near, 1 - near, 0.0, 1.0)) if extreme else rng.random(), tilt)
        return Move(kind, unit * 10 ** (rng.uniform(-13, 9) if extreme else rng.uniform(-1, 0.7)), tilt)

    moves = [move(k) for k in range(steps)]
    if not calm and rng.random() < 0.2:  # a short phrase, over and over
        moves[1:] = (moves[1 : rng.randint(2, 4)] * steps)[: steps - 1]
    return Script(unit * rng.choice((1.0, 10.0, 10.0, 100.0, 100.0, 1000.0, 0.0, -10.0)), slope, tuple(moves))


class _Drawing:
    """A function that is decided where it is asked. It stands in for the reference and the step, to overhear them."""

    def __init__(self, script: Script, method: Method) -> None:
        self.script, self.method, self.moves = script, method, iter(script.moves)
        self.knots = {0.0: (script.start, -script.slope)}
        self.lowest = self.reference = script.start
        self.predicted: float | None = None  # for the trial that is about to be valued
        self.played: list[Move] = []

    def track(self, start: Point) -> Rule:
        values = getattr(self.method.reference, "with_hessian", self.method.reference).track(start)
        self.reference = next(values)
        while True:
            trial = yield self.reference
            self.reference = values.send(trial)

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        step, predicted = self.method.step.solve(model, radius)
        self.origin, self.predicted, self.lowest = model.point, predicted, min(self.lowest, model.point.f)
        return step, predicted

    def knot(self, point: Array) -> tuple[float, float]:
        if (x := float(point[0])) not in self.knots:
            origin, move = getattr(self, "origin", None), next(self.moves, Move("scale", 0.5))
            if origin is None:  # a model that probes f before its first step
                return self.knots[0.0]
            if self.predicted is None:  # a line search
                needed, slope = abs(origin.g[0] * (x - origin.x[0])), FLATTER * origin.g[0]
            else:
                needed, slope = self.method.accept * self.predicted, -self.script.slope * move.tilt
            ceiling = self.reference - needed * (1 + 1e-9) - CLEAR * (abs(self.reference) or self.script.slope**2)
            f = float(move.value(origin.f, self.lowest, ceiling, self.reference))
            self.knots[x], self.predicted = (f, float(slope)), None
            self.played.append(Move("to", f, move.tilt))
        return self.knots[x]


def perform(script: Script, method: Method, play: Play | None, steps: int) -> tuple[Run, Script] | None:
    """The run on the function that the script draws, and the script with its values written out.

    None if the rule is not defined on such values, as a geometric mean is not on negative ones. None too if the loop
    took a failed test for rounding and let the step pass: the run is then not one that the acceptance test allows.
    """
    method = play.rig(method) if play else method
    drawing = _Drawing(script, method)
    knot: Any = drawing.knot
    problem = Problem("", lambda x: knot(x)[0], np.zeros(1), lambda x: knot(x)[1:], lambda x: np.eye(1))
    try:
        drawn = run(replace(method, reference=drawing, step=drawing), problem, **attack_options(steps, 0.0))
    except (ArithmeticError, ValueError):
        return None
    if not all(math.isfinite(record.reference + record.f_trial) for record in drawn.trace):
        return None
    for record in drawn.trace:
        gain = record.reference - record.f_trial
        if record.outcome == "accepted" and not (gain > 0 and gain / record.predicted >= method.accept):
            return None
    finished = interpolated(((x, f, g) for x, (f, g) in drawing.knots.items()), play)
    return Run(finished, method, drawn.result), script._replace(moves=tuple(drawing.played))


def vary(rng: Random, script: Script) -> Script:
    """The script with a few moves drawn afresh, or with their amounts changed a little."""
    fresh, spread = draw(rng, script.slope, len(script.moves)), 10 ** rng.uniform(-2, 0)

    def changed(move: Move, other: Move) -> Move:
        near = move._replace(amount=move.amount * math.exp(rng.gauss(0, spread)))
        return move if rng.random() < 0.7 else rng.choice((near, other))

    return script._replace(moves=tuple(map(changed, script.moves, fresh.moves)))


def simpler(script: Script) -> Iterator[Script]:
    """Scripts with fewer values, a steeper slope or rounder values than one whose values are written out."""
    start, slope, moves = script
    for i in reversed(range(len(moves))):
        yield script._replace(moves=moves[:i] + moves[i + 1 :])
    yield from (script._replace(slope=steeper) for steeper in SLOPES if steeper > slope)
    if any(move.tilt != 1 for move in moves):
        yield script._replace(moves=tuple(move._replace(tilt=1.0) for move in moves))
    yield from (script._replace(start=value) for value in _shorter(start))
    for i, move in enumerate(moves):
        for value in _shorter(move.amount):
            yield script._replace(moves=(*moves[:i], move._replace(amount=value), *moves[i + 1 :]))


def _shorter(value: float) -> list[float]:
    """The value to fewer significant digits, rounded each way."""
    units = [10.0 ** (math.floor(math.log10(abs(value))) - digits) for digits in (0, 1, 2, 5, 9) if abs(value) > 1e-200]
    near = (float(f"{cut(value / unit) * unit:.12g}") for unit in units for cut in (math.floor, math.ceil))
    return [number for number in dict.fromkeys(near) if len(repr(number).strip("-0.")) < len(repr(value).strip("-0."))]

"""A claim held to the real loop in floating point, on invented values that pass or fail the acceptance test.

The symbolic layer can misread Python in more ways than any list covers. Nothing here depends on how it reads a rule,
a claim or a builder.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import count
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ntrlib.checks.claims.claim import Claim
from ntrlib.checks.claims.ranges import Interval, pick
from ntrlib.checks.claims.runs import Run
from ntrlib.checks.proofs.replay import Chooser, Move, replay
from ntrlib.named import resolve
from ntrlib.solver.method import Method

TRIALS = 40  # in a run; every fourth is three times as long
LEVELS = 8  # the values that each parameter takes in a round, from one end of its range to the other
ROUNDS = 2
REPEATS, STRETCH = 12, math.pi * 1e-9  # how often a violation must recur, with all values changed by about this share
BLURRED = 1e-6  # a difference below this share of the run's largest value has fewer than ten digits
CLEAR = 1e-9  # a smaller violation, as a share of the run's largest value, may be rounding


class Dissent(NamedTuple):
    """The parameters at which the real loop disagrees, and how."""

    parameters: dict[str, Any]
    words: str


class Opinion(NamedTuple):
    dissent: Dissent | None
    exercised: bool  # whether some premise was met
    trials: int  # that were made


def points(intervals: Mapping[str, Interval]) -> list[dict[str, float]]:
    """All the low ends, all the high ends, and rounds in which each parameter takes each of its levels once."""
    rng, levels = Random(0), np.linspace(0, 1, LEVELS).tolist()
    found = [{name: pick(interval, end) for name, interval in intervals.items()} for end in (0, 1)]
    for _ in range(ROUNDS):
        orders = {name: rng.sample(levels, LEVELS) for name in intervals}
        found += [{name: pick(intervals[name], us[i]) for name, us in orders.items()} for i in range(LEVELS)]
    return found


def _inventor(rng: Random, unit: float, accept: float) -> Chooser:
    """A rule may wait for a streak, so each run has its own odds that a trial passes, and that it goes uphill."""
    passes, climbs = rng.choice((0.3, 0.7, 0.9, 1.0)), rng.choice((0.0, 0.1, 0.7))
    curving = Random(0)

    def choose(f: float, reference: float, radius: float) -> Move:
        predicted = unit * 10 ** rng.uniform(-2.5, 0.5)
        highest = reference - accept * predicted  # that passes the test
        level = rng.choice((f, reference)) if climbs else f  # from which the next value falls
        if rng.random() >= passes:
            f_trial = highest + predicted * 10 ** rng.uniform(-2, 1.5)
        elif rng.random() < climbs and highest > f + unit / 1000:
            f_trial = f + rng.choice((0, rng.random(), rng.random(), 0.99)) * (highest - f)
        else:
            f_trial = min(level, highest) - predicted * 10 ** rng.uniform(-2, 1.5)
        f_found = level - unit * rng.uniform(-0.3, 1)
        length = radius * rng.choice((1, rng.uniform(0.05, 1)))
        return Move(f_trial, predicted, length, 10 ** rng.uniform(-2, 2), f_found, 10 ** curving.uniform(-2, 2))

    return choose


def _invented_run(method: Method, seed: int, trials: int, own_radius: bool, stretch: float = 1.0) -> Run:
    """`stretch` multiplies all the values, so that the same run rounds differently."""
    rng = Random(seed)
    unit = stretch * rng.choice((1.0, 1.0, 1e-3, 30.0, 1e3))
    f0, gnorm0 = unit * rng.choice((100.0, 10.0, 1.0, 0.0, -10.0)), 10 ** rng.uniform(-2, 2)
    radii: Iterator[float] | None = None if own_radius else (10 ** rng.uniform(-2, 2) for _ in count())
    return replay(method, f0, gnorm0, _inventor(rng, unit, method.accept), trials, radii)


def violations(claim: Claim, run: Run) -> tuple[dict[tuple[int, int], str], bool]:
    """Words for each violation beyond rounding, by its trial and inequality; and whether a premise held."""
    largest = max((max(abs(record.f), abs(record.reference)) for record in run.trace), default=0)
    # A claim may divide by R - f, or ask for its sign. Where that has lost its digits, floats have no opinion.
    blurred = {k for k, record in enumerate(run.trace) if 0 < abs(record.reference - record.f) < BLURRED * largest}
    instances, found = claim.instances(run), {}
    for number, (_, _, trials, lhs, rhs, margins) in enumerate(instances):
        with np.errstate(all="ignore"):
            is_slight = lhs.astype(float) - rhs <= CLEAR * largest
        for i in np.flatnonzero((margins < -max(claim.allowance, CLEAR)) & ~is_slight):
            if blurred.isdisjoint(range(k := int(trials[i]), k + 3)):
                found[k, number] = f"at trial {k} the claim asks for {lhs[i]:.6g} ≤ {rhs[i]:.6g}"
    return found, any(each.margins.size for each in instances)


def _lasting(claim: Claim, found: dict[tuple[int, int], str], rerun: Callable[[float], Run]) -> str:
    """The first violation that survives other rounding, which a premise that is tipped by a last digit does not."""
    for i in range(1, REPEATS + 1):
        if found:
            again, _ = violations(claim, rerun(1 + i * STRETCH))
            found = {place: words for place, words in found.items() if place in again}
    return found[min(found)] if found else ""


def second_opinion(
    claim: Claim,
    build: Callable[..., Method],
    choices: list[dict[str, Any]],
    own_radius: bool,
    *,
    may_raise: bool = False,
    trials: int | None = None,
) -> Opinion:
    """One seeded run for each choice of the parameters that the builder admits, on a method that is built afresh.

    Without `own_radius` the radii are invented too. With `may_raise`, a rule that raises only ends its run.
    """
    exercised, made = False, 0
    for seed, parameters in enumerate(choices):
        try:
            method = resolve(build(**parameters))
        except ValueError:
            continue
        invent = partial(_invented_run, method, seed, trials or TRIALS * (1 if seed % 4 else 3), own_radius)
        run, words = None, ""
        try:
            run = invent()
            found, met = violations(claim, run)
            words, exercised = _lasting(claim, found, invent), exercised or met
            made += len(run.trace) * (1 + REPEATS if words else 1 + bool(found))
        except Exception as error:
            if run or not may_raise:
                words = f"it raises {type(error).__name__}: {error}"
        if words:
            return Opinion(Dissent(parameters, words), exercised, made)
    return Opinion(None, exercised, made)

"""Simpler counterexamples: an earlier problem, fewer parameters, plainer laws, rounder numbers and fewer steps."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from ntrlib.checks.attacks.cases import Build, Case, arena
from ntrlib.checks.claims.hypotheses import Law, Play
from ntrlib.checks.claims.ranges import Domains, Interval, defaults, holds
from ntrlib.problems import Problem

T = TypeVar("T")
MAX_TRIES = 500  # each is a run


def _still(fails: Callable[[T], bool], candidate: T) -> bool:
    """A check that raises on a simpler run, such as one of a single step, must not cost the counterexample in hand."""
    with suppress(Exception):
        return fails(candidate)
    return False


def shrink(start: T, simpler: Callable[[T], Iterator[T]], fails: Callable[[T], bool]) -> T:
    """Take each simplification that still fails. A pass goes on from where it was, and the last finds none."""
    position, changed = 0, False
    candidates = list(simpler(start))
    for _ in range(MAX_TRIES):
        if position >= len(candidates):
            if not (changed and candidates):
                break
            position, changed = 0, False
        if _still(fails, candidates[position]):
            start, changed = candidates[position], True
            candidates = list(simpler(start))
        else:
            position += 1
    return start


def simpler_parameters(parameters: dict[str, Any], domains: Domains, build: Build) -> Iterator[dict[str, Any]]:
    """None leaves its range, so a parameter is dropped only if its default is within it."""
    usual = defaults(build)
    for name, value in parameters.items():
        domain = domains[name]
        if isinstance(domain, Interval):
            others: Sequence[Any] = [number for number in _rounder(value) if domain.holds(number)]
        else:
            others = domain[: domain.index(value)][:3]
        if name in usual and holds(domain, usual[name]):
            yield {key: kept for key, kept in parameters.items() if key != name}
        yield from (parameters | {name: other} for other in others)


def simpler_cases(case: Case, ground: Sequence[Problem], domains: Domains, build: Build) -> Iterator[Case]:
    problem, parameters, steps = case
    play = getattr(problem, "play", None)
    for other in ground[: [each.fun for each in ground].index(problem.fun)]:
        for x0 in np.ravel(other.x0), np.ones(other.n):
            yield case._replace(problem=arena(replace(other, x0=x0), play))
    for plainer in _simpler_plays(play) if play else ():
        yield case._replace(problem=arena(problem, plainer))
    yield from (case._replace(parameters=each) for each in simpler_parameters(parameters, domains, build))
    for i, value in enumerate(problem.x0):
        for rounder in _rounder(float(value)):
            yield case._replace(problem=replace(problem, x0=np.where(np.arange(problem.n) == i, rounder, problem.x0)))
    yield from (case._replace(steps=fewer) for fewer in sorted({*range(1, min(steps, 12)), steps // 2} - {0}))


def _simpler_plays(play: Play) -> Iterator[Play]:
    for name in "diagonal", "horizon", "step":
        laws = getattr(play, name)
        options = [laws[:1]] * (len(laws) > 1)
        options += [
            (*laws[:i], plainer, *laws[i + 1 :]) for i, law in enumerate(laws) for plainer in _simpler_laws(law)
        ]
        yield from (replace(play, **{name: option}) for option in options)


def _simpler_laws(law: Law) -> Iterator[Law]:
    if law.feedback:
        yield law._replace(feedback="")
    yield from (law._replace(limit=number) for number in _rounder(law.limit))
    yield from (law._replace(amplitude=number) for number in _rounder(law.amplitude))
    if law.amplitude and law.shape != "periodic":
        yield from (law._replace(rate=number) for number in _rounder(law.rate) if number)


def _rounder(value: float) -> list[float]:
    """Numbers near this one that are shorter to write, or as short and smaller."""

    def size(number: float) -> tuple[int, float]:
        return len(f"{number:g}"), abs(number)

    cuts = (cut(value * 10**digits) / 10**digits + 0.0 for digits in range(3) for cut in (round, math.trunc))
    return sorted(
        (number for number in {0.0, 1.0, float(f"{value:.1g}"), *cuts} if size(number) < size(value)), key=size
    )

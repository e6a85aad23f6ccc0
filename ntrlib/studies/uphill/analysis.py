"""The study's tests, made on its stored runs."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from enum import StrEnum
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from ntrlib.comparison import Comparison, load
from ntrlib.comparison.agreement import like_for_like, mean_ratio
from ntrlib.comparison.referee import Outcome
from ntrlib.core.arrays import Array
from ntrlib.papers._bundled import DATA
from ntrlib.studies.uphill import design
from ntrlib.studies.uphill.design import CASES, HALF, MATRIX_FREE, MODELS, PROTOCOL, RECOVERIES, Case, label

STORE = DATA / "studies" / "uphill" / "store"
LEVEL, DRAWS = 0.05, 20_000
UPHILL = tuple(design.REFERENCES)[1:]
AVERAGE = "all five"
Test = Callable[[Sequence[str]], tuple[float, Array]]  # on these functions: a statistic, and its draws under chance


@cache
def runs() -> Comparison:
    """Every stored run. A method's label is "model, recovery, reference"."""
    return load(STORE, **PROTOCOL)


@cache
def _by_name() -> dict[tuple, Outcome]:
    return {run[:2]: run for run in runs().runs}


def outcome(method: str, case: Case) -> Outcome:
    return _by_name()[method, case.label]


def cases(model: str, large_only: bool = False) -> list[Case]:
    return [case for case in CASES if (model in MATRIX_FREE if case.large else not large_only)]


def twins(model: str, recovery: str, reference: str, among: Iterable[Case]) -> list[list[Outcome]]:
    """For each problem, the run and its monotone twin."""
    return [[outcome(label(model, recovery, each), c) for each in (reference, "monotone")] for c in among]


def by_function(model: str, recoveries: Iterable[str], reference: str, among: Sequence[Case]) -> dict[str, float]:
    """Each function's mean logarithm of cost over the monotone twin's."""
    budget = 2 * PROTOCOL["maxfev"] + PROTOCOL["maxhev"] * (model in ("Newton-CG", "exact Hessian"))
    logs = defaultdict(list)
    for recovery, each in product(recoveries, UPHILL if reference == AVERAGE else [reference]):
        pairs = twins(model, recovery, each, among)
        costs = np.array([[run.cost + run.nhev if run.solved else np.inf for run in pair] for pair in pairs])
        values = np.array([[run.fun for run in pair] for pair in pairs])
        for case, ratio in zip(among, like_for_like(costs, values, budget)):
            if not np.isnan(ratio):
                logs[case.function].append(np.log(ratio))
    return {function: float(np.mean(found)) for function, found in logs.items()}


class Confirmation(StrEnum):
    """How far an effect passed the study's two tests. Each member equals its text."""

    CONFIRMED = "confirmed"
    """It was found on the first half of the functions, and again on the second."""
    FOUND = "found"
    """It was found on the first half alone."""
    NOT_FOUND = ""
    """The first half does not tell it from chance."""

    __repr__ = str.__repr__  # inside a tuple or a dict too, it prints as the plain string


def verdicts(tests: Sequence[tuple[Test, Iterable[str]]]) -> list[Confirmation]:
    """Find on the first half, by a two-sided test. Confirm on the second, by a one-sided one with Holm's correction."""
    second: dict[int, float] = {}
    for i, (test, functions) in enumerate(tests):
        halves = [[function for function in functions if HALF[function] == half] for half in (0, 1)]
        found, chance = test(halves[0])
        if _share(abs(chance), abs(found)) < LEVEL:
            again, chance = test(halves[1])
            second[i] = _share(np.sign(found) * chance, np.sign(found) * again)
    words = [Confirmation.FOUND if i in second else Confirmation.NOT_FOUND for i in range(len(tests))]
    for rank, i in enumerate(sorted(second, key=second.__getitem__)):
        if second[i] * (len(second) - rank) > LEVEL:
            break
        words[i] = Confirmation.CONFIRMED
    return words


def _share(chance: Array, seen: float) -> float:
    return float((1 + (chance >= seen - 1e-12).sum()) / (1 + chance.size))


@cache
def _signs(count: int) -> Array:
    return np.random.default_rng(0).choice([-1.0, 1.0], (DRAWS, count))


def sign_flip(logs: dict[str, float]) -> Test:
    def test(functions: Sequence[str]) -> tuple[float, Array]:
        values = np.array([logs[function] for function in functions])
        return values.mean(), _signs(values.size) @ values / values.size

    return test


class Effect(NamedTuple):
    """Cost over the monotone twin's, on both halves together, with its 95% interval."""

    model: str
    problems: str  # "all" that the model meets, or "large"
    recovery: str
    reference: str  # or "all five"
    ratio: float
    low: float
    high: float
    verdict: Confirmation


@cache
def effects() -> tuple[Effect, ...]:
    """The 108 effects of going uphill."""
    scopes = [(model, scope) for model in MODELS for scope in ("all", "large")[: 1 + (model in MATRIX_FREE)]]
    logs = {
        (model, scope, recovery, reference): by_function(model, [recovery], reference, cases(model, scope == "large"))
        for (model, scope), recovery, reference in product(scopes, RECOVERIES, (AVERAGE, *UPHILL))
    }
    words = verdicts([(sign_flip(each), each) for each in logs.values()])
    means = (mean_ratio(np.exp(list(each.values()))) for each in logs.values())
    return tuple(Effect(*key, *mean, word) for key, mean, word in zip(logs, means, words))


class Trait(NamedTuple):
    """The rank correlation of a trait with a function's cost ratio: negative if functions with the trait gain."""

    model: str
    trait: str
    correlation: float
    verdict: Confirmation


def _traits(model: str, function: str) -> dict[str, float]:
    own = [case for case in cases(model) if case.function == function]
    others = [
        outcome(label(other, "rejection", "monotone"), case)
        for other, case in product(MODELS, own)
        if other != model and (other in MATRIX_FREE or not case.large)
    ]
    return {
        "n": float(np.mean([np.log(run.n) for run in others])),
        "curved valley": function in design.VALLEYS,
        "iterations": float(np.mean([np.log1p(run.nit) for run in others])),
        "failed trials": float(np.mean([1 - (run.nit + 1) / run.nfev for run in others])),
    }


def _rank_test(logs: dict[str, float], trait: dict[str, float]) -> Test:
    def test(functions: Sequence[str]) -> tuple[float, Array]:
        a, b = (
            rankdata([each[function] for function in functions]) - (len(functions) + 1) / 2 for each in (logs, trait)
        )
        shuffled = np.random.default_rng(0).permuted(np.tile(a, (DRAWS, 1)), axis=1)
        scale = np.linalg.norm(a) * np.linalg.norm(b) or 1.0
        return a @ b / scale, shuffled @ b / scale

    return test


@cache
def traits() -> tuple[Trait, ...]:
    """What the functions that gain have in common."""
    tests = {}
    for model in MODELS:
        logs = by_function(model, RECOVERIES, AVERAGE, cases(model))
        known = {function: _traits(model, function) for function in logs}
        for name in next(iter(known.values())):
            tests[model, name] = _rank_test(logs, {function: known[function][name] for function in logs}), list(logs)
    words = verdicts(list(tests.values()))
    return tuple(Trait(*key, float(test(names)[0]), word) for (key, (test, names)), word in zip(tests.items(), words))

"""Radius rules and references, many of them slightly broken. Each is listed with whether the method converges."""

import statistics
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ntrlib import METHODS, checks, parts
from ntrlib.checks.attacks.cases import SMOOTH

BASE = METHODS["amini2014-standard"]

# What becomes of the radius, given the trial and how many of its kind have come in a row, counted up to 3.
AFTER_FAILURE = {
    "a quarter": (True, lambda t, n: t.radius / 4),
    "half the step": (True, lambda t, n: 0.5 * t.length),
    "0.1% less": (True, lambda t, n: 0.999 * t.radius),
    "half, and at most ‖g‖": (True, lambda t, n: min(t.radius / 2, t.origin.gnorm)),
    "half at every third": (True, lambda t, n: t.radius / 2 if n == 3 else t.radius),
    "the same": (False, lambda t, n: t.radius),
    "the step": (False, lambda t, n: t.length),
    "0.1% more": (False, lambda t, n: 1.001 * t.radius),
    "a quarter, down to 0.001": (False, lambda t, n: max(t.radius / 4, 0.001)),
    "halfway to 0.01": (False, lambda t, n: (t.radius + 0.01) / 2),
    "a quarter if f rose": (False, lambda t, n: t.radius / 4 if t.ratio < 0 else t.radius),
    "0.3 less": (False, lambda t, n: t.radius - 0.3),
    "half twice, then four times": (False, lambda t, n: 4 * t.radius if n == 3 else t.radius / 2),
}
AFTER_SUCCESS = {
    "twice": (True, lambda t, n: 2 * t.radius),
    "the same": (True, lambda t, n: t.radius),
    "at least twice the step": (True, lambda t, n: max(t.radius, 2 * t.length)),
    "twice, up to 10": (True, lambda t, n: min(2 * t.radius, 10.0)),
    "1 again": (True, lambda t, n: 1.0),
    "1 more": (True, lambda t, n: t.radius + 1),
    "‖g‖": (True, lambda t, n: t.point.gnorm),
    "half the step below a ratio of 0.99": (True, lambda t, n: t.length / 2 if t.ratio < 0.99 else t.radius),
    "half if f fell too little": (True, lambda t, n: t.radius / (2 if t.origin.f - t.f < t.predicted / 4 else 1)),
    "twice the step": (False, lambda t, n: 2 * t.length),
    "0.1% less": (False, lambda t, n: 0.999 * t.radius),
    "half below a ratio of 1.01": (False, lambda t, n: t.radius / 2 if t.ratio < 1.01 else t.radius),
    "twice, and a fifth at every third": (False, lambda t, n: t.radius / 5 if n == 3 else 2 * t.radius),
}


@dataclass(frozen=True)
class Tabled(parts.RadiusRule):
    failing: object
    succeeding: object

    def first(self, start):
        return 1.0, 0, 0

    def after(self, state, trial):
        _, failures, successes = state
        if trial.accepted:
            return self.succeeding(trial, successes + 1), 0, 0 if successes == 2 else successes + 1
        return self.failing(trial, failures + 1), 0 if failures == 2 else failures + 1, 0

    def value(self, state):
        return state[0]


@dataclass(frozen=True)
class Windowed(parts.ReferenceRule):
    """Any function of the last few values."""

    of: object
    size: int = 4

    def first(self, start):
        return (start.f,)

    def after(self, state, trial):
        return (*state, trial.point.f)[-self.size :]

    def value(self, state):
        return self.of(state)


@dataclass(frozen=True)
class Running(parts.ReferenceRule):
    """Any function of the last reference and the new value."""

    of: object

    def first(self, start):
        return start.f

    def after(self, state, trial):
        return self.of(state, trial.point.f)


@dataclass(frozen=True)
class NeverForgets(parts.WindowMax):
    """A window that drops its least value, where it should drop its oldest."""

    def after(self, state, trial):
        return (*sorted(state, key=lambda f: -f)[: self.memory], trial.point.f)


@dataclass(frozen=True)
class KeepsLargest(parts.WindowMax):
    def after(self, state, trial):
        return (
            (max(state), *state[1:], trial.point.f)
            if len(state) <= self.memory
            else (max(state), *state[2:], trial.point.f)
        )


@dataclass(frozen=True)
class Periodic(parts.ReferenceRule):
    """The reference stays for `period` iterations, and then becomes f; or, if it `relapses`, the other way round."""

    period: int
    relapses: bool = False

    class State(NamedTuple):
        R: float
        held: float
        age: int

    def first(self, start):
        return self.State(start.f, start.f, 0)

    def after(self, state, trial):
        _, held, age = state
        if age + 1 == self.period:
            return self.State(held, held, 0) if self.relapses else self.State(trial.point.f, trial.point.f, 0)
        return self.State(trial.point.f if self.relapses else held, held, age + 1)

    def value(self, state):
        return state.R


@dataclass(frozen=True)
class Freezing(parts.ReferenceRule):
    def first(self, start):
        return start.f, 0.5

    def after(self, state, trial):
        return state[0] + state[1] * (trial.point.f - state[0]), state[1] / 2

    def value(self, state):
        return state[0]


SOUND_REFERENCES = {
    "monotone": parts.Monotone(),
    **{f"window of {n}": parts.WindowMax(n) for n in (1, 3, 10)},
    **{f"average, {eta}": parts.GuMo(eta) for eta in (0.2, 0.999)},
    **{f"Zhang-Hager, {eta}": parts.ZhangHager(eta) for eta in (0.5, 0.85)},
    **{f"mean of {n}": parts.WeightedMean(n) for n in (2, 6)},
    **{f"blend, {schedule}": parts.Blend(0.9, 10, schedule) for schedule in ("averaged", "gradient")},
    **{f"Dai-Zhang, {each}": parts.DaiZhang(*each) for each in ((1, 1, 1), (2, 3, 2), (4, 20, 10))},
    "Toint": parts.Toint(accept=BASE.accept),
    "median, but at least f": Windowed(lambda w: max(w[-1], statistics.median(w)), 3),
    "median of 5": Windowed(lambda w: statistics.median(w), 5),
    "mean of the largest and f": Windowed(lambda w: (max(w) + w[-1]) / 2),
    "renewed every fifth": Periodic(5),
}
BROKEN_REFERENCES = {
    **{f"window of {n} that never forgets": KeepsLargest(n) for n in (2, 10)},
    "window that drops its least": NeverForgets(3),
    "the first value": Running(lambda R, f: R),
    "the largest so far": Running(lambda R, f: max(R, f)),
    "f + 0.01": Windowed(lambda w: w[-1] + 0.01, 1),
    "f - 0.01": Windowed(lambda w: w[-1] - 0.01, 1),
    "window, 1% too high": Windowed(lambda w: max(w) + 0.01 * abs(max(w))),
    "window, 1% too low": Windowed(lambda w: max(w) - 0.01 * abs(max(w))),
    "average whose weights sum to 1.01": Running(lambda R, f: 0.51 * R + 0.5 * f),
    "mean that may be below f": Windowed(lambda w: sum(w) / len(w)),
    "median of 4, which may be below f": Windowed(lambda w: statistics.median(w), 4),
    "window without f itself": Windowed(lambda w: max(w[:-1] or w), 5),
    **{f"Dai-Zhang, {each}": parts.DaiZhang(*each) for each in ((1, 1, 0), (4, 20, 0))},
    "weights that tend to 1": Freezing(),
    "the first value at every third": Periodic(3, relapses=True),
}

RADII = {
    f"failure: {failure}; success: {success}": (
        replace(BASE, radius=Tabled(failing, succeeding)),
        is_sound and is_sound_too,
    )
    for (failure, (is_sound, failing)), (success, (is_sound_too, succeeding)) in product(
        AFTER_FAILURE.items(), AFTER_SUCCESS.items()
    )
}
REFERENCES = {
    name: (replace(BASE, reference=rule), name in SOUND_REFERENCES)
    for name, rule in (SOUND_REFERENCES | BROKEN_REFERENCES).items()
}


def least_slack(method, bound, runs, steps, since=1):
    """The bound over the trials made, at its least in an attack, among runs of at least `since` trials."""

    def within_the_bound(run):
        most = bound.on(run)
        trials = 1 + np.arange(len(most))
        yield checks.Inequality(np.log(trials), np.log(most), premise=np.isfinite(most) & (trials >= since))

    claim = checks.Claim("", "", within_the_bound)
    eigenvalues = "[0.1, 10]" if bound.steady.needs_curvature or bound.wolfe else "[-10, 10]"
    within = checks.Hypotheses(eigenvalues, cauchy=0.25, horizon=10.0 * bound.setting.is_conic)
    found = checks.hunt(claim, method, problems=SMOOTH, runs=runs, steps=steps, within=within)
    (closest,) = claim.instances(found.case.run(method))
    return np.exp(closest.rhs - closest.lhs).min()

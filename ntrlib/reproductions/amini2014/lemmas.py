"""Amini and Ahookhosh (2014), a reconstruction: its checks. Its notebook holds the same checks, line for line."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ntrlib.checks import Claim, Inequality, Run
from ntrlib.methods import METHODS
from ntrlib.methods.amini2014 import STANDARD, amini2014
from ntrlib.parts import WindowMax, ZhangHager
from ntrlib.problems.problem import bowl
from ntrlib.reproductions.kit import controls
from ntrlib.reproductions.kit.controls import NearMiss
from ntrlib.reproductions.kit.faults import Inflated, Misreported
from ntrlib.reproductions.kit.inequalities import (
    INNER_LOOP,
    equal,
    inner_loop_ends,
)
from ntrlib.reproductions.kit.paper import Family, Lemma
from ntrlib.reproductions.kit.quantities import (
    bounded,
    cauchy_share,
    iterate_index,
    predicted,
    values,
    window,
)
from ntrlib.reproductions.kit.rates import (
    local_runs,
    quadratic,
    superlinear,
)

METHOD = METHODS["amini2014"]
FAMILY = Family(amini2014, {"eta0": (0.0, 1.0), "memory": (0, 20), "mu": (0.01, 0.5), "rho": (0.1, 0.8)})
WINDOW = Family(lambda memory=10: replace(STANDARD, reference=WindowMax(memory)), {"memory": (0, 20)})
AVERAGE = Family(lambda eta=0.85: replace(STANDARD, reference=ZhangHager(eta)), {"eta": (0.0, 1.0)})


@cache
def runs() -> list[Run]:
    return [*FAMILY.runs(27), *FAMILY._replace(build=partial(amini2014, schedule="gradient")).runs(18, seed=1)]


@cache
def average_runs() -> list[Run]:
    return AVERAGE.runs(18)


@cache
def window_runs() -> list[Run]:
    return WINDOW.runs(18)


def ratios(run: Run) -> Iterator[Inequality]:
    t = run.trace
    resolved = np.isfinite(t.f_trial) & (t.predicted > 1e-12 * abs(t.f))
    yield from equal(t.ratio, (t.reference - t.f_trial) / predicted(run), 1.0, premise=resolved)


def eq_5(run: Run) -> Iterator[Inequality]:
    yield from equal(run.trace.reference, window(run))


def eq_7(run: Run) -> Iterator[Inequality]:
    f, η = values(run), getattr(run.method.reference, "eta", 0)
    C = np.array([np.average(f[k::-1], weights=η ** np.arange(k + 1)) for k in range(f.size)])
    yield from equal(run.trace.reference, C[iterate_index(run)])


def average_bounds(run: Run) -> Iterator[Inequality]:
    f, C = values(run), run.trace.reference
    means = f.cumsum() / np.arange(1, f.size + 1)
    yield Inequality(run.trace.f, C)
    yield Inequality(C, means[iterate_index(run)])


def blend_bounds(run: Run) -> Iterator[Inequality]:
    f, R = run.trace.f, run.trace.reference
    yield Inequality(f, R)
    yield Inequality(R, window(run))


def window_falls(run: Run) -> Iterator[Inequality]:
    f_l = window(run)
    yield Inequality(f_l[1:], f_l[:-1])


def converges(run: Run) -> Iterator[Inequality]:
    premises = bounded(run) and cauchy_share(run) >= 1e-4
    yield Inequality(run.trace.gnorm_next.min(), 1e-6, premise=premises)


_inflated = controls.inflated(METHOD)
_boastful = NearMiss(
    "a predicted reduction 1% too large", replace(STANDARD, step=Misreported(STANDARD.step, 1.01)), bowl()
)
_slipped = NearMiss("C_k 1% too high", replace(STANDARD, reference=Inflated(ZhangHager())), bowl())
LEMMAS = (
    Lemma(
        Claim("Eqs. 3, 6, 8", "ratio = (reference − f(x + d)) / pred", ratios, 1e-6),
        _boastful,
        lambda: [*window_runs(), *average_runs()],
        family=WINDOW,
    ),
    Lemma(
        Claim("Eq. 5", "the window reference is f_l(k)", eq_5),
        controls.inflated(WINDOW.build()),
        window_runs,
        family=WINDOW,
    ),
    Lemma(
        Claim("Eq. 7", "C_k is the mean of all values, with weights η^j", eq_7), _slipped, average_runs, family=AVERAGE
    ),
    Lemma(
        Claim("Bounds on C_k", "f_k ≤ C_k ≤ the mean of all values", average_bounds),
        _slipped,
        average_runs,
        family=AVERAGE,
    ),
    Lemma(Claim("Bounds on R_k", "f_k ≤ R_k ≤ f_l(k)", blend_bounds), _inflated),
    Lemma(Claim("Window maximum", "f_l(k) does not rise", window_falls), _inflated),
    Lemma(Claim("Inner loop", INNER_LOOP, inner_loop_ends), controls.stubborn(METHOD)),
    Lemma(
        Claim("Global convergence", "‖g_k‖ falls to 1e-6", converges), controls.stalling(METHOD, 1e-6), kind="evidence"
    ),
    superlinear("Superlinear convergence", METHOD),
    Lemma(
        Claim("Quadratic convergence", "with exact Hessians e_{k+1} ≤ C e_k², with Newton's constant C", quadratic),
        controls.subquadratic(METHOD),
        cache(lambda: local_runs(controls.newton(METHOD))),
        "evidence",
    ),
)

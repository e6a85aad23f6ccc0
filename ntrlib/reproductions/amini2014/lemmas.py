"""Amini and Ahookhosh (2014), a reconstruction: the checks of its lemmas and theorems."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from ntrlib.checks import Claim, Inequality, Run, random_runs
from ntrlib.methods import METHODS
from ntrlib.methods.amini2014 import STANDARD, amini2014
from ntrlib.parts import ExactHessian, MoreSorensen, WindowMax, ZhangHager
from ntrlib.reproductions.kit import controls, inequalities, quantities, rates
from ntrlib.reproductions.kit.paper import Lemma
from ntrlib.reproductions.kit.quantities import window
from ntrlib.solver.method import Method

METHOD = METHODS["amini2014"]


def _draw(rng: np.random.Generator) -> Method:
    eta0, mu, rho = rng.uniform([0, 0.01, 0.1], [1, 0.5, 0.8]).round(2).tolist()
    return amini2014(eta0, int(rng.integers(0, 21)), mu, rho, str(rng.choice(["averaged", "gradient"])))


@cache
def runs() -> list[Run]:
    return random_runs(_draw, 200)


@cache
def average_runs() -> list[Run]:
    return random_runs(lambda rng: replace(STANDARD, reference=ZhangHager(round(rng.uniform(), 2))), 100)


@cache
def window_runs() -> list[Run]:
    return random_runs(lambda rng: replace(STANDARD, reference=WindowMax(int(rng.integers(0, 21)))), 100)


def _ratio(run: Run) -> Iterator[Inequality]:
    t = run.trace
    resolved = np.isfinite(t.f_trial) & (t.predicted > 1e-12 * abs(t.f))
    yield from inequalities.equal(t.ratio, (t.reference - t.f_trial) / quantities.predicted(run), 1.0, resolved)


def _is_window(run: Run) -> Iterator[Inequality]:
    yield from inequalities.equal(run.trace.reference, window(run))


def _blend_bounds(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f, run.trace.reference)
    yield Inequality(run.trace.reference, window(run))


def _window_falls(run: Run) -> Iterator[Inequality]:
    maxima = window(run)
    yield Inequality(maxima[1:], maxima[:-1])


def _average_bounds(run: Run) -> Iterator[Inequality]:
    f = quantities.values(run)
    means = f.cumsum() / np.arange(1, f.size + 1)
    yield Inequality(run.trace.f, run.trace.reference)
    yield Inequality(run.trace.reference, means[quantities.iterate_index(run)])


_inflated, _stubborn, _linear = controls.inflated(METHOD), controls.stubborn(METHOD), controls.linear(METHOD)
_NEWTON = replace(METHOD, model=ExactHessian(), step=MoreSorensen())
LEMMAS = (
    Lemma(
        Claim("Eqs. 3, 6, 8", "ratio = (reference − f(x + d)) / pred", _ratio, 1e-6),
        controls.tampered(controls.broken(METHOD), ratio=lambda ratio: ratio + 0.1),
        lambda: [*window_runs(), *average_runs()],
    ),
    Lemma(Claim("Eq. 5", "the window reference is f_l(k)", _is_window), _inflated, window_runs),
    Lemma(Claim("Bounds on C_k", "f_k ≤ C_k ≤ the mean of all values", _average_bounds), _inflated, average_runs),
    Lemma(Claim("Bounds on R_k", "f_k ≤ R_k ≤ f_l(k)", _blend_bounds), _inflated),
    Lemma(Claim("Window maximum", "f_l(k) does not rise", _window_falls), _inflated),
    Lemma(Claim("Inner loop", inequalities.INNER_LOOP, inequalities.inner_loop_ends), _stubborn),
    Lemma(
        Claim("Global convergence", "‖g_k‖ falls to 1e-6", inequalities.gradient_falls(1e-6)),
        _stubborn,
        kind="evidence",
    ),
    rates.superlinear("Superlinear convergence", METHOD),
    Lemma(
        Claim("Quadratic convergence", "with exact Hessians the order is at least 1.7", rates.quadratic),
        _linear,
        cache(lambda: rates.local_runs(_NEWTON)),
        "evidence",
    ),
)

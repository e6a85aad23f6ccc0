"""Ye et al. (2018): the checks of its lemmas and theorems."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from ntrlib.checks import Claim, Inequality, Run, random_runs, run
from ntrlib.checks.claims import IN_LEVEL_SET
from ntrlib.core.arrays import Array
from ntrlib.methods.ye2018 import ye2018
from ntrlib.parts import BFGS
from ntrlib.problems import Problem
from ntrlib.reproductions.kit import controls, inequalities, quantities, rates
from ntrlib.reproductions.kit.paper import Lemma
from ntrlib.reproductions.ye2018.tables import PRINTED, PROBLEMS, TABLES
from ntrlib.solver.method import Method


def _draw(rng: np.random.Generator) -> Method:
    eta, mu, delta0, c1, c2 = rng.uniform([0, 0.05, 0.1, 0.1, 1.2], [0.95, 0.6, 5, 0.7, 3]).round(2).tolist()
    return ye2018(eta, mu, delta0, c1, c2)


def counterexample() -> Run:
    """To (18): f = x²/2 from 1, with B = 1 and η = 0.9."""
    method = replace(ye2018(eta=0.9), model=BFGS("sign"))
    return run(method, Problem("x²/2", lambda x: x @ x / 2, np.ones(1), lambda x: x))


@cache
def runs() -> list[Run]:
    return [*(run(PRINTED, problem) for problem in PROBLEMS), *random_runs(_draw, 300, maxiter=5000)]


def _eta(run: Run) -> float:
    return getattr(run.method.reference, "eta", 0.0)


def _definition(run: Run) -> Iterator[Inequality]:
    t, eta = run.trace, _eta(run)
    D = np.append(t[0].f, eta * t.reference[:-1] + (1 - eta) * t.f[1:])
    yield from inequalities.equal(t.reference, D)


def _decrease(run: Run) -> Array:
    """τ ‖g‖ min(Δ, ‖g‖/‖B‖) with τ = √κ / (1 + κ), which Kantorovich's inequality gives for this step."""
    kappa = run.trace.model_norm / run.trace.model_least.clip(1e-300)
    return np.sqrt(kappa) / (1 + kappa) * quantities.cauchy_bound(run)


def _varying_tau(run: Run) -> Iterator[Inequality]:
    yield Inequality(_decrease(run), quantities.predicted(run))


def _eq17(run: Run) -> Iterator[Inequality]:
    t = run.trace
    yield Inequality(t.f_next, t.reference - run.method.accept * _decrease(run), t.outcome == "accepted")


def _reference_falls(run: Run, share: float) -> Iterator[Inequality]:
    t, eta = run.trace, _eta(run)
    D_next = np.append(t.reference[1:], eta * t[-1].reference + (1 - eta) * t[-1].f_next)
    yield Inequality(D_next, t.reference - share * run.method.accept * _decrease(run), t.outcome == "accepted")


def _eq33(run: Run) -> Iterator[Inequality]:
    return _reference_falls(run, 1 - _eta(run))


def _radius_kept(run: Run) -> Iterator[Inequality]:
    t = run.trace
    yield Inequality(t.radius[:-1], t.radius[1:], t.outcome[:-1] == "accepted")


_inflated, _stubborn = controls.inflated(PRINTED), controls.stubborn(PRINTED)
_timid = controls.broken(TABLES, step=controls.Timid())
_frozen = controls.tampered(controls.broken(PRINTED), reference=lambda D: 24.2)
_BOUND = "τ‖g‖ min(Δ, ‖g‖/‖B‖)"
LEMMAS = (
    Lemma(Claim("Eq. 10", "D_k = η D_{k-1} + (1 − η) f_k", _definition), _frozen),
    Lemma(Claim("Lemma 1", "f_{k+1} ≤ D_{k+1} ≤ D_k", inequalities.between), _inflated),
    Lemma(replace(IN_LEVEL_SET, name="Lemma 2"), _inflated),
    Lemma(Claim("Lemma 3", inequalities.INNER_LOOP, inequalities.inner_loop_ends), _stubborn),
    Lemma(Claim("Eq. 11, τ = 1/2", f"pred ≥ {_BOUND}", inequalities.cauchy_decrease), _timid),
    Lemma(Claim("Eq. 11, τ(κ)", "the same with τ = √κ/(1 + κ), κ = cond(B)", _varying_tau), _timid),
    Lemma(Claim("Eq. 17", f"f_{{k+1}} ≤ D_k − μ{_BOUND}", _eq17), _timid),
    Lemma(Claim("Eq. 18", f"D_{{k+1}} ≤ D_k − μ{_BOUND}", lambda run: _reference_falls(run, 1)), counterexample),
    Lemma(Claim("Eq. 33", f"D_{{k+1}} ≤ D_k − (1 − η) μ{_BOUND}", _eq33), _frozen),
    Lemma(Claim("Theorem 1's last step", "Δ_{k+1} ≥ Δ_k after a success", _radius_kept), controls.broken(PRINTED)),
    Lemma(Claim("Theorem 1", "‖g_k‖ falls to 1e-6", inequalities.gradient_falls(1e-6)), _stubborn, kind="evidence"),
    rates.superlinear("Theorem 2", PRINTED),
)

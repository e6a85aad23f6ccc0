"""The released names of mo2006 that its folder no longer has."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from ntrlib._retired.kit import PAPERS, cells_of_row
from ntrlib.checks import Inequality, Run, along
from ntrlib.checks.measures.trace import cauchy_bound, cauchy_share, lengths, rowdot, values, window
from ntrlib.core.arrays import Array
from ntrlib.methods.mo2006 import mo2006
from ntrlib.papers import Family
from ntrlib.parts import MoreSorensen

PAPER = PAPERS["mo2006"]
cells, row_cells = PAPER.tables.cells, cells_of_row(PAPER)
_lemmas = import_module("ntrlib.papers._bundled.mo2006.lemmas")
FAMILY = Family(mo2006, {
    "mu": (1, 5), "v": (3, 29), "omega": (5, 14), "gamma": (1.0, 20.0), "delta0": (0.1, 5.0), "c0": (0.01, 0.5),
    "c1": (1.2, 3.0), "c3": (0.1, 0.7), "theta": (0.51, 0.7), "sigma": (0.8, 0.95),
})  # fmt: skip
EXACT = FAMILY._replace(build=lambda **parameters: replace(mo2006(**parameters), step=MoreSorensen()))


@cache
def exact_runs() -> list[Run]:
    """With the subproblem solved exactly, which meets (2.1) where the dogleg may not."""
    return EXACT.runs(27)


def resets(run: Run) -> Array:
    """Whether each iterate is in K1, where the best value has become μ iterations old."""
    f, patience = values(run), getattr(run.method.reference, "patience", 1)
    improved = np.append(True, f[1:] < np.minimum.accumulate(f)[:-1])
    age = np.arange(f.size) - np.maximum.accumulate(np.where(improved, np.arange(f.size), 0))
    return (age > 0) & (age % patience == 0)


def against_window() -> tuple[int, int, int]:
    """At how many of the table's iterates f^r is below, at and above the window maximum."""
    runs = import_module("ntrlib.papers._bundled.mo2006.empirical").table_runs()
    signs = np.concatenate([np.sign(each.trace.reference - window(each)) for each in runs])
    return int((signs < 0).sum()), int((signs == 0).sum()), int((signs > 0).sum())


def gains(run: Any) -> Array:
    """How far below f^r each iteration must end, by (3.10) or (3.12). It is 0 where rounding defeats a search."""
    t, (s, searched), wolfe = run.trace, _lemmas.searches(run), run.method.recovery
    L, δ = lengths(t.g_next - t.g) / lengths(s), cauchy_share(run)
    by_step = run.method.accept * δ * cauchy_bound(run)
    by_search = wolfe.theta * (1 - wolfe.sigma) / L * (rowdot(t.g, s) / lengths(s)) ** 2
    return np.select([t.outcome == "accepted", searched], [by_step, by_search])


def falls_fit(run: Run, falls: Array, gain: Array, low: Any) -> Inequality:
    """So many falls, each by the least gain so far, fit between f_0 and `low`."""
    return Inequality(low + falls * np.minimum.accumulate(gain), run.trace.f[0], premise=falls > 0)


def lemma_3_5(run: Any) -> Iterator[Inequality]:
    rule = run.method.reference
    resets = np.cumsum(along(run, rule, "since_reset") == 0) - 1
    yield falls_fit(run, resets // (rule.memory + 1), gains(run), low=run.trace.reference)


def lemma_3_4(run: Any, low: Any = 0) -> Iterator[Inequality]:
    """`low` is by default a lower bound on f, which is 0 for all our problems."""
    rule = run.method.reference
    periods = along(run, rule, "since_reset") // (rule.memory + rule.age + rule.patience)
    yield falls_fit(run, periods, gains(run), low)


def theorem_3_1(run: Any, low: Any = 0) -> Iterator[Inequality]:
    t, rule, δ = run.trace, run.method.reference, cauchy_share(run)
    periods = np.arange(len(t)) // (rule.memory + rule.age + rule.patience)
    ζ = np.maximum.accumulate(lengths(t.model_step + t.g) / t.gnorm)
    by_step = run.method.accept * δ * (1 - ζ) * t.gnorm**2 / t.model_norm
    gain = np.where(t.outcome == "accepted", by_step, gains(run))
    yield falls_fit(run, periods * (ζ < 1), gain, low)

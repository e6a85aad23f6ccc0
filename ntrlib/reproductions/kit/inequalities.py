"""The inequalities that several papers state."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ntrlib.checks import Inequality, Run
from ntrlib.checks.claims import NEVER_RISES
from ntrlib.core.status import Status
from ntrlib.reproductions.kit.quantities import cauchy_bound, predicted
from ntrlib.solver.driver import MAX_REJECTIONS

INNER_LOOP = "while ‖g‖ ≥ 1e-4 max(1, |f|), a success comes within 1,000 trials"


def equal(a: Any, b: Any, scale: Any = 0.0, premise: Any = True) -> Iterator[Inequality]:
    yield Inequality(np.minimum(b, a) + abs(a - b), np.minimum(b, a), premise, scale)


def cauchy_decrease(run: Run) -> Iterator[Inequality]:
    """pred ≥ ½ ‖g‖ min(Δ, ‖g‖ / ‖B‖)."""
    yield Inequality(0.5 * cauchy_bound(run), predicted(run))


def between(run: Run) -> Iterator[Inequality]:
    """f_{k+1} ≤ D_{k+1} ≤ D_k."""
    t = run.trace
    yield Inequality(t.f_next[:-1], t.reference[1:])
    yield from NEVER_RISES.inequalities(run)


def inner_loop_ends(run: Run) -> Iterator[Inequality]:
    """Each rejection is followed by a success, unless the budget or the precision of f runs out first."""
    t = run.trace
    rejected = t.outcome == "rejected"
    successes = np.append(np.flatnonzero(~rejected), np.inf)
    wait = successes[np.searchsorted(successes, np.arange(len(t)))] - np.arange(len(t))
    cut_short = np.isinf(wait) & (run.result.status == Status.MAXFEV)
    yield Inequality(wait, MAX_REJECTIONS, rejected & ~cut_short & (t.gnorm >= 1e-4 * np.maximum(1, abs(t.f))))


def gradient_falls(tolerance: float) -> Callable[[Run], Iterator[Inequality]]:
    """Finite evidence for liminf ‖g_k‖ = 0."""

    def inequalities(run: Run) -> Iterator[Inequality]:
        yield Inequality(run.trace.gnorm_next.min(), tolerance)

    return inequalities

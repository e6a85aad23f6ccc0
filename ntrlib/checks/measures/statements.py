"""The inequalities that several papers state."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ntrlib.checks.claims.claim import Inequality
from ntrlib.checks.claims.runs import Run
from ntrlib.checks.measures.trace import cauchy_bound, predicted

INNER_LOOP = "while ‖g‖ ≥ 1e-4 max(1, |f|), a success comes within 1,000 trials"


def equal(a: Any, b: Any, scale: Any = 0.0, premise: Any = True) -> Iterator[Inequality]:
    """Yield the one `Inequality` that says `a` = `b`. `scale` and `premise` are as for any other."""
    yield Inequality(np.minimum(b, a) + abs(a - b), np.minimum(b, a), premise, scale)


def cauchy_decrease(run: Run) -> Iterator[Inequality]:
    yield Inequality(0.5 * cauchy_bound(run), predicted(run))


def between(run: Run) -> Iterator[Inequality]:
    f, D = run.trace.f, run.trace.reference
    yield Inequality(f[1:], D[1:])
    yield Inequality(D[1:], D[:-1])


def in_level_set(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f_next, run.trace.f[0])


def inner_loop_ends(run: Run) -> Iterator[Inequality]:
    t, k = run.trace, np.arange(len(run.trace))
    successes = np.append(k[t.outcome != "rejected"], np.inf)
    wait = successes[np.searchsorted(successes, k)] - k
    out_of_budget = np.isinf(wait) & (run.result.status.name == "MAXFEV")
    steep = t.gnorm >= 1e-4 * np.maximum(1, abs(t.f))
    yield Inequality(wait, 1000, premise=(t.outcome == "rejected") & steep & ~out_of_budget)

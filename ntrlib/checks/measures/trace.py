"""Quantities recomputed from a trace."""

from typing import Any

import numpy as np

from ntrlib.checks.claims.runs import Run
from ntrlib.core.arrays import Array


def rowdot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)


def lengths(rows: Any) -> Array:
    return np.linalg.norm(rows, axis=1)


def predicted(run: Run) -> Array:
    """m(0) - m(d), recomputed from g, d, Bd and α."""
    t = run.trace
    denominator = 1 - rowdot(t.horizon, t.step)
    return -rowdot(t.g, t.step) / denominator - 0.5 * rowdot(t.step, t.model_step) / denominator**2


def cauchy_bound(run: Run) -> Array:
    """‖g‖ min(Δ, ‖g‖ / ‖B‖)."""
    t = run.trace
    return t.gnorm * np.minimum(t.radius, t.gnorm / t.model_norm)


def cauchy_share(run: Run) -> float:
    """The largest τ for which pred ≥ τ ‖g‖ min(Δ, ‖g‖ / ‖B‖) at every trial."""
    if share := getattr(type(run.trace), "share", None):  # the trace is symbolic
        return share(run.trace)
    return float((predicted(run) / cauchy_bound(run)).min())


def bounded(run: Run) -> bool:
    """What a finite run can show of the usual premises: x, B and α stay below 1e8 in norm."""
    t = run.trace
    return bool(max(lengths(t.x_next).max(), t.model_norm.max(), lengths(t.horizon).max()) < 1e8)


def values(run: Run) -> Array:
    """f_0, f_1, ... at the distinct iterates."""
    t = run.trace
    return np.append(t[0].f, t.f_next[t.outcome != "rejected"])


def iterate_index(run: Run) -> Array:
    """For each trial, the index into `values` of the iterate that it starts from."""
    return run.trace.nit - (run.trace.outcome != "rejected")


def window_maxima(run: Run, memory: int) -> Array:
    """The largest of f_k and the `memory` values before it, at the distinct iterates."""
    f = values(run)
    return np.array([f[max(0, k - memory) : k + 1].max() for k in range(f.size)])


def window(run: Run) -> Array:
    """The window maximum at each trial, over the memory of the run's reference."""
    return window_maxima(run, getattr(run.method.reference, "memory", 10))[iterate_index(run)]

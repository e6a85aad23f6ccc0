"""Quantities recomputed from a trace."""

import numpy as np
from numpy.typing import ArrayLike

from ntrlib.checks.claims.runs import Run
from ntrlib.core.arrays import Array


def rowdot(a: Array, b: Array) -> Array:
    """The inner product of each row of `a` with the same row of `b`, such as g'd at each trial."""
    return np.einsum("ij,ij->i", a, b)


def lengths(rows: ArrayLike) -> Array:
    """The Euclidean norm of each of the `rows`."""
    return np.linalg.norm(rows, axis=1)


def predicted(run: Run) -> Array:
    """m(0) - m(d) at each trial of the `run`, recomputed from g, d, Bd and α."""
    t = run.trace
    denominator = 1 - rowdot(t.horizon, t.step)
    return -rowdot(t.g, t.step) / denominator - 0.5 * rowdot(t.step, t.model_step) / denominator**2


def cauchy_bound(run: Run) -> Array:
    """‖g‖ min(Δ, ‖g‖ / ‖B‖) at each trial of the `run`."""
    t = run.trace
    return t.gnorm * np.minimum(t.radius, t.gnorm / t.model_norm)


def cauchy_share(run: Run) -> float:
    """The largest τ for which pred ≥ τ ‖g‖ min(Δ, ‖g‖ / ‖B‖) at every trial of the `run`."""
    if share := getattr(type(run.trace), "share", None):  # the trace is symbolic
        return share(run.trace)
    return float((predicted(run) / cauchy_bound(run)).min())


def bounded(run: Run) -> bool:
    """Whether x, B and α stay below 1e8 in norm, which is what a finite `run` can show of the usual premises."""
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

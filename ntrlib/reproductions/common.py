"""Inequalities that several papers state, and the broken methods that serve as their negative controls."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import problems
from ..checks import Inequality, Run, run
from ..method import Method
from ..objective import Array, Point
from ..parts import Cauchy, Classical, LocalModel, Shrink
from ..parts.protocols import Rule
from ..status import Status

# Problems whose Hessian is positive definite at the solution, as the local theorems require.
REGULAR = (
    ("rosenbrock", 2), ("beale", 2), ("helical-valley", 3), ("wood", 4), ("broyden-tridiagonal", 4),
    ("broyden-banded", 4), ("discrete-integral-equation", 4), ("discrete-boundary-value", 4),
)  # fmt: skip
FAST = 0.1  # the mean error ratio of the last steps that counts as evidence of superlinear convergence


def rowdot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)


def predicted(run: Run) -> Array:
    """m(0) - m(d), recomputed from g, d, Bd and α."""
    t = run.trace
    denominator = 1 - rowdot(t.horizon, t.step)
    return -rowdot(t.g, t.step) / denominator - 0.5 * rowdot(t.step, t.model_step) / denominator**2


def cauchy_bound(run: Run) -> Array:
    """‖g‖ min(Δ, ‖g‖ / ‖B‖)."""
    t = run.trace
    return t.gnorm * np.minimum(t.radius, t.gnorm / t.model_norm)


def values(run: Run) -> Array:
    """f_0, f_1, ... at the distinct iterates."""
    t = run.trace
    return np.append(t[0].f, t.f_next[t.outcome != "rejected"])


def iterate_index(run: Run) -> Array:
    """For each trial, the index into `values` of the iterate that it starts from."""
    return run.trace.nit - (run.trace.outcome != "rejected")


def equal(a: Any, b: Any, scale: Any = 0.0, premise: Any = True) -> Iterator[Inequality]:
    yield Inequality(np.minimum(b, a) + abs(a - b), np.minimum(b, a), premise, scale)


def curvature_bound(run: Run, fractions: tuple[float, ...] = (0, 0.5, 1)) -> Array:
    """For each trial, the largest ‖∇²f d‖ / ‖d‖ sampled along its step: a local Lipschitz constant of g."""
    jac: Any = run.problem.jac
    t = run.trace
    products = [[jac(x + (c + 1e-30j) * d).imag * 1e30 for c in fractions] for x, d in zip(t.x, t.step)]
    return np.linalg.norm(products, axis=2).max(axis=1) / t.step_norm


def inner_loop_ends(run: Run) -> Iterator[Inequality]:
    """Each rejection is followed by a success, unless the budget or the precision of f runs out first."""
    t = run.trace
    rejected = t.outcome == "rejected"
    successes = np.append(np.flatnonzero(~rejected), np.inf)
    wait = successes[np.searchsorted(successes, np.arange(len(t)))] - np.arange(len(t))
    cut_short = np.isinf(wait) & (run.result.status == Status.MAXFEV)
    yield Inequality(wait, len(t), rejected & ~cut_short & (t.gnorm >= 1e-4 * np.maximum(1, abs(t.f))))


def gradient_falls(tolerance: float) -> Callable[[Run], Iterator[Inequality]]:
    """Finite evidence for liminf ‖g_k‖ = 0."""

    def inequalities(run: Run) -> Iterator[Inequality]:
        yield Inequality(run.trace.gnorm_next.min(), tolerance)

    return inequalities


def local_runs(method: Method, **options: Any) -> list[Run]:
    """Runs to near the limit of precision, for the theorems on the rate of convergence."""
    settings = {"gtol": 1e-11, "maxiter": 2000, "maxfev": np.inf, "trace": "iterates", **options}
    return [run(method, problems.get(*case), **settings) for case in REGULAR]


def solution(run: Run) -> Array:
    """The limit of the run, polished by Newton steps that owe nothing to the method."""
    problem: Any = run.problem
    x = run.result.x
    for _ in range(8):
        x = x - np.linalg.solve(problem.hess(x), problem.jac(x))
    return x


def errors(run: Run) -> Array:
    """‖x_k - x*‖ at the distinct iterates, while it is above rounding."""
    t = run.trace
    e = np.linalg.norm(np.vstack([t[0].x, t.x_next[t.outcome != "rejected"]]) - solution(run), axis=1)
    return e[e > 1e-14]


def superlinear(run: Run) -> Iterator[Inequality]:
    e = errors(run)[-4:]
    yield Inequality((e[-1] / e[0]) ** (1 / (e.size - 1)), FAST)


def quadratic(run: Run) -> Iterator[Inequality]:
    yield Inequality(1.7, order(run))


def order(run: Run) -> float:
    """p in e_{k+1} ≈ C e_k^p: the larger of the last two estimates log(e⁺/e) / log(e/e⁻)."""
    logs = np.diff(np.log(errors(run)[-4:]))
    return float((logs[1:] / logs[:-1]).max())


@dataclass(frozen=True)
class Inflated:
    """A broken reference, above f_k by 1000 (1 + |f_0|) and rising, that lets almost any step pass."""

    def track(self, start: Point) -> Rule:
        slack = 1000 * (1 + abs(start.f))
        while True:
            yield start.f + slack
            slack *= 1.01


@dataclass(frozen=True)
class Deflated:
    """A broken reference, below f_k."""

    def track(self, start: Point) -> Rule:
        f = start.f
        while True:
            f = (yield f - 0.01 * abs(f)).point.f


@dataclass(frozen=True)
class Timid:
    """A broken step: a thousandth of the Cauchy step."""

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        d = 1e-3 * Cauchy().solve(model, radius)[0]
        return d, model.reduction(d)


@dataclass(frozen=True)
class Stubborn:
    """A broken radius, which never shrinks."""

    def radii(self, model: LocalModel) -> Rule:
        while True:
            yield 100.0


def broken(method: Method, problem: str = "rosenbrock", **parts: Any) -> Callable[[], Run]:
    """A negative control: a short run with some parts swapped."""
    return lambda: run(replace(method, **parts), problem, maxiter=60)


def inflated(method: Method) -> Callable[[], Run]:
    return broken(method, reference=Inflated(), radius=Classical(initial=3.0))


def stubborn(method: Method) -> Callable[[], Run]:
    return broken(method, radius=Stubborn(), recovery=Shrink())


def linear(method: Method) -> Callable[[], Run]:
    """Steepest descent, which converges only linearly."""
    descent = replace(method, step=Cauchy(), radius=Classical())
    return lambda: run(descent, problems.get("discrete-boundary-value", 4), gtol=1e-9, maxfev=np.inf, maxiter=500)


def tampered(source: Callable[[], Run], **changes: Callable[[Any], Any]) -> Callable[[], Run]:
    """A negative control: a sound run whose trace is then falsified, a function for each field."""

    def control() -> Run:
        spoiled = source()
        for i, record in enumerate(spoiled.trace):
            spoiled.trace[i] = record._replace(**{name: f(getattr(record, name)) for name, f in changes.items()})
        return spoiled

    return control

"""Amini and Ahookhosh (2014), a reconstruction: its empirical claims."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import permutations

import numpy as np

from ntrlib import METHODS, problems
from ntrlib.checks import Run, run
from ntrlib.checks.measures import rates
from ntrlib.checks.measures.trace import window
from ntrlib.comparison import Comparison, compare
from ntrlib.core.arrays import Array
from ntrlib.methods.amini2014 import STANDARD, amini2014
from ntrlib.papers.verdicts import Verdict, contest, decided, experiment, loose
from ntrlib.parts import BFGS, Classical, ExactHessian, MoreSorensen, WindowMax
from ntrlib.problems import Problem
from ntrlib.problems.problem import Residuals, SumOfSquares

from .lemmas import METHOD, window_runs

RIVALS = {name: f"amini2014-{name}" for name in ("standard", "window", "average", "zhang", "shi-guo")}
FIRST_RADII = (1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0)
STARTS = 30
MEMORIES = (1, 5, 20)


@cache
def on_mgh() -> Comparison:
    return compare({**RIVALS, "hybrid": METHOD}, progress=False)


@cache
def with_scaled_start() -> Comparison:
    """B0 = I makes the hybrid's first radius ‖g0‖. Here both methods scale B0 to the problem instead."""
    pair = {"standard": STANDARD, "hybrid": METHOD}
    return compare({name: replace(each, model=BFGS(initial="scaled")) for name, each in pair.items()}, progress=False)


@cache
def by_first_radius() -> Comparison:
    return compare({f"{r:g}": replace(STANDARD, radius=Classical(r)) for r in FIRST_RADII}, progress=False)


@cache
def by_memory() -> Comparison:
    return compare({str(N): replace(STANDARD, reference=WindowMax(N)) for N in MEMORIES}, progress=False)


def spread(comparison: Comparison) -> Array:
    """For each problem, the dearest setting's cost over the cheapest's; NaN if they end at different values."""
    pairs = permutations(comparison.methods, 2)
    return np.max([comparison.ratios(*pair, charged=True) for pair in pairs], axis=0)


def valley(steepness: float, power: int) -> Problem:
    """steepness² (x2 - x1^power)² + (1 - x1)²: Rosenbrock's valley for 10 and 2, and narrower ones."""

    def residuals(x: Array) -> Residuals:
        r = np.array([steepness * (x[1] - x[0] ** power), 1 - x[0]])
        return r, lambda: [-steepness * power * x[0] ** (power - 1) * r[0] - r[1], steepness * r[0]]

    f = SumOfSquares(residuals)
    return Problem(f"power {power}, steepness {steepness:g}", f.fun, np.array([-1.2, 1.0]), f.jac, f.hess, (0.0,))


@cache
def in_valleys(exact: bool) -> Comparison:
    parts: dict = {"model": ExactHessian(), "step": MoreSorensen()} if exact else {}
    methods = {name: replace(METHODS[RIVALS[name]], **parts) for name in ("standard", "window", "average")}
    valleys = [valley(steepness, power) for power in (2, 3) for steepness in (10, 30, 100, 300)]
    return compare(methods, valleys, gtol=1e-9, hessians=exact, progress=False)


@cache
def _finds(key: str) -> Array:
    """For four problems with other local minima, how many seeded starts end at f = 0."""
    sizes = {"freudenstein-roth": 2, "broyden-tridiagonal": 5, "chained-rosenbrock": 4, "broyden-banded": 5}
    rng, counts = np.random.default_rng(0), []
    for case in map(problems.get, sizes, sizes.values()):
        starts = (replace(case, x0=x0) for x0 in rng.uniform(-3, 3, (STARTS, case.n)))
        counts.append(sum(run(key, start, trace=False, gtol=1e-4).result.fun < 1e-6 for start in starts))
    return np.array(counts)


def global_minima(key: str) -> int:
    return int(_finds(key).sum())


def weights(run: Run) -> Array:
    """η_k, recovered from the trace at the trials where f_l(k) is clear of f_k."""
    t = run.trace
    gap = window(run) - t.f
    clear = gap > 1e-6 * abs(t.f)
    return (t.reference - t.f)[clear] / gap[clear]


def _weakens(schedule: str) -> Verdict:
    etas = [weights(each) for each in rates.local_runs(amini2014(schedule=schedule), gtol=1e-6, trace=True)]
    far, near = (float(np.mean([eta[end] for eta in etas])) for end in (0, -1))
    detail = f"η_k goes from {loose(far, '.3f')} to {loose(near, '.3f')} on average"
    return experiment(f"Weaker near x*, {schedule} η", "η_k at least halves during a run", near <= far / 2, detail)


def _sensitive(name: str, statement: str, factors: Array, holds: bool) -> Verdict:
    median, most = loose(np.nanmedian(factors), ".2f"), loose(np.nanmax(factors), ".1f")
    return experiment(f"Sensitive to {name}", statement, holds, f"a factor of {median} in the median, {most} at most")


def experiments() -> Iterator[Verdict]:
    by_radius, by_window = spread(by_first_radius()), spread(by_memory())
    statement = "Δ0 moves the standard method's cost by 25% on most problems"
    yield _sensitive("Δ0", statement, by_radius, np.nanmedian(by_radius) >= 1.25)
    yield _sensitive("N", "N doubles the cost on some problem", by_window, np.nanmax(by_window) >= 2)
    ignored = np.concatenate([window(each) > each.trace.f for each in window_runs()]).mean()
    detail = f"at {loose(ignored, '.0%')} of the trials"
    yield experiment("Discards good values", "f_l(k) mostly ignores a lower f_k", ignored > 0.5, detail)
    nonmonotone = ("window", "standard"), ("average", "standard")
    statement = "as references, the ceiling and C_k beat f_k"
    for model, exact in (("BFGS", False), ("Newton", True)):
        yield contest(f"Valleys, {model}", statement, in_valleys(exact), *nonmonotone)
    for name, *pair in (
        ("Shi-Guo beats Zhang", "shi-guo", "zhang"),
        ("Shi-Guo beats standard", "shi-guo", "standard"),
        ("Hybrid beats standard", "hybrid", "standard"),
    ):
        yield contest(name, "fewer evaluations on the MGH set", on_mgh(), (pair[0], pair[1]))
    yield contest("Hybrid, scaled B0", "it beats the standard method", with_scaled_start(), ("hybrid", "standard"))
    yield contest("Nonmonotone beats standard", f"{statement} on the MGH set", on_mgh(), *nonmonotone)
    finds = _finds(RIVALS["standard"]) / _finds(RIVALS["window"])
    statement = "the monotone method finds it from fewer starts than one with the ceiling"
    yield decided("Global optimum", statement, finds, what="ratio of the finds")
    yield from map(_weakens, ("averaged", "gradient"))

"""The simple conic method, a reconstruction: the counterexample to Lemma 6, and the experiments."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ntrlib import problems
from ntrlib.checks import Run, run
from ntrlib.comparison import Comparison, compare
from ntrlib.core.objective import Point
from ntrlib.papers.verdicts import Verdict, decided, experiment, untestable
from ntrlib.parts import GuMo
from ntrlib.parts.protocols import Rule
from ntrlib.problems import Problem

from .lemmas import METHOD, SCALABLE

RIVALS = {
    "conic": "simple-conic",
    "b = 0": "simple-conic-quadratic",
    "η = 0": "simple-conic-monotone",
    "L-BFGS-B": "L-BFGS-B",
}

SLOPE = Problem("exp(−x)", lambda x: np.exp(-x[0]), np.zeros(1), lambda x: -np.exp(-x))  # meets (A1), and not (A2)


@dataclass(frozen=True)
class _FromZero(GuMo):
    """D_0 = 0, as Step 0 seems to print."""

    def track(self, start: Point) -> Rule:
        return super().track(start._replace(f=0.0))


@cache
def at_scale(n: int) -> Comparison:
    return compare(RIVALS, [problems.get(name, n) for name in SCALABLE], progress=False)


def escapes(run: Run) -> bool:
    """Whether every step adds at least 1/2 to exp(x), as the steps of a sequence that converges cannot go on doing.

    On exp(−x) that lasts for ever: once γ is reset to 1 the step is exp(−x), and exp(x + d) ≥ exp(x) (1 + d).
    """
    t = run.trace
    return bool((np.exp(t.x_next) - np.exp(t.x) >= 0.5)[t.outcome == "accepted"].all())


def experiments() -> Iterator[Verdict]:
    slide = run(METHOD, SLOPE, gtol=0, maxiter=100)
    detail = f"on exp(−x) from 0, the {slide.result.nit} steps go to x = {slide.result.x[0]:.1f}"
    detail += ", and each adds at least 1/2 to exp(x)" * escapes(slide)
    yield experiment("Lemma 6, as stated", "under (A1), x_k converges", not escapes(slide), detail)
    reason = "our copy has lost formulas of the algorithm, and it reports no experiment and names no rival"
    yield untestable("Efficient at large scale", "the method is efficient on large problems", reason)
    stuck = run(replace(METHOD, reference=_FromZero()), "rosenbrock")
    detail = f"on Rosenbrock's function f goes from {stuck.trace[0].f:.1f} to {stuck.result.fun:.1f}"
    yield experiment("Step 0", "the method can start from D_0 = 0", stuck.result.success, detail)
    for rival in list(RIVALS)[1:]:
        for scale, sizes in (("n ≤ 1,000", (100, 1000)), ("n = 10,000", (10_000,))):
            ratios = np.concatenate([at_scale(n).ratios("conic", rival, charged=True) for n in sizes])
            yield decided(f"Beats {rival}, {scale}", "it takes fewer evaluations", ratios, SCALABLE * len(sizes))

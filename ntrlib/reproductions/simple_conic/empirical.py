"""The simple conic method, a reconstruction: its empirical claims."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from ntrlib import problems
from ntrlib.checks import run
from ntrlib.comparison import Comparison, compare
from ntrlib.core.objective import Point
from ntrlib.parts import GuMo
from ntrlib.parts.protocols import Rule
from ntrlib.reproductions.kit.paper import Verdict, decided, experiment, untestable
from ntrlib.reproductions.simple_conic.lemmas import METHOD, SCALABLE

RIVALS = {
    "conic": "simple-conic",
    "b = 0": "simple-conic-quadratic",
    "η = 0": "simple-conic-monotone",
    "L-BFGS-B": "L-BFGS-B",
}


@dataclass(frozen=True)
class _FromZero(GuMo):
    """D_0 = 0, as Step 0 seems to print."""

    def track(self, start: Point) -> Rule:
        return super().track(start._replace(f=0.0))


@cache
def at_scale(n: int) -> Comparison:
    return compare(RIVALS, [problems.get(name, n) for name in SCALABLE], progress=False)


def experiments() -> Iterator[Verdict]:
    reason = "the proof treats D_k alone, and no finite run tells convergence from a slow drift"
    yield untestable("Lemma 6, as stated", "x_k converges", reason)
    reason = (
        "our copy reports no experiment and names no rival, and a reconstruction cannot stand in for the authors' code"
    )
    yield untestable("Efficient at large scale", "the method is efficient on large problems", reason)
    stuck = run(replace(METHOD, reference=_FromZero()), "rosenbrock")
    detail = f"on Rosenbrock's function f goes from {stuck.trace[0].f:.1f} to {stuck.result.fun:.1f}"
    yield experiment("Step 0", "the method can start from D_0 = 0", stuck.result.success, detail)
    for rival in list(RIVALS)[1:]:
        for scale, sizes in (("n ≤ 1,000", (100, 1000)), ("n = 10,000", (10_000,))):
            ratios = np.concatenate([at_scale(n).ratios("conic", rival, charged=True) for n in sizes])
            yield decided(f"Beats {rival}, {scale}", "it takes fewer evaluations", ratios, SCALABLE * len(sizes))

"""The released names of ye2018 that its folder no longer has."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

from ntrlib._retired.kit import PAPERS, cells_of_row
from ntrlib.checks import Inequality, Run, run
from ntrlib.checks.measures import bounded, cauchy_share
from ntrlib.core.arrays import Array
from ntrlib.methods.ye2018 import Reading, ye2018
from ntrlib.papers import Family
from ntrlib.parts import BFGS, LocalModel, ScaledNewton
from ntrlib.problems.problem import bowl

PAPER = PAPERS["ye2018"]
cells, row_cells = PAPER.tables.cells, cells_of_row(PAPER)
ETAS = (0.0, 0.2, 0.5, 0.8, 0.95)


def counterexample() -> Run:
    """To (18): f = x²/2 from 1, with B = 1 and η = 0.9."""
    return run(replace(ye2018(eta=0.9), model=BFGS("sign")), bowl())


@dataclass(frozen=True)
class HalfStep:
    """Half the radius along -g, or the Newton step if that is shorter."""

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        return ScaledNewton().solve(model, radius / 2)


def half_steps(success: Reading = "step") -> Run:
    return run(replace(ye2018(success=success), model=BFGS("sign"), step=HalfStep()), bowl(x0=10.0))


def theorem_1(run: Run) -> Iterator[Inequality]:
    meets_11 = cauchy_share(run) >= 1e-4
    yield Inequality(run.trace.gnorm_next.min(), 1e-6, premise=bounded(run) and meets_11)


@cache
def repaired_runs() -> list[Run]:
    ranges = {"eta": (0.01, 0.95), "mu": (0.05, 0.6), "delta0": (0.1, 5.0), "c1": (0.1, 0.7), "c2": (1.2, 3.0)}
    return [half_steps("max"), *Family(partial(ye2018, success="max"), ranges).runs(18, maxiter=5000)]

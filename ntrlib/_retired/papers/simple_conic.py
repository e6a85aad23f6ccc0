"""The released names of simple-conic that its folder no longer has."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from ntrlib._retired.kit import PAPERS
from ntrlib.checks import Inequality, Run, random_runs

PAPER = PAPERS["simple-conic"]


@cache
def long_runs() -> list[Run]:
    return random_runs("simple-conic", 18, gtol=1e-4, maxiter=50_000)


def reference_settles(run: Run) -> Iterator[Inequality]:
    f, D = run.trace.f, run.trace.reference
    yield Inequality(D[-1] - f[-1], 0.01 * (f[0] - f[-1]), premise=run.result.nit >= 50)


def theorem_7(run: Any) -> Iterator[Inequality]:
    """The trials are within the bound that the theorem's proof gives."""
    return PAPER.lemma("Theorem 7").claim.inequalities(run)  # type: ignore[return-value]

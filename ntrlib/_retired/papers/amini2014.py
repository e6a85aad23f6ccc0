"""The released names of amini2014 that its folder no longer has."""

from collections.abc import Iterator

from ntrlib._retired.kit import PAPERS
from ntrlib.checks import Inequality, Run
from ntrlib.checks.measures import bounded, cauchy_share

PAPER = PAPERS["amini2014"]


def converges(run: Run) -> Iterator[Inequality]:
    premises = bounded(run) and cauchy_share(run) >= 1e-4
    yield Inequality(run.trace.gnorm_next.min(), 1e-6, premise=premises)

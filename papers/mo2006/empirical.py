"""Mo et al. (2006): its empirical claims."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ntrlib.checks import Run, run
from ntrlib.checks.measures.trace import window
from ntrlib.core.arrays import Array
from ntrlib.papers.verdicts import Verdict, decided, experiment, loose

from .examples import quartic
from .tables import METHOD, OWN_ROWS, PROBLEMS, ROWS, TRACLS, rows_matched, typical

FUNCTIONS = [problem.name for problem in PROBLEMS]
MUCH_LARGER = 1000  # times f_k, for a function whose least value is 0


@cache
def table_runs() -> list[Run]:
    return [run(METHOD, problem) for problem in PROBLEMS]


def nearer_reference(solved: Run) -> Verdict:
    """The abstract's claim. An iteration counts against it only if f^r is above the traditional reference too."""
    t, traditional = solved.trace, window(solved)
    far_above = (t.reference > MUCH_LARGER * t.f) & (t.reference > traditional)
    k = np.argmax(t.reference / t.f)
    detail = (
        f"on {solved.problem.name} at k = {k}, f is {t.f[k]:.0e}, f^r is {t.reference[k]:.2g}, "
        f"and the largest of the last 11 values is {traditional[k]:.0e}"
    )
    statement = "unlike the traditional reference, f^r cannot be much larger than f_k"
    return experiment("Nearer reference", statement, not far_above.any(), detail)


def _published(method: str, quantities: tuple[str, ...]) -> Array:
    """For each of the 25 problems, the sum of these quantities in the method's column of Table 1."""
    return np.array([sum(int(row[name]) for name in quantities) for row in ROWS if row["method"] == method])


def _in_their_table(name: str, what: str, *quantities: str) -> Verdict:
    """The paper says "quite a number" of the problems. More than half is enough on any reading of that."""
    own, rival = _published("mo2006", quantities), _published("mo2006-tracls", quantities)
    fewer, more = (own < rival).sum(), (own > rival).sum()
    statement = f"in Table 1, Algorithm 2.1 needs fewer {what} than TRACLS on quite a number of problems"
    detail = f"fewer on {fewer} of the {own.size} published rows, and more on {more}"
    return experiment(name, statement, fewer > own.size / 2, detail)


def experiments() -> Iterator[Verdict]:
    matched = rows_matched(METHOD)
    statement = "Algorithm 2.1's 25 iteration counts are within 25% or 2"
    yield experiment("Table 1", statement, matched == len(OWN_ROWS), f"{loose(matched)} of them are")
    yield nearer_reference(quartic())
    yield _in_their_table("Beats TRACLS in I", "iterations", "iterations")
    yield _in_their_table("Beats TRACLS in F + G", "evaluations", "F", "G")
    ratios = typical(METHOD)[:, 0] / typical(TRACLS)[:, 0]
    statement = "our Algorithm 2.1 needs fewer iterations than our TRACLS, on average"
    yield decided("The lead in our runs", statement, ratios, FUNCTIONS, "ratio of iterations")

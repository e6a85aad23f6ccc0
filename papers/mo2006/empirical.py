"""Mo et al. (2006): its empirical claims."""

from collections.abc import Iterator
from functools import cache

from ntrlib.checks import Run, run
from ntrlib.checks.measures.trace import window
from ntrlib.papers.verdicts import Verdict, decided, experiment, loose

from .tables import METHOD, OWN_ROWS, PROBLEMS, TRACLS, rows_matched, typical

FUNCTIONS = [problem.name for problem in PROBLEMS]


@cache
def table_runs() -> list[Run]:
    return [run(METHOD, problem) for problem in PROBLEMS]


def _excess(run: Run) -> float:
    """The total of f^r - f_k, over that of the window maximum less f_k."""
    t = run.trace
    return (t.reference - t.f).sum() / (window(run) - t.f).sum()


def experiments() -> Iterator[Verdict]:
    matched = rows_matched(METHOD)
    statement = "Algorithm 2.1's 25 iteration counts are within 25% or 2"
    yield experiment("Table 1", statement, matched == len(OWN_ROWS), f"{loose(matched)} of them are")
    statement = "f^r stays nearer to f_k than the maximum of the last 11 values"
    yield decided("Nearer reference", statement, list(map(_excess, table_runs())), FUNCTIONS, "ratio of the excesses")
    ours, theirs = typical(METHOD), typical(TRACLS)
    yield decided("Beats TRACLS in I", "Algorithm 2.1 takes fewer iterations", ours[:, 0] / theirs[:, 0], FUNCTIONS)
    ours, theirs = ours[:, 1:3].sum(axis=1), theirs[:, 1:3].sum(axis=1)
    yield decided("Beats TRACLS in F + G", "it takes fewer evaluations", ours / theirs, FUNCTIONS)

"""A single run as it was asked for before comparisons had a `Protocol`."""

from collections.abc import Callable

from ntrlib.comparison.protocol import Protocol
from ntrlib.comparison.referee import Outcome, play
from ntrlib.problems import Problem

Jobs = dict[tuple[str, str], Callable[[], Outcome]]


def run(
    names: tuple[str, str], method: Callable | str, problem: Problem, gtol: float, maxfev: int, hessians: bool
) -> Outcome:
    return play(names, method, problem, Protocol(gtol, maxfev=maxfev, hessians=hessians))

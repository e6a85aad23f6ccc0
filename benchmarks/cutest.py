"""The CUTEst problems that defaults may be tuned on, from the S2MPJ translation in `optiprofiler`."""

from functools import cache
from pathlib import Path

from optiprofiler.problem_libs.s2mpj import s2mpj_load

from ntrlib import Problem
from ntrlib.core.arrays import Array

NAMES = Path(__file__).with_name("cutest-tuning-set.txt").read_text().split()
load = cache(s2mpj_load)


class Cutest:
    """Holds the name alone, so that a worker process loads the problem for itself."""

    def __init__(self, name: str) -> None:
        self.name = name

    def fun(self, x: Array) -> float:
        return load(self.name).fun(x)

    def jac(self, x: Array) -> Array:
        return load(self.name).grad(x)


def tuning_set() -> list[Problem]:
    return [Problem(name, Cutest(name).fun, load(name).x0, Cutest(name).jac) for name in NAMES]

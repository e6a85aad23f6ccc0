"""The released names of mo2006 that its folder no longer has."""

from dataclasses import replace
from functools import cache
from importlib import import_module

import numpy as np

from ntrlib._retired.kit import PAPERS, cells_of_row
from ntrlib.checks import Run
from ntrlib.checks.measures.trace import values, window
from ntrlib.core.arrays import Array
from ntrlib.methods.mo2006 import mo2006
from ntrlib.papers import Family
from ntrlib.parts import MoreSorensen

PAPER = PAPERS["mo2006"]
cells, row_cells = PAPER.tables.cells, cells_of_row(PAPER)
FAMILY = Family(mo2006, {
    "mu": (1, 5), "v": (3, 29), "omega": (5, 14), "gamma": (1.0, 20.0), "delta0": (0.1, 5.0), "c0": (0.01, 0.5),
    "c1": (1.2, 3.0), "c3": (0.1, 0.7), "theta": (0.51, 0.7), "sigma": (0.8, 0.95),
})  # fmt: skip
EXACT = FAMILY._replace(build=lambda **parameters: replace(mo2006(**parameters), step=MoreSorensen()))


@cache
def exact_runs() -> list[Run]:
    """With the subproblem solved exactly, which meets (2.1) where the dogleg may not."""
    return EXACT.runs(27)


def resets(run: Run) -> Array:
    """Whether each iterate is in K1, where the best value has become μ iterations old."""
    f, patience = values(run), getattr(run.method.reference, "patience", 1)
    improved = np.append(True, f[1:] < np.minimum.accumulate(f)[:-1])
    age = np.arange(f.size) - np.maximum.accumulate(np.where(improved, np.arange(f.size), 0))
    return (age > 0) & (age % patience == 0)


def against_window() -> tuple[int, int, int]:
    """At how many of the table's iterates f^r is below, at and above the window maximum."""
    runs = import_module("ntrlib.papers._bundled.mo2006.empirical").table_runs()
    signs = np.concatenate([np.sign(each.trace.reference - window(each)) for each in runs])
    return int((signs < 0).sum()), int((signs == 0).sum()), int((signs > 0).sum())

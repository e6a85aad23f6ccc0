"""Cui (2014): the published counts beside ours."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ntrlib import METHODS, problems
from ntrlib.checks import Run, run
from ntrlib.methods.cui2014 import COLUMNS, cui2014
from ntrlib.papers import Entry
from ntrlib.problems import Problem
from ntrlib.solver.method import Method
from ntrlib.tables import published

from .variants import variant

METHOD = METHODS["cui2014"]
ROWS = [row.cells for row in published.read(Path(__file__).with_name("table1.csv")).rows]
NAMES = list(dict.fromkeys(row["problem"] for row in ROWS))
BUDGET = 300
# The paper gives no sizes. The first are those that this literature commonly uses, as recalled.
SIZES = {
    "assumed": (3, 3, 3, 3, 9, 8, 2, 4, 3, 6, 6),
    "small": (3, 3, 3, 2, 6, 4, 4, 4, 3, 3, 2),
    "large": (3, 3, 3, 10, 12, 10, 10, 4, 3, 10, 10),
}
READINGS: dict[str, Callable[..., Method]] = {
    "as printed, with our updates": cui2014,
    "Δ0 = μ0, which takes a μ0 for each problem": partial(variant, first="μ0"),
    "Δ = μ ‖g‖, against the paper": partial(variant, scale="‖g‖"),
    "μ reset after the first step, against the paper": partial(variant, memory="reset once"),
}
# The adaptive columns on the problems that have only one size, but for Gulf, whose entries are in doubt.
SIZE_FREE = {
    (row["problem"], row["method"]): {"iterations": row["iterations"], "evaluations": row["evaluations"]}
    for row in ROWS
    if row["problem"] in ("helical-valley", "gaussian", "box-3d", "brown-dennis")
    and COLUMNS[row["method"]].get("adaptive", True)
}
# notebooks/appendix/cui2014-table.ipynb derives this. Each entry is possible alone, so each is still compared.
IN_CONFLICT = {("brown-dennis", "cui2014"), ("gulf", "cui2014")}


def table_problems(sizes: str = "assumed") -> list[Problem]:
    return [problems.get(name, n) for name, n in zip(NAMES, SIZES[sizes])]


def evaluations(run: Run) -> float:
    """N_f in the paper's convention, one for x0 and one for each trial; inf if the run fails within 300."""
    count = run.result.ntrial + 1
    return count if run.result.success and count <= BUDGET else np.inf


def _elsewhere(run: Run) -> str:
    """A note if the run meets the gradient test away from the known minimum."""
    f, least = run.result.fun, (*run.problem.minima, 0.0)[0]
    return f"stops at f = {f:.1e}, and the minimum is {least:g}" if f - least > 1e-4 * max(1, least) else ""


def _impossible(row: dict[str, str]) -> str:
    """Why no run could give this N_f, if none could."""
    if row["evaluations"] == "failed" or int(row["evaluations"]) > int(row["iterations"]):
        return ""
    if row["evaluations"] == row["iterations"]:
        return "as many evaluations as iterations are printed: possible only if f(x0) is not counted"
    return "fewer evaluations than iterations are printed"


def problem(row: dict[str, str]) -> Problem:
    return problems.get(row["problem"], SIZES["assumed"][NAMES.index(row["problem"])])


def counted(solved: Run, row: dict[str, str]) -> dict[str, Entry]:
    counts = ("failed", "failed") if evaluations(solved) == np.inf else (solved.result.nit, evaluations(solved))
    steps, values = (Entry(str(count), _elsewhere(solved)) for count in counts)
    if reason := _impossible(row):
        values = Entry(values.value, reason, comparable=False)
    elif values.value == row["evaluations"] and steps.value != row["iterations"]:
        values = Entry(values.value, "equal by coincidence, since the iterations differ", comparable=False)
    elif (row["problem"], row["method"]) in IN_CONFLICT:
        values = values._replace(note="so few rejections need a μ0 too small for the Gaussian entry")
    return {"iterations": steps, "evaluations": values}


def counts(build: Callable[..., Method], place: tuple[str, str]) -> dict[str, int | str]:
    """An entry of `SIZE_FREE`, for `rank_readings`. N_f leaves out x0 here, as the printed 11/11 suggests."""
    result = run(build(**COLUMNS[place[1]]), place[0], trace=False).result
    found = {"iterations": result.nit, "evaluations": result.ntrial}
    return found if result.success else dict.fromkeys(found, "failed")

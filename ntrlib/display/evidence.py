"""What every paper's notebook shows of its checks: their results, their margins and the parts' fingerprints."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ntrlib.checks import Inequality, Run, check, run
from ntrlib.checks.claims import describe
from ntrlib.checks.probes import response
from ntrlib.core.table import Table
from ntrlib.core.validate import known
from ntrlib.display import plots, reports
from ntrlib.methods import resolve
from ntrlib.reproductions import find
from ntrlib.reproductions.kit import rates
from ntrlib.reproductions.kit.paper import Report
from ntrlib.solver.method import PROTOCOLS, Method


def examiner(key: str) -> Callable[..., Table]:
    """A function that checks lemmas by the reader's own code, on their runs, hunted cases and near misses."""
    paper = find(key)

    def row(name: str, inequalities: Callable[[Run], Iterable[Inequality]]) -> list[str]:
        known("claim", name, (lemma.claim.name for lemma in paper.lemmas))
        lemma = paper.lemma(name)
        claim = replace(lemma.claim, inequalities=inequalities)
        found, missed = paper.verdict(lemma._replace(claim=claim)), check(claim, [lemma.control()])
        caught = "caught" if missed.violations else "NOT CAUGHT"
        return [
            name,
            reports.worded(key, found),
            found.detail,
            f"{getattr(lemma.control, 'fault', 'a control')}: {caught}",
        ]

    def examine(checks: Mapping[str, Callable[[Run], Iterable[Inequality]]]) -> Table:
        return Table(
            ["claim", "verdict", "measured", "near miss"], [row(*each) for each in checks.items()], formulas=True
        )

    return examine


class _Folded(Table):
    """A table for nbval to compare, which a reader need not scroll past."""

    def _repr_html_(self) -> str:
        return f"<details><summary>{len(self.rows)} fingerprints</summary>\n{self.render('html')}\n</details>"


def fingerprints(*methods: Any) -> Table:
    """Each part's response to a fixed script, and where each named method is after four steps.

    An argument is a method, the name of one, or a single part.
    """
    parts = {
        (role, getattr(resolve(each), role) if isinstance(each, Method | str) else each): None
        for role, protocol in PROTOCOLS.items()
        for each in methods
        if isinstance(each, (Method, str, protocol))
    }
    rows = [[role, describe(part), f"{response(role, part):.4f}"] for role, part in parts]
    for key in (method for method in methods if isinstance(method, str)):
        f = run(key, "rosenbrock", maxiter=4, trace=True).trace[-1].f_next
        rows.append(["method", f"{key}, accepting at {resolve(key).accept:g}: f after 4 steps", f"{f:.6g}"])
    return _Folded(["role", "part", "fingerprint"], rows)


def error_ratios(title: str, runs: Mapping[str, Run]) -> plots.Picture:
    """Each step's error over the last, near the solution. Linear convergence is a level line, however low."""
    series = {}
    for label, each in runs.items():
        _, e, e_next = rates.approach(each)
        series[label] = -np.log10(e), (e_next / e).clip(1e-16)
    return plots.curves(title, "correct digits of x", "error after the step over error before", series, log="y")


def margins(title: str, key: str, *names: str) -> plots.Picture:
    """The margins of these lemmas over all their runs, and on their near misses."""
    paper, rows = find(key), {}
    for lemma in map(paper.lemma, names):
        sound = np.concatenate([lemma.claim.margins(run)[1] for run in paper.runs_for(lemma)])
        rows[lemma.claim.name] = sound, lemma.claim.margins(lemma.control())[1]
    return plots.margins(title, rows)


def errors(title: str, runs: Sequence[Run], last: int = 10) -> plots.Picture:
    """The distance to the solution over the last steps. Linear convergence would be a straight line."""
    tails = {run.problem.name: rates.errors(run)[-last:] for run in runs}
    series = {name: (np.arange(1 - e.size, 1), e) for name, e in tails.items()}
    return plots.curves(title, "steps before the last", "‖x − x*‖", series, log="y")


def agreement(title: str, report: Report, quantity: str) -> plots.Picture:
    pairs: dict[str, list[tuple[int, int]]] = {}
    for cell in report.cells:
        if cell.quantity == quantity and cell.published.isdigit() and cell.ours.isdigit():
            pairs.setdefault(cell.method, []).append((int(cell.published), int(cell.ours)))
    return plots.agreement(title, pairs, quantity)

"""The lab's widget: a method from a menu of each part, against a baseline."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from html import escape
from typing import Any

import numpy as np

from ntrlib import parts
from ntrlib.checks import converges
from ntrlib.checks.findings.verdicts import ProofVerdict
from ntrlib.comparison import Comparison, compare
from ntrlib.display import plots
from ntrlib.display.widgets.controls import CHOICES, QUICK, control, reset_button, strip
from ntrlib.display.widgets.panel import Panel, View
from ntrlib.display.widgets.rows import Rows, page
from ntrlib.named import METHODS
from ntrlib.solver.method import Method

BASELINE, BUDGET = "L-BFGS-B", 200
BAR = 0.55  # pixels for each call
NOT_EXAMINED = "That is a verdict on the reference, the radius and the recovery. Your model and step are not examined."
CHARGED = f"An unsolved problem counts as {2 * BUDGET} calls."
HESSIANS = "Both methods are offered the exact Hessian, and its calls are not counted."


def _alone(label: str, method: Method | str, problem: str, exact: bool) -> Comparison:
    return compare({label: method}, problem, maxfev=BUDGET, hessians=exact, progress=False)


_remembered = lru_cache(1024)(_alone)


def _are_offered(chosen: dict[str, Any]) -> bool:
    """A part of the reader's own may change, so nothing about it is remembered."""
    return all(any(part is choice for choice in CHOICES.get(role, ())) for role, part in chosen.items())


def _growing(baseline: str, chosen: dict[str, Any]) -> Iterator[Comparison]:
    """The comparison on the first problem, the first two, and so on."""
    method, exact, runs = Method(**chosen), isinstance(chosen["model"], parts.ExactHessian), []
    solve = _remembered if _are_offered(chosen) else _alone
    for i, problem in enumerate(QUICK):
        yours = solve("yours", method, problem, exact)
        runs += [*yours.runs, *_remembered(baseline, baseline, problem, exact).runs]
        yield replace(yours, methods=("yours", baseline), problems=QUICK[: i + 1], runs=tuple(runs))


def composed_view(baseline: str, **chosen: Any) -> View:
    """The performance profiles of the chosen parts and the baseline, and their summary as HTML."""
    *_, comparison = _growing(baseline, chosen)
    title = f"The composed method against {baseline} on {len(QUICK)} problems: higher is better"
    remark = f"<p>{HESSIANS}</p>" * isinstance(chosen["model"], parts.ExactHessian)
    return plots.profiles(*comparison.profile(), title), comparison.summary("html", baseline) + remark


def _verdict(reference: Any, radius: Any, recovery: Any, is_conic: bool) -> str:
    """A sentence on the convergence theorem, which reads no more of a method than this."""
    model = parts.Conic() if is_conic else parts.BFGS()
    found = converges(Method(reference, model, parts.Cauchy(), radius, recovery))
    if cycle := found.counterexample:
        detail = f"{cycle.kind} on {cycle.script.problem.name}, with a bounded B and steps that the theory allows"
    elif found.verdict == ProofVerdict.PROVED:
        detail = f"N = {found.N}, for any bounded B and any step with a share of the Cauchy decrease"
        detail += ", and any search that keeps a fixed angle to −g" * isinstance(recovery, parts.WolfeSearch)
    else:
        detail = found.reason
    return f"<b>Convergence: {found.verdict}</b> ({escape(detail)}). {NOT_EXAMINED}"


_remembered_verdict = lru_cache(256)(_verdict)


def _convergence(chosen: dict[str, Any]) -> str:
    decide = _remembered_verdict if _are_offered(chosen) else _verdict
    return decide(chosen["reference"], chosen["radius"], chosen["recovery"], isinstance(chosen["model"], parts.Conic))


def _bar(cost: float, higher: bool, kind: str) -> str:
    if np.isinf(cost):
        return f"<td>{'stops at a higher f' if higher else 'not solved'}</td>"
    return f'<td><span class="ntr-bar {kind}" style="width:{BAR * cost:.0f}px"></span>{cost:.0f}</td>'


def _pages(baseline: str, **chosen: Any) -> Iterator[str]:
    header = ["problem", "yours: calls of f and of its gradient", baseline]
    rows = [f'<td class="ntr-waiting">{problem}</td><td></td><td></td>' for problem in QUICK]
    for i, comparison in enumerate(_growing(baseline, chosen)):
        costs = comparison.costs()
        bars = map(_bar, costs[i], comparison.higher()[i], ("", "ntr-rival"))
        rows[i], headline = f"<td>{QUICK[i]}</td>{''.join(bars)}", f"Problem {i + 1} of {len(QUICK)}…"
        if i + 1 == len(QUICK):
            solved = np.isfinite(costs).sum(axis=0)
            # Without the charge, a method that solves only the easiest problems would look cheap.
            mean, low, high = comparison.ratio("yours", baseline, charged=True)
            headline = f"Yours solved <b>{solved[0]} of {len(QUICK)}</b>, and {escape(baseline)} {solved[1]}."
            if np.isfinite(mean):
                headline += f" Yours costs <b>{mean:.2f} times</b> as much"
                headline += f" (95% interval {low:.2f} to {high:.2f})." if low < high else "."
                headline += f" {CHARGED}" if np.isinf(costs).any() else ""
            headline += f" {HESSIANS}" * isinstance(chosen["model"], parts.ExactHessian)
        yield page(f"{headline}<br>Convergence: deciding…", header, rows)
    yield page(f"{headline}<br>{_convergence(chosen)}", header, rows)


class Composer(Panel):
    def __init__(self) -> None:
        controls = {
            role: control(role, [(type(part).__name__, part) for part in choices], choices[0])
            for role, choices in CHOICES.items()
        }
        controls["baseline"], self.rows = control("baseline", [BASELINE, "BFGS", *METHODS], BASELINE), Rows()
        super().__init__(composed_view, controls)

    def _arrange(self) -> list[Any]:
        return [strip(*self.controls.values(), reset_button(self._reset)), self.rows.drawing]

    def _reset(self) -> None:
        with self._settling():
            for menu in self.controls.values():
                menu.index = 0
        self.redraw()

    def redraw(self, change: object = None) -> None:
        if self._is_settling:
            return
        self.rows.begin(_pages(**self._values()), at_once=True)
        super().redraw()

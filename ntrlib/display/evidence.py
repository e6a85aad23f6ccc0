"""What a paper's notebook shows of its checks: their verdicts, their near misses and their margins."""

import ast
import inspect
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from ntrlib.checks import Inequality, Run, check, run
from ntrlib.checks.measures import rates
from ntrlib.checks.probes import response
from ntrlib.core.table import typeset
from ntrlib.display import plots
from ntrlib.display.reports import Html, badge, folded, worded
from ntrlib.methods import resolve
from ntrlib.papers.folder import Source, load
from ntrlib.papers.lemmas import Lemma
from ntrlib.papers.paper import Paper, Report, assess
from ntrlib.papers.record import is_recorded
from ntrlib.papers.verdicts import STANDINGS
from ntrlib.solver.method import PROTOCOLS, Method

Check = Callable[[Run], Iterable[Inequality]]


def _rows(name: str, rows: Iterable[Sequence[str]]) -> Html:
    """A table whose cells are HTML."""
    cell = '<td style="text-align:left;vertical-align:top;padding:.3em .6em">{}</td>'.format
    body = "\n".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return Html(name, f'<table style="margin-left:0;table-layout:auto">\n{body}\n</table>')


def last_recorded(paper: Paper) -> dict[str, str]:
    """Each claim's verdict as last recorded, which takes no time; computed if there is no record."""
    if not is_recorded(paper):
        return {verdict.name: verdict.standing for verdict in assess(paper).verdicts}
    rows = paper.recorded("claims")
    return {row["claim"]: row["evidence"] if row["verdict"] in ("holds", "fails") else "undecided" for row in rows}


def findings(paper: Source) -> Html:
    """The authors' claims by verdict, as last recorded, so that a notebook opens at once. `verdicts` computes them."""
    found, about = last_recorded(paper := load(paper)), paper.about["claims"]
    claimed = [name for name in found if "apart" not in about.get(name, ())]
    groups = {standing: [name for name in claimed if found[name] == standing] for standing in STANDINGS}
    rows = [(badge(standing), "; ".join(map(typeset, names))) for standing, names in groups.items() if names]
    return _rows("Findings", rows or [["No claim is listed."]])


def _body(function: Callable) -> str | None:
    try:
        definition: Any = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
        return ast.unparse(definition.body[ast.get_docstring(definition) is not None :])
    except (OSError, TypeError, SyntaxError, AttributeError):  # it has no source, or is no plain function
        return None


def _checked(paper: Paper, lemma: Lemma, ours: Check | None) -> list[str]:
    theirs = lemma.claim.inequalities
    lemma = lemma._replace(claim=replace(lemma.claim, inequalities=ours or theirs))
    unedited = ours is None or ours is theirs or _body(ours) == _body(theirs) is not None
    found = paper.verdict(lemma, recorded=unedited)
    notes = [found.detail + f", on {found.counterexample}" * bool(found.counterexample)]
    notes += [worded(paper, found)] * (found.standing == "undecided")
    if found.verdict != "fails" and (miss := paper.near_miss(lemma)):  # a check that fails has shown that it can
        caught = "caught" if check(lemma.claim, [miss()]).violations else "NOT CAUGHT"
        notes.append(f"Near miss, {caught}: {getattr(miss, 'fault', 'a control')}")
    elif found.verdict == "holds":
        notes.append("No stock near miss breaks it; give the lemma one of its own")
    text = " ".join(f"{note[0].upper()}{note[1:]}." for note in notes if note)
    return [f'<b style="white-space:nowrap">{typeset(found.name)}</b>', badge(found.standing), typeset(text)]


def checked(paper: Source, claims: Mapping[str, Check] | str | None = None) -> Html:
    """Prove or attack lemmas, and try each check on its near miss.

    `claims` is a lemma's name, or maps names to checks of your own, which stand in for the paper's. By default, all.
    """
    paper = load(paper)
    names = [claims] if isinstance(claims, str) else claims or [lemma.claim.name for lemma in paper.lemmas]
    own = claims if isinstance(claims, Mapping) else {}
    rows = [_checked(paper, paper.lemma(name), own.get(name)) for name in names]
    return _rows("Checks", rows or [["No lemma is listed."]])


def answer(text: str, label: str = "Answer") -> Html:
    """Text that stays folded until the reader asks for it. Subscripts such as f_{k+1} are set."""
    return Html(label, folded(label, f"<p>{typeset(text)}</p>"))


def guard(*methods: Any) -> Html:
    """Shows nothing, and makes `pytest --nbval` fail if a part or a parameter of these methods has changed.

    An argument is a method, the name of one, or a single part. The hidden text is each part's response to a fixed
    script, and where each method is after four steps.
    """
    parts = [
        (role, getattr(resolve(each), role) if isinstance(each, Method | str) else each)
        for role, protocol in PROTOCOLS.items()
        for each in methods
        if isinstance(each, (Method, str, protocol))
    ]
    distinct = [pair for i, pair in enumerate(parts) if pair not in parts[:i]]
    lines = [f"{role} {type(part).__name__} {response(role, part):.4f}" for role, part in distinct]
    for method in (resolve(each) for each in methods if isinstance(each, Method | str)):
        f = run(method, "rosenbrock", maxiter=4, trace=True).trace[-1].f_next
        lines.append(f"accepting at {method.accept:g}, f = {f:.6g}")
    return Html("Guard", f"<!--\n{escape(chr(10).join(lines))}\n-->")  # JupyterLab strips `hidden` if untrusted


def error_ratios(title: str, runs: Mapping[str, Run]) -> plots.Picture:
    """Each step's error over the last, near the solution. Linear convergence is a level line, however low."""
    series = {}
    for label, each in runs.items():
        _, e, e_next = rates.approach(each)
        series[label] = -np.log10(e), (e_next / e).clip(1e-16)
    return plots.curves(title, "correct digits of x", "error after the step over error before", series, log="y")


def margins(title: str, key: Source, *names: str) -> plots.Picture:
    """The margins of these lemmas over all their runs, and on their near misses."""
    paper, rows = load(key), {}
    for lemma in map(paper.lemma, names):
        sound = np.concatenate([lemma.claim.margins(run)[1] for run in paper.runs_for(lemma)])
        miss = paper.near_miss(lemma)
        rows[lemma.claim.name] = sound, lemma.claim.margins(miss())[1] if miss else np.zeros(0)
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

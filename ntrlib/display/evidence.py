"""What a paper's notebook shows of its checks: their verdicts, their near misses and their margins."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from ntrlib.checks import Convergence, Inequality, Run, check, run
from ntrlib.checks.controls.probes import response
from ntrlib.checks.findings.verdicts import ClaimVerdict, ProofVerdict
from ntrlib.checks.measures import rates
from ntrlib.display import plots
from ntrlib.display.reports import Html, badge, named, worded
from ntrlib.named import resolve
from ntrlib.papers.about import failed_supports
from ntrlib.papers.folder import Source, load
from ntrlib.papers.lemmas import Lemma, theorem_of
from ntrlib.papers.paper import Paper, Report, assess
from ntrlib.papers.record import is_current
from ntrlib.papers.verdicts import STANDINGS, Standing, Verdict
from ntrlib.solver.method import PROTOCOLS, Method
from ntrlib.tables.table import typeset
from ntrlib.tables.text import folded

Check = Callable[[Run], Iterable[Inequality]]


def _rows(name: str, rows: Sequence[Sequence[str]]) -> Html:
    """A table whose cells are HTML. A row of one cell spans it."""
    width = max(map(len, rows))

    def line(row: Sequence[str]) -> str:
        span = f' colspan="{width}"' if len(row) < width else ""
        cells = (f'<td{span} style="text-align:left;vertical-align:top;padding:.3em .6em">{x}</td>' for x in row)
        return f"<tr>{''.join(cells)}</tr>"

    body = "\n".join(map(line, rows))
    return Html(name, f'<table style="margin-left:0;table-layout:auto">\n{body}\n</table>')


def last_recorded(paper: Paper) -> dict[str, str]:
    """Each claim's verdict as last recorded, which takes no time; computed if there is no record of this code.

    A test holds the records of our own papers to their code, so their notebooks need not wait for that.
    """
    if not (paper.is_ours or is_current(paper)):
        return {verdict.name: verdict.standing for verdict in assess(paper).verdicts}
    rows = paper.recorded("claims")
    decided = ClaimVerdict.HOLDS, ClaimVerdict.FAILS
    found = {row["claim"]: row["evidence"] if row["verdict"] in decided else Standing.UNDECIDED for row in rows}
    return found | dict.fromkeys(paper.about["missing"], Standing.TEXT_MISSING)


def undermined(paper: Paper, standings: Mapping[str, str]) -> dict[str, list[str]]:
    """Each claim that does not fail itself, and the failed claims that it rests on, if there are any."""
    found = {
        name: failed_supports(paper.about["claims"], name, lambda used: standings.get(used) == Standing.FAILS)
        for name, standing in standings.items()
        if standing != Standing.FAILS
    }
    return {name: failed for name, failed in found.items() if failed}


def findings(paper: Source) -> Html:
    """The claims of a `paper` by verdict, as last recorded, so that a notebook opens at once.

    `verdicts` computes them.
    """
    found, about = last_recorded(paper := load(paper)), paper.about["claims"]
    claimed, failed = [name for name in found if "apart" not in about.get(name, ())], undermined(paper, found)
    repaired = paper.repaired(found)

    def listed(name: str) -> str:
        return named(paper, name, failed.get(name, ())) + (", but is proved after a repair" if name in repaired else "")

    groups = {standing: [listed(name) for name in claimed if found[name] == standing] for standing in STANDINGS}
    rows = [(badge(standing), "; ".join(names)) for standing, names in groups.items() if names]
    return _rows("Findings", rows or [["No claim is listed."]])


def _checked(paper: Paper, lemma: Lemma, found: Verdict) -> list[list[str]]:
    """A lemma's row, and one more for its counterexample, or for the proof of a theorem."""
    notes, theorem, below = [found.detail], theorem_of(lemma), found.explanation and found.explanation.render("html")
    if theorem and isinstance(proof := paper.proof(lemma), Convergence) and proof.verdict == ProofVerdict.PROVED:
        below = theorem.shown(proof).argument_html()
    if found.standing in (Standing.UNDECIDED, Standing.TEXT_MISSING):
        notes.append(worded(paper, found))
    # A check that fails has shown that it can, and needs no near miss.
    if found.verdict != ClaimVerdict.FAILS and (miss := paper.near_miss(lemma)):
        caught = "caught" if check(lemma.claim, [miss()]).violations else "NOT CAUGHT"
        notes.append(f"Near miss, {caught}: {getattr(miss, 'fault', 'a control')}")
    elif found.verdict == ClaimVerdict.HOLDS and not theorem:
        notes.append("No stock near miss breaks it; give the lemma one of its own")
    text = " ".join(f"{note[0].upper()}{note[1:]}." for note in notes if note)
    row = [f'<b style="white-space:nowrap">{typeset(found.name)}</b>', badge(found.standing), typeset(text)]
    return [row, [below]] if below else [row]


def _with_check(lemma: Lemma, ours: Check | None) -> Lemma:
    return lemma._replace(claim=replace(lemma.claim, inequalities=ours)) if ours else lemma


def checked(paper: Source, claims: Mapping[str, Check] | Sequence[str] | str | None = None) -> Html:
    """Prove or attack the lemmas of a `paper`, try each check on its near miss, and show what came of it.

    `claims` is a name, a list of names, or maps names to checks of your own, which stand in for the paper's.
    By default it is all of them.
    """
    paper = load(paper)
    names = [claims] if isinstance(claims, str) else claims or [lemma.claim.name for lemma in paper.lemmas]
    own = claims if isinstance(claims, Mapping) else {}
    lemmas = [_with_check(paper.lemma(name), own.get(name)) for name in names]
    judged = [paper.judge(lemma) for lemma in lemmas]
    rows = []
    for lemma, found in zip(lemmas, judged):
        rows += _checked(paper, lemma, paper.in_context(found, judged))
    return _rows("Checks", rows or [["No lemma is listed."]])


def answer(text: str, label: str = "Answer") -> Html:
    """HTML that keeps the `text` folded under a `label` until it is asked for. Subscripts such as f_{k+1} are set."""
    return Html(label, folded(label, f"<p>{typeset(text)}</p>"))


def guard(*methods: Any) -> Html:
    """Shows nothing, and makes `pytest --nbval` fail if a part or a parameter of these `methods` has changed.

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
    """A figure of each step's error over the last, near the solution, under this `title`.

    `runs` maps labels to runs. Linear convergence is a level line, however low.
    """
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

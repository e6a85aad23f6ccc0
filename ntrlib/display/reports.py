"""A reproduction as a reader sees it: the verdicts, with their reasons."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from ntrlib.checks import Claim, Run, check
from ntrlib.checks.findings.verdicts import ClaimVerdict
from ntrlib.comparison import Comparison
from ntrlib.comparison.agreement import Agreement
from ntrlib.display.scoreboard import of_tables
from ntrlib.papers.cells import Cell
from ntrlib.papers.folder import Source, load
from ntrlib.papers.paper import Paper, Report, experimented
from ntrlib.papers.record import AGREED, UNRECORDED, departures, is_recorded, paper_of
from ntrlib.papers.tables import FIT
from ntrlib.papers.verdicts import EVIDENCE, STANDINGS, Standing, Verdict, loose, rests
from ntrlib.tables.table import Table, typeset
from ntrlib.tables.text import folded

LEGEND = "A figure after ~ moves when gradients change in the last bit, and so between processors."
HOW_COUNTED = (
    "Only the authors' own claims count. Table entries that were fitted, repeat others or move with rounding do not."
)
SIGNS: dict[str, str] = dict(zip(STANDINGS, "■▣□✗?–"))
COLOURS: dict[str, str] = dict(zip(STANDINGS, ("#7fd1b9", "#b5dcf2", "#e8f1f7", "#f7b48a", "#dddddd", "#f4f0e0")))
FIGURES: dict[str, str] = {
    Agreement.EXACT: "exact",
    Agreement.NEAR: "within 10% or 2",
    Agreement.DIFFERS: "further off",
    "fragile": "moved by rounding",
    "fitted": "fitted or repeated",
    Agreement.NOT_COMPARABLE: "not comparable",
}


@dataclass(frozen=True)
class Html:
    name: str
    html: str

    def __repr__(self) -> str:
        return f"<{self.name}>"

    def _repr_html_(self) -> str:
        return f'<div class="mathjax_ignore tex2jax_ignore">\n{self.html}\n</div>'


def bullets(heading: str, items: Iterable[str]) -> str:
    body = "".join(f"<li>{item}</li>\n" for item in items)
    return f"<p><b>{heading}</b></p>\n<ul>\n{body}</ul>\n" if body else ""


def badge(standing: str) -> str:
    """The verdict in words, with a sign and a colour."""
    style = f"background:{COLOURS[standing]};color:#111;padding:.1em .5em;border-radius:.3em;white-space:nowrap"
    return f'<span style="{style}">{SIGNS[standing]} {standing}</span>'


def named(paper: Paper, name: str, failed: Sequence[str]) -> str:
    """A claim's name as HTML, with any hypothesis that we add to it, and the failed claims that it rests on."""
    notes = [f"given {given}"] if (given := paper.about["given"].get(name)) else []
    notes += [f"the argument for it {rests(failed)}"] if failed else []
    return typeset(f"{name} ({'; '.join(notes)})" if notes else name)


def label(key: Source) -> str:
    """One of our papers by the name that the command takes, and any other by its title."""
    paper = load(key)
    name = paper.key if paper.is_ours else paper.about["title"]
    return name + " (a reconstruction)" * bool(paper.about.get("reconstruction"))


def tallies(cells: Iterable[Cell]) -> dict[bool, Counter[str]]:
    """The cells of each kind, as printed (False) and by a fitted reading. A fit or a fragile match is no match."""
    found: dict[bool, Counter[str]] = {}
    for cell in cells:
        compared = cell.verdict != Agreement.NOT_COMPARABLE
        kind = "fitted" if compared and cell.fitted else "fragile" if compared and cell.fragile else cell.verdict
        found.setdefault(cell.method.endswith(FIT), Counter())[kind] += 1
    return found


def _standings(report: Report) -> Counter[str]:
    return Counter(verdict.standing for verdict in paper_of(report).claimed(report.verdicts))


def counts(reports: Iterable[Report]) -> Table:
    """The numbers behind the scoreboard, for a program to read."""
    rows = []
    for report in reports:
        about, claims = paper_of(report).about, _standings(report)
        evidence = [claims[each] for each in EVIDENCE]
        totals = sum(evidence), claims[Standing.FAILS], claims[Standing.UNDECIDED], len(about["errata"]), *evidence
        missing = claims[Standing.TEXT_MISSING]
        for fit, kinds in (tallies(report.cells) or {False: Counter()}).items():
            name = report.key + (FIT if fit else " (a reconstruction)" * bool(about.get("reconstruction")))
            *figures, fitted = (kinds[kind] if kinds else "–" for kind in list(FIGURES)[:5])
            rows.append([name, *figures, *("" if fit else total for total in totals), fitted, "" if fit else missing])
    figures = ["table figures exact", *list(FIGURES.values())[1:4]]
    claimed = "claims that hold", "that fail", "undecided", "slips in our copy", *EVIDENCE
    return Table(["paper", *figures, *claimed, "fitted figures", "text missing"], rows)


def worded(key: Source, verdict: Verdict) -> str:
    """The evidence for a claim that holds; otherwise the verdict, with the gap that it hangs on."""
    gap = load(key).about["gaps"].get(verdict.name)
    if gap and (verdict.verdict == ClaimVerdict.INCONCLUSIVE or verdict.lacks_text):
        measured: dict[str, str] = {
            ClaimVerdict.HOLDS: " (it held for our version)",
            ClaimVerdict.FAILS: " (it failed for our version)",
        }
        word = "not judged" if verdict.lacks_text else "inconclusive"
        return f"{word}{measured.get(verdict.outcome, '')}: {gap}"
    return verdict.evidence if verdict.verdict == ClaimVerdict.HOLDS else verdict.verdict


def explained(key: Source, verdict: Verdict) -> str:
    """Why the verdict is not "holds", with the gap that it hangs on."""
    why, gap = (load(key).about[topic].get(verdict.name) for topic in ("why", "gaps"))
    if verdict.kind == "no run can test it":
        return f"No run can test it: {verdict.detail}."
    detail = "no run meets its premises" if verdict.verdict == ClaimVerdict.NOT_EXERCISED else verdict.detail
    measured = f"Measured: {detail}."
    if why:
        measured = f"{why} The argument for it {rests(verdict.rests_on)}." if verdict.rests_on else why
    return f"{measured} The gap: {gap}." if gap else measured


def _reason(paper: Paper, verdict: Verdict) -> str:
    """As HTML. A counterexample that the paper's folder does not put in words is shown folded."""
    text = f"<b>{named(paper, verdict.name, ())}.</b> {typeset(explained(paper, verdict))}"
    if verdict.explanation and verdict.name not in paper.about["why"]:
        return text + folded("The counterexample", verdict.explanation.render("html"))
    return text


def _entries(report: Report) -> str:
    html = ""
    for fit, kinds in tallies(report.cells).items():
        figures = ", ".join(f"{kinds[kind]} {words}" for kind, words in FIGURES.items() if kinds[kind])
        html += f"<p><b>{'By the fitted reading' if fit else 'As we read the paper'}:</b> {figures}.</p>\n"
    return html


def verdict_box(report: Report) -> Html:
    paper = paper_of(report)
    claimed = paper.claimed(report.verdicts)
    body = f"<p><b>Verdict on {escape(label(paper))}</b></p>\n"
    for standing in STANDINGS:
        found = [v for v in claimed if v.standing == standing]
        if not found:
            continue
        if standing in EVIDENCE:
            body += f"<p>{badge(standing)} {'; '.join(named(paper, v.name, v.rests_on) for v in found)}.</p>\n"
        else:
            reasons = (_reason(paper, v) for v in found)
            body += bullets(badge(standing) + " as printed" * (standing == Standing.FAILS), reasons)
    if report.cells:
        body += f"<p>{escape(of_tables(report.cells))}</p>\n" + folded("The tables, entry by entry", _entries(report))
    why = paper.about["why"]
    lines = {
        v.name: f"{named(paper, v.name, v.rests_on)}: {v.standing}. {typeset(why.get(v.name, ''))}".strip()
        for v in report.verdicts
    }
    apart = {
        escape(heading): " ".join(line for name, line in lines.items() if name in names)
        for heading, names in paper.about["apart"].items()
    }
    if apart:
        items = "".join(f"<li><b>{heading}.</b> {names}</li>\n" for heading, names in apart.items())
        body += folded("Checked too, and not counted as the authors' claims", f"<ul>\n{items}</ul>")
    closing = list(departures(report)) or [AGREED if is_recorded(paper) else UNRECORDED]
    body += "".join(f"<p><i>{escape(line)}</i></p>\n" for line in [*paper.remarks, *closing])
    style = "border:1px solid #888; border-left:6px solid #0072b2; padding:0.6em 1em; max-width:60em"
    return Html("Verdict box", f'<div style="{style}">\n{body}</div>')


def _claims(paper: Source, verdicts: Iterable[Verdict], names: Sequence[str]) -> Table:
    by_name = {verdict.name: verdict for verdict in verdicts}
    rows = [[v.name, v.statement, worded(paper, v), v.detail] for v in (by_name[name] for name in names or by_name)]
    return Table(["claim", "what is checked", "verdict", "measured"], rows, formulas=True)


def claims(report: Report, *names: str) -> Table:
    """The named claims, or all of them."""
    return _claims(paper_of(report), report.verdicts, names)


def counterexamples(report: Report) -> Table:
    why = paper_of(report).about["why"]
    rows = [[v.name, v.detail, why.get(v.name, "")] for v in report.verdicts if v.verdict == ClaimVerdict.FAILS]
    return Table(["claim", "what was found", "why"], rows, formulas=True)


def experiments(key: Source, *names: str) -> Table:
    """A table of the experiments with these `names`, or of all, in the paper `key`. No lemma is checked for it."""
    return _claims(key, experimented(load(key)), names)


def standings(comparison: Comparison, baseline: str, title: str = "") -> Table:
    """The summary of a `comparison` against the method `baseline`, as a table with this `title`.

    Its figures are marked as fragile.
    """
    rows = []
    for method, costs, higher in zip(comparison.methods, comparison.costs().T, comparison.higher().T):
        ratios = (comparison.ratio(method, baseline, charged) for charged in (False, True))
        shown = ("{} ({} to {})".format(*(loose(each, ".2f") for each in ratio)) for ratio in ratios)
        counts = loose(np.isfinite(costs).sum()), loose(higher.sum())
        rows.append([method, *counts, *(("1", "1") if method == baseline else shown)])
    header = [
        "method",
        f"solved, of {len(comparison.problems)}",
        "ends higher",
        "cost where both solve",
        "with failures charged",
    ]
    return Table(header, rows, title)


def on_run(run: Run, held_to: Iterable[Claim], mark: str = "~") -> Table:
    """The claims' verdicts on a single run. `mark` flags the number of a trial as fragile."""
    findings = [check(claim, [run]) for claim in held_to]
    rows = [
        [
            f.claim.name,
            f.claim.statement,
            f.verdict + (f", first at trial {mark}{f.counterexample.trial}" if f.counterexample else ""),
        ]
        for f in findings
    ]
    return Table(["claim", "what is checked", "on this run"], rows, formulas=True)


def small_print(key: Source) -> Html:
    """What we assumed for the paper `key`, and the slips that we found in it, as folded lists."""
    lists = {
        topic: "".join(f"<li>{typeset(x)}</li>\n" for x in load(key).about[topic])
        for topic in ("assumptions", "errata")
    }
    folds = (
        folded(f"{t.title()} ({items.count('<li>')})", f"<ul>\n{items}</ul>") for t, items in lists.items() if items
    )
    return Html("Assumptions and errata", "".join(folds))

"""A reproduction as a reader sees it: the verdict box, the tables and the scoreboard."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

from ntrlib.checks import Claim, Run, check
from ntrlib.comparison import Comparison
from ntrlib.core.table import Table, typeset
from ntrlib.reproductions import PAPERS
from ntrlib.reproductions.kit.cells import VERDICTS, Cell
from ntrlib.reproductions.kit.paper import Report

KINDS = (*VERDICTS, "fragile")
LEGEND = "A fragile figure, marked ~, moves when gradients change in the last bit, and so between processors."


@dataclass(frozen=True)
class Html:
    name: str
    html: str

    def __repr__(self) -> str:
        return f"<{self.name}>"

    def _repr_html_(self) -> str:
        return f'<div class="mathjax_ignore tex2jax_ignore">\n{self.html}\n</div>'


def _bullets(heading: str, items: Iterable[str]) -> str:
    body = "".join(f"<li>{item}</li>\n" for item in items)
    return f"<p><b>{heading}</b></p>\n<ul>\n{body}</ul>\n" if body else ""


def label(key: str) -> str:
    return f"{key} (a reconstruction)" if PAPERS[key].about.get("reconstruction") else key


def _tallies(report: Report) -> dict[str, list[str]]:
    """For each reading, its cells of each kind. A fragile cell's verdict may vary, so it is counted apart."""

    def tally(cells: list[Cell], kind: str) -> str:
        kinds = ["fragile" if cell.fragile and cell.verdict != "not comparable" else cell.verdict for cell in cells]
        return str(kinds.count(kind))

    groups = {key: [cell for cell in report.cells if cell.method == key] for key in PAPERS[report.key].readings}
    groups = groups or {label(report.key): report.cells}
    return {name: [tally(cells, v) if cells else "–" for v in KINDS] for name, cells in groups.items()}


def scoreboard(reports: Iterable[Report]) -> Table:
    rows = []
    for report in reports:
        verdicts = [each.verdict for each in PAPERS[report.key].claimed(report.verdicts)]
        totals = [
            *map(verdicts.count, ("holds", "fails", "not exercised")),
            len(PAPERS[report.key].about["errata"]),
        ]
        for i, (name, tallies) in enumerate(_tallies(report).items()):
            rows.append([name, *tallies, *(total if i == 0 else "" for total in totals)])
    return Table(["paper", "cells exact", *KINDS[1:], "claims hold", "fail", "untestable", "errata"], rows)


def verdict_box(report: Report) -> Html:
    paper = PAPERS[report.key]
    why, claimed = paper.about["why"], paper.claimed(report.verdicts)
    tables = [
        f"{escape(name)}: " + ", ".join(f"{count} {verdict}" for count, verdict in zip(tallies, KINDS))
        for name, tallies in _tallies(report).items()
    ]
    body = f"<p><b>Verdict on {escape(label(report.key))}</b></p>\n"
    body += _bullets("Table cells", tables if report.cells else ["There is no published table to compare with."])
    for heading, kinds in (
        ("Holds in every run", ["check"]),
        ("Has finite evidence", ["evidence"]),
        ("Confirmed by experiment", ["experiment"]),
    ):
        names = [typeset(v.name) for v in claimed if v.verdict == "holds" and v.kind in kinds]
        body += f"<p><b>{heading}:</b> {'; '.join(names)}.</p>\n" if names else ""
    for heading, verdict in (("Does not come out", "fails"), ("No run can test", "not exercised")):
        found = [v for v in claimed if v.verdict == verdict]
        body += _bullets(heading, (f"<b>{typeset(v.name)}.</b> {typeset(why.get(v.name, v.detail))}" for v in found))
    own = [v for v in report.verdicts if v not in claimed]
    answers = (f"<b>{typeset(v.name)}:</b> {v.verdict}. {typeset(why.get(v.name, ''))}" for v in own)
    body += _bullets("Our own questions, which the paper does not raise", answers)
    style = "border:1px solid #888; border-left:6px solid #0072b2; padding:0.6em 1em; max-width:60em"
    return Html("Verdict box", f'<div style="{style}">\n{body}<p><i>{LEGEND}</i></p>\n</div>')


def claims(report: Report, *names: str) -> Table:
    """The named claims, or all of them."""
    by_name = {verdict.name: verdict for verdict in report.verdicts}
    rows = [
        [v.name, v.statement, v.verdict + " (evidence)" * (v.kind == "evidence"), v.detail]
        for v in (by_name[name] for name in names or by_name)
    ]
    return Table(["claim", "what is checked", "verdict", "measured"], rows, formulas=True)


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


def cell_table(cells: Sequence[Cell], title: str, across: str = "quantity", **only: str) -> Table:
    """Published → ours, with a column for each quantity or method. `only` selects by a field's value."""
    chosen = [c for c in cells if c.ours and all(getattr(c, field) == value for field, value in only.items())]
    rows: dict[tuple[str, int], list[Cell]] = {}
    for cell in chosen:
        rows.setdefault((cell.problem, cell.n), []).append(cell)
    header = ["problem", "n", *dict.fromkeys(getattr(cell, across) for cell in chosen)]
    return Table(header, [[*place, *row] for place, row in rows.items()], f"{title}: published → ours")


def notes(cells: Sequence[Cell]) -> Table:
    """Each distinct note on the cells."""
    places: dict[tuple[str, int, str], dict[str, None]] = {}
    for cell in cells:
        if cell.note and cell.ours:
            places.setdefault((cell.problem, cell.n, cell.note), {})[cell.method] = None
    rows = [[*place, ", ".join(methods)] for place, methods in places.items()]
    return Table(["problem", "n", "note", "methods"], rows, "Notes", loose=True)


def all_cells(reports: Iterable[Report]) -> Table:
    rows = [[report.key, *cell[:-1], "yes" if cell.fragile else "no"] for report in reports for cell in report.cells]
    return Table(["paper", *Cell._fields], rows)


def costs(title: str, *comparisons: Comparison) -> Table:
    """The cost of each run. Several comparisons of the same methods and problems share each cell."""
    first = comparisons[0]
    rows = [
        [problem, *(" / ".join(f"{cost:.0f}" for cost in cell).replace("inf", "–") for cell in zip(*lines))]
        for problem, *lines in zip(first.problems, *(comparison.costs() for comparison in comparisons))
    ]
    return Table(["problem", *first.methods], rows, f"{title} (– is unsolved)", loose=True)


def errata(notebooks: dict[str, str]) -> Html:
    """Each paper's errata, under a link to its notebook."""
    links = {key: f'<a href="{name}">{label(key)}</a>' for key, name in notebooks.items()}
    lists = (_bullets(link, map(typeset, PAPERS[key].about["errata"])) for key, link in links.items())
    return Html("Errata", "".join(lists))


def small_print(key: str) -> Html:
    about = PAPERS[key].about
    lists = (_bullets(topic.title(), map(typeset, about[topic])) for topic in ("assumptions", "errata"))
    return Html("Assumptions and errata", "".join(lists))

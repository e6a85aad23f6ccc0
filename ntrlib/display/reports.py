"""A reproduction as a reader sees it: the verdict box, the tables and the scoreboard."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from ntrlib.checks import Claim, Run, check
from ntrlib.comparison import Comparison
from ntrlib.core.table import Table, typeset
from ntrlib.reproductions import PAPERS
from ntrlib.reproductions.kit.cells import VERDICTS, Cell
from ntrlib.reproductions.kit.paper import Report, Verdict, experimented, loose
from ntrlib.reproductions.kit.record import AGREED, departures

KINDS = (*VERDICTS, "fragile")
HOLDING = {
    "Holds in every run": "check",
    "Has finite evidence": "evidence",
    "Comes out in our experiments": "experiment",
}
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

    fitted = [cell for cell in report.cells if cell.method.endswith("-tables")]
    groups = {label(report.key): [cell for cell in report.cells if cell not in fitted]}
    groups |= {f"{report.key}-tables": fitted} if fitted else {}
    return {name: [tally(cells, v) if cells else "–" for v in KINDS] for name, cells in groups.items()}


def scoreboard(reports: Iterable[Report]) -> Table:
    """Each paper's table figures, and the claims that its authors make of their own algorithm."""
    rows = []
    for report in reports:
        verdicts = [each.verdict for each in PAPERS[report.key].claimed(report.verdicts)]
        holds, fails = verdicts.count("holds"), verdicts.count("fails")
        totals = holds, fails, len(verdicts) - holds - fails, len(PAPERS[report.key].about["errata"])
        for i, (name, (*compared, _, fragile)) in enumerate(_tallies(report).items()):
            rows.append([name, *compared, fragile, *(total if i == 0 else "" for total in totals)])
    figures = "table figures exact", "within 10% or 2", "further off", "moved by rounding"
    return Table(["paper", *figures, "claims that hold", "that fail", "undecided", "slips in our copy"], rows)


def worded(key: str, verdict: Verdict) -> str:
    """The verdict, marked if finite runs can only suggest it, and with the gap that it hangs on."""
    gap = PAPERS[key].about["gaps"].get(verdict.name)
    if verdict.verdict == "inconclusive" and gap:
        return f"inconclusive: {gap}"
    return verdict.verdict + " (evidence)" * (verdict.kind == "evidence" and verdict.verdict == "holds")


def explained(key: str, verdict: Verdict) -> str:
    """Why the verdict is not "holds", with the gap that it hangs on."""
    why, gap = (PAPERS[key].about[topic].get(verdict.name) for topic in ("why", "gaps"))
    if verdict.verdict == "not exercised":
        return f"No run can test it: {verdict.detail}."
    measured = why or (f"Measured: {verdict.detail}." if verdict.detail else "")
    return f"{measured} The gap: {gap}." if gap else measured


def verdict_box(report: Report) -> Html:
    paper = PAPERS[report.key]
    claimed, places = paper.claimed(report.verdicts), paper.about["places"]
    tables = [
        f"{escape(name)}: " + ", ".join(f"{count} {verdict}" for count, verdict in zip(tallies, KINDS))
        for name, tallies in _tallies(report).items()
    ]
    body = f"<p><b>Verdict on {escape(label(report.key))}</b></p>\n"
    body += _bullets("Table cells", tables if report.cells else ["There is no published table to compare with."])
    for heading, kind in HOLDING.items():
        names = [typeset(f"{v.name} ({places[v.name]})") for v in claimed if (v.verdict, v.kind) == ("holds", kind)]
        body += f"<p><b>{heading}:</b> {'; '.join(names)}.</p>\n" if names else ""
    for heading, verdicts in (("Fails as printed", ["fails"]), ("Inconclusive", ["inconclusive", "not exercised"])):
        found = (v for v in claimed if v.verdict in verdicts)
        body += _bullets(
            heading,
            (f"<b>{typeset(v.name)}</b> ({places[v.name]}). {typeset(explained(report.key, v))}" for v in found),
        )
    apart = (
        f"<b>{escape(heading)}.</b> "
        + "; ".join(typeset(f"{v.name}: {v.verdict}") for v in report.verdicts if v.name in names)
        + "."
        for heading, names in paper.about["apart"].items()
    )
    body += _bullets("Not counted as the authors' claims", apart)
    body += "".join(f"<p><i>{escape(line)}</i></p>\n" for line in [*(list(departures(report)) or [AGREED]), LEGEND])
    style = "border:1px solid #888; border-left:6px solid #0072b2; padding:0.6em 1em; max-width:60em"
    return Html("Verdict box", f'<div style="{style}">\n{body}</div>')


def _claims(key: str, verdicts: Iterable[Verdict], names: Sequence[str]) -> Table:
    by_name = {verdict.name: verdict for verdict in verdicts}
    rows = [[v.name, v.statement, worded(key, v), v.detail] for v in (by_name[name] for name in names or by_name)]
    return Table(["claim", "what is checked", "verdict", "measured"], rows, formulas=True)


def claims(report: Report, *names: str) -> Table:
    """The named claims, or all of them."""
    return _claims(report.key, report.verdicts, names)


def experiments(key: str, *names: str) -> Table:
    """The named experiments of a paper, or all of them, without the work of checking its lemmas."""
    return _claims(key, experimented(PAPERS[key]), names)


def standings(comparison: Comparison, baseline: str, title: str = "") -> Table:
    """A comparison's summary, with the figures marked as fragile."""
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
    return Table(["problem", "n", "note", "methods"], rows, "Notes")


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

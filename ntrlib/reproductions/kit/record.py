"""The recorded findings: what each reproduction gave when it was last reviewed.

No table cell or verdict is read from them. They supply the fragile marks and ranges and the hunts' cases,
and reveal a departure.
"""

import json
from collections.abc import Iterator
from math import inf

from ntrlib.checks import hunt
from ntrlib.core.table import Table
from ntrlib.reproductions.kit.cells import Cell, shakes, unshaken
from ntrlib.reproductions.kit.paper import DATA, Paper, Report, assess, read_csv, recorded_cells

AGREED = "All results agree with the recorded findings."
SHAKES = 300
HUNT_RUNS = 600
ERRATIC = 1.5  # a count that spans this factor is at the rounding floor, where it has no upper limit


def departures(report: Report) -> Iterator[str]:
    """One line for each way in which the report differs from the recorded findings."""
    key = report.key
    recorded = {row["claim"]: row["verdict"] for row in read_csv(key, "recorded-claims.csv")}
    found = {verdict.name: verdict for verdict in report.verdicts}
    for name in recorded | found:
        now = found.get(name)
        if now is None or now.verdict != recorded.get(name):
            where = f" on {now.counterexample}" if now and now.counterexample else ""
            yield f"{key}, {name}: recorded {recorded.get(name)}, now {now.verdict if now else None}{where}"

    rows = recorded_cells(key)
    cells = {cell.key: cell for cell in report.cells}
    for place in rows | cells:
        row, cell = rows.get(place), cells.get(place)
        if not (row and cell and agrees(cell, row)):
            before, after = row and (row["published"], row["ours"]), cell and (cell.published, cell.ours)
            yield f"{key}, table {', '.join(place)}: (published, ours) recorded {before}, now {after}"


def agrees(cell: Cell, row: dict[str, str]) -> bool:
    """A stable cell must be as recorded; a fragile count may leave its recorded range by the range's width."""
    if cell.published != row["published"]:
        return False
    if row["fragile"] == "no":
        return (cell.ours, cell.verdict) == (row["ours"], row["verdict"])
    if not row["low"]:
        return True  # not a count: it has no digits to hold
    low, high = int(row["low"]), int(row["high"])
    slack = max(2, high - low)
    return cell.ours.isdigit() and low - slack <= int(cell.ours) <= (inf if high >= ERRATIC * low else high + slack)


def record_cells(paper: Paper, count: int = SHAKES) -> None:
    """Rewrite the recorded cells, with the range of each under `count` last-bit perturbations."""
    rows = []
    versions = list(zip(*(paper.cells(shake) for shake in [unshaken, *shakes(count)])))
    spans = {cell: {cell.ours, *(other.ours for other in others)} for cell, *others in versions}
    # Once one count of a run moves, the run has taken another path, and none of its figures is safe.
    unsteady = {cell[:4] for cell, seen in spans.items() if len(seen) > 1 and cell.ours.isdigit()}
    # A figure may also have been seen to move on another processor. Its mark stays until the figure changes.
    marked = {(place, row["ours"]) for place, row in recorded_cells(paper.key).items() if row["fragile"] == "yes"}
    for cell, seen in spans.items():
        span = [min(seen, key=int), max(seen, key=int)] if all(map(str.isdigit, seen)) else ["", ""]
        fragile = len(seen) > 1 or (cell.ours and cell[:4] in unsteady) or (cell.key, cell.ours) in marked
        rows.append([*cell[:8], "yes" if fragile else "no", *span])
    if rows:
        _write(paper, "cells", Table([*Cell._fields[:8], "fragile", "low", "high"], rows))


def record_hunts(paper: Paper) -> None:
    """Hunt each lemma that short runs can test, and rewrite the cases at which the hunts end."""
    rows = []
    for lemma in paper.lemmas:
        if lemma.kind == "check":
            problem, parameters, steps = hunt(lemma.claim, *paper.family_of(lemma), runs=HUNT_RUNS).case
            rows.append([lemma.claim.name, problem.name, problem.x0.tolist(), json.dumps(parameters), steps])
    _write(paper, "hunts", Table(["claim", "problem", "x0", "parameters", "steps"], rows))


def record_claims(paper: Paper) -> None:
    _write(paper, "claims", Table(["claim", "verdict"], [[v.name, v.verdict] for v in assess(paper).verdicts]))


def record(paper: Paper) -> None:
    """Rewrite all the recorded findings."""
    for step in record_cells, record_hunts, record_claims:
        step(paper)


def _write(paper: Paper, name: str, table: Table) -> None:
    (DATA / "papers" / paper.key / f"recorded-{name}.csv").write_text(table.render("csv"), encoding="utf-8")

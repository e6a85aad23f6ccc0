"""The recorded findings: what each reproduction gave when it was last reviewed.

Nothing shown as our result is read from them. They supply the fragile marks, and they reveal a departure.
"""

from collections.abc import Iterator

from ..table import Table
from .cells import Cell, shakes, unshaken
from .paper import DATA, Paper, Report, assess, read_csv

SHAKES = 60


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

    has_cells = (DATA / "papers" / key / "recorded-cells.csv").exists()
    rows = {tuple(row.values())[:5]: row for row in read_csv(key, "recorded-cells.csv")} if has_cells else {}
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
    return cell.ours.isdigit() and low - slack <= int(cell.ours) <= high + slack


def record(paper: Paper) -> None:
    """Rewrite the recorded findings, with the range of each cell under last-bit perturbations."""
    folder, rows = DATA / "papers" / paper.key, []
    for cell, *shaken in zip(*(paper.cells(shake) for shake in [unshaken, *shakes(SHAKES)])):
        seen = {each.ours for each in [cell, *shaken]}
        span = [min(seen, key=int), max(seen, key=int)] if all(map(str.isdigit, seen)) else ["", ""]
        rows.append([*cell[:8], "yes" if len(seen) > 1 else "no", *span])
    if rows:
        table = Table([*Cell._fields[:8], "fragile", "low", "high"], rows)
        (folder / "recorded-cells.csv").write_text(table.render("csv"), encoding="utf-8")
    table = Table(["claim", "verdict"], [[v.name, v.verdict] for v in assess(paper).verdicts])
    (folder / "recorded-claims.csv").write_text(table.render("csv"), encoding="utf-8")

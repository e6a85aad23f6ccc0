"""Published table figures beside ours."""

from collections.abc import Iterable, Sequence
from html import escape

from ntrlib.comparison.agreement import Agreement
from ntrlib.core.validate import known
from ntrlib.display.reports import Html
from ntrlib.papers.cells import Cell
from ntrlib.papers.folder import Source, load
from ntrlib.papers.paper import Report, table_cells
from ntrlib.tables.table import Table

# Translucent, so that an exact cell is the stronger of the two on a light page and on a dark one.
SHADES = {Agreement.EXACT: "rgba(18,153,111,0.4)", Agreement.NEAR: "rgba(37,133,208,0.18)"}
SNUG = "padding:.15em .4em"
MOST_COLUMNS = 8  # of figures, that fit a notebook on a laptop
KEY = "Published → ours. A figure that stands alone is exact; pale blue is within 10% or 2."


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
    rows = [
        [report.key, *cell[:-2], *("yes" if flag else "no" for flag in cell[-2:])]
        for report in reports
        for cell in report.cells
    ]
    return Table(["paper", *Cell._fields], rows)


def _entry(cell: Cell | None) -> str:
    """A fragile figure is not shaded, since its verdict may differ between processors."""
    if cell is None:
        return "<td></td>"
    exact = cell.verdict == Agreement.EXACT and not cell.fragile
    shade = None if cell.fragile else SHADES.get(cell.verdict)
    text = escape(cell.published if exact else f"{cell.published} → {'~' * cell.fragile}{cell.ours}")
    style = SNUG + f";background-color:{shade}" * bool(shade)
    return f'<td style="{style}">{f"<i>{text}</i>" if cell.fitted else text}</td>'


def _side_by_side(rows: dict[tuple, dict[tuple[str, str], Cell]], groups: dict[str, dict[str, None]]) -> str:
    """One table, with a group of columns for each method."""
    columns = [(method, quantity) for method, quantities in groups.items() for quantity in quantities]
    spans = (f'<th colspan="{len(each)}" style="text-align:center">{escape(m)}</th>' for m, each in groups.items())
    headings = "problem", "n", *(quantity for _, quantity in columns)
    lines = [["<th></th>" * 2, *spans], [f'<th style="{SNUG}">{escape(q)}</th>' for q in headings]]
    for (_, *place), row in rows.items():
        if any(column in row for column in columns):
            names = [f'<td style="{SNUG}">{escape(str(each))}</td>' for each in place]
            lines.append([*names, *(_entry(row.get(column)) for column in columns)])
    body = "\n".join(f"<tr>{''.join(line)}</tr>" for line in lines)
    return f'<div style="overflow-x:auto"><table style="margin-left:0;font-size:12px">\n{body}\n</table></div>'


def published(paper: Source, *methods: str, table: str | int | None = None) -> Html:
    """The published figures of a `paper` beside ours, as HTML.

    There is a group of columns for each of the `methods` named, or for all. `table` picks one of the paper's tables.
    Groups that would not fit side by side go on in a table below.
    """
    cells = [cell for cell in table_cells(load(paper)) if cell.ours]
    for field, names in ("method", methods), ("table", () if table is None else [str(table)]):
        for name in names:
            known(field, name, dict.fromkeys(getattr(cell, field) for cell in cells))
        cells = [cell for cell in cells if not names or getattr(cell, field) in names]
    if not cells:
        return Html("Published table", "<p>There is no published table to compare with.</p>")
    rows: dict[tuple, dict[tuple[str, str], Cell]] = {}
    groups: dict[str, dict[str, None]] = {method: {} for method in methods}
    for cell in cells:
        rows.setdefault(cell[:3], {})[cell.method, cell.quantity] = cell
        groups.setdefault(cell.method, {})[cell.quantity] = None
    tables: list[dict[str, dict[str, None]]] = []
    for method, quantities in groups.items():
        if not tables or sum(map(len, tables[-1].values())) + len(quantities) > MOST_COLUMNS:
            tables.append({})
        tables[-1][method] = quantities
    key = KEY + " A figure after ~ moves with rounding." * any(cell.fragile for cell in cells)
    key += " Italics do not count: they were fitted, or repeat another figure." * any(cell.fitted for cell in cells)
    return Html("Published table", f"<p>{key}</p>" + "".join(_side_by_side(rows, each) for each in tables))

"""A paper's published table beside our counts, which follow the sliders."""

import inspect
from collections import Counter
from collections.abc import Iterator
from functools import partial
from html import escape
from importlib import import_module
from typing import Any

import ipywidgets as w

from ntrlib.core.validate import known
from ntrlib.display.widgets.controls import CONTROLS, MAIN, control, defaults, fold, paper_controls, setting, strip
from ntrlib.display.widgets.panel import OFFLINE
from ntrlib.display.widgets.rows import Rows, page
from ntrlib.reproductions.kit.cells import Cell

WITH_TABLES = ("ye2018", "mo2006", "cui2014")


class LiveTable(w.VBox):
    """`controls` holds the reading and the sliders, and `cells` what has been computed since the last change."""

    def __init__(self, key: str) -> None:
        known("paper with a table", key, WITH_TABLES)
        self.key, self.rows, self._tables = key, Rows(), import_module(f"ntrlib.reproductions.{key}.tables")
        self.cells: list[Cell] = []
        self._shown: dict[int, list[Cell]] = {}  # by row; the older counts stay, dimmed, until they are replaced
        readings = list(self._tables.READINGS)
        reading = control("reading", readings, readings[0]).add_class("ntr-wide")
        self._sliders = {n: c for n, c in paper_controls(key).items() if not isinstance(CONTROLS[key][n][1], list)}
        self.controls = {"reading": reading, **self._sliders}
        rare = strip(*(slider for name, slider in self._sliders.items() if name not in MAIN[key]))
        main = (self._sliders[name] for name in MAIN[key] if name in self._sliders)
        super().__init__([strip(reading, *main, fold("more", rare)), rare, self.rows])
        self._adopt()
        reading.observe(self._adopt, "value")

    def _adopt(self, change: object = None) -> None:
        """Set the sliders to the reading's own values."""
        parameters = inspect.signature(self._tables.READINGS[self.controls["reading"].value]).parameters
        own = {name: parameter.default for name, parameter in parameters.items()}
        if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
            own = defaults(self.key) | own
        for name, slider in self._sliders.items():
            if change:
                slider.unobserve(self.redraw, "value")
            slider.disabled, slider.continuous_update = name not in own, False
            slider.value = own.get(name, slider.value)
            slider.observe(self.redraw, "value")
        self.redraw(change)

    def redraw(self, change: object = None) -> None:
        values = {name: setting(slider) for name, slider in self._sliders.items() if not slider.disabled}
        self.cells = []
        self.rows.begin(
            self._pages(partial(self._tables.READINGS[self.controls["reading"].value], **values)), bool(change)
        )

    def _pages(self, build: Any) -> Iterator[str]:
        for i, row in enumerate(self._tables.ROWS):
            self._shown[i] = [cell for cell in self._tables.row_cells(row, build) if cell.ours]
            self.cells += self._shown[i]
            yield self._page(i + 1)

    def _page(self, finished: int) -> str:
        lines: dict[tuple[str, str, int], dict[tuple[str, str], str]] = {}
        for i, cells in self._shown.items():
            for cell in cells:
                lines.setdefault(cell[:3], {})[cell.method, cell.quantity] = _cell(cell, stale=i >= finished)
        columns = list(dict.fromkeys(column for line in lines.values() for column in line))
        rows = [
            f"<td>{escape(problem)}</td><td>{n}</td>" + "".join(line.get(column, "<td></td>") for column in columns)
            for (_, problem, n), line in lines.items()
        ]
        several = len({method for method, _ in columns}) > 1
        header = [f"{m.removeprefix(self.key + '-')}\n{name[:4]}" if several else name for m, name in columns]
        tally, total = Counter(cell.verdict for cell in self.cells), len(self._tables.ROWS)
        headline = (
            f"Published → ours. Of {len(self.cells) - tally['not comparable']} comparable cells, "
            f'<span class="ntr-exact">{tally["exact"]} are exact</span>, '
            f'<span class="ntr-near">{tally["near"]} are near</span> and {tally["differs"]} differ.'
            + f" Run {finished} of {total}…"
            * (finished < total)
        )
        return page(headline, ["problem", "n", *header], rows)

    def __repr__(self) -> str:
        return f"<Live table: {OFFLINE}>"


def _cell(cell: Cell, stale: bool) -> str:
    kind, note = f"ntr-{cell.verdict.split()[-1]}" + " ntr-waiting" * stale, f"{cell.verdict}. {cell.note}".strip()
    return f'<td class="{kind}" title="{escape(note)}">{escape(cell.published)}→{escape(cell.ours)}</td>'

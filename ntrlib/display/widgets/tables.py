"""A paper's published table beside our counts, which follow the sliders."""

import inspect
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from html import escape
from typing import Any

from traitlets import TraitError

from ntrlib.comparison.agreement import Agreement
from ntrlib.display.widgets.controls import control, fold, mark, reset_button, setting, strip
from ntrlib.display.widgets.panel import OFFLINE, Whole
from ntrlib.display.widgets.rows import Rows, page
from ntrlib.display.widgets.subject import keywords, subject
from ntrlib.papers import load
from ntrlib.papers.cells import Cell
from ntrlib.papers.folder import Source


class LiveTable(Whole):
    """`controls` holds the reading and the sliders, and `cells` what has been computed since the last change."""

    def __init__(self, key: Source) -> None:
        paper = load(key)
        self.key, self.rows, self._tables, shown = paper.key, Rows(), paper.tables, subject(paper)
        self._defaults = keywords(paper.build)
        self.cells: list[Cell] = []
        self._shown: dict[int, list[Cell]] = {}  # by row; the older counts stay, dimmed, until they are replaced
        readings = list(self._tables.readings)
        reading = control("reading", readings, readings[0])
        # Where there are several readings, they make the choices.
        offered = {n: p for n, p in shown.parameters.items() if len(readings) == 1 or isinstance(p.scale, tuple)}
        self._sliders = {name: control(*parameter) for name, parameter in offered.items()}
        self.controls = {**self._sliders, "reading": reading}
        reading.layout.display = None if len(readings) > 1 else "none"
        rare = strip(*(slider for name, slider in self._sliders.items() if name not in shown.main))
        main = (self._sliders[name] for name in shown.main if name in self._sliders)
        self._folds = [fold("more", rare)] if rare.children else []
        super().__init__()
        self.assemble([strip(reading, *main, *self._folds, reset_button(self._reset)), rare, self.rows.drawing])
        self._adopt()
        reading.observe(self._adopt, "value")

    def _reset(self) -> None:
        for button in self._folds:
            button.value = False
        if self.controls["reading"].index:
            self.controls["reading"].index = 0
        else:
            self._adopt("reset")

    def _adopt(self, change: object = None) -> None:
        """Set the sliders to the reading's own values."""
        build = self._tables.readings[self.controls["reading"].value]
        open_ended = any(p.kind is p.VAR_KEYWORD for p in inspect.signature(build).parameters.values())
        own = (self._defaults if open_ended else {}) | keywords(build)
        for name, slider in self._sliders.items():
            if change:
                slider.unobserve(self.redraw, "value")
            with suppress(TraitError, TypeError, ValueError):
                slider.value = value = own.get(name, slider.value)
                mark(slider, value)
            # A value that the control cannot show stays the reading's own.
            slider.disabled, slider.continuous_update = name not in own or slider.value != own[name], False
            slider.observe(self.redraw, "value")
        self.redraw(change)

    def redraw(self, change: object = None) -> None:
        values = {name: setting(slider) for name, slider in self._sliders.items() if not slider.disabled}
        self.cells = []
        self.rows.begin(
            self._pages(partial(self._tables.readings[self.controls["reading"].value], **values)), bool(change)
        )

    def _pages(self, build: Any) -> Iterator[str]:
        build()  # so that a refused value is not blamed on the table's first line
        for i, row in enumerate(self._tables.rows):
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
        header = [f"{m.removeprefix(self.key + '-')}\n{name}" if several else name for m, name in columns]
        tally, total = Counter(cell.verdict for cell in self.cells), len(self._tables.rows)
        fitted = any(hasattr(self._tables.code, name) for name in ("FIT", "fitted"))
        headline = (
            f"Published → ours. Of {len(self.cells) - tally[Agreement.NOT_COMPARABLE]} comparable cells, "
            f"{'fitted ones included, ' * fitted}"
            f'<span class="ntr-exact">{tally[Agreement.EXACT]} are exact</span>, '
            f'<span class="ntr-near">{tally[Agreement.NEAR]} are near</span> and {tally[Agreement.DIFFERS]} differ.'
            + f" Run {finished} of {total}…"
            * (finished < total)
        )
        return page(headline, ["problem", "n", *header], rows)

    def __repr__(self) -> str:
        return f"<Live table: {OFFLINE}>"


def _cell(cell: Cell, stale: bool) -> str:
    kind, note = f"ntr-{cell.verdict.split()[-1]}" + " ntr-waiting" * stale, f"{cell.verdict}. {cell.note}".strip()
    return f'<td class="{kind}" title="{escape(note)}">{escape(cell.published)}→{escape(cell.ours)}</td>'

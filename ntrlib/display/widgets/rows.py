"""A table that fills in, a few rows at a time, with no thread."""

import math
import time
from collections.abc import Iterator
from html import escape
from typing import Any

import traitlets

from ntrlib.display.widgets.panel import Drawn, alert

BATCH = 0.04  # seconds of work between two looks at the controls


class Rows(Drawn):
    """Shows the latest of a series of pages of HTML. A new series cancels the one before."""

    state: Any = traitlets.Dict({"html": "", "serial": 0, "done": True}).tag(sync=True)

    def __init__(self) -> None:
        super().__init__("rows.js")
        self._pages: Iterator[str] = iter(())
        self.on_msg(self._asked)

    def begin(self, pages: Iterator[str], at_once: bool) -> None:
        self._pages = pages
        if at_once:
            self.advance()
        else:
            self._show("<p>Computing…</p>", done=False)

    def advance(self, seconds: float = BATCH) -> None:
        html, done, end = self.state["html"], True, time.perf_counter() + seconds
        try:
            for html in self._pages:  # noqa: B007 (the last page is the one to show)
                if time.perf_counter() >= end:
                    done = False
                    break
        except Exception as error:  # a widget would otherwise swallow it
            html = alert(error)
        self._show(html, done)

    def finish(self) -> str:
        """The last page, for a program that has no browser to ask for it."""
        self.advance(math.inf)
        return self.state["html"]

    def _show(self, html: str, done: bool) -> None:
        self.state = {"html": html, "serial": self.state["serial"] + 1, "done": done}

    def _asked(self, widget: object, message: dict[str, Any], buffers: object) -> None:
        if message.get("after") == self.state["serial"]:  # not an older request, or another view's copy of this one
            self.advance()


def page(headline: str, header: list[str], rows: list[str]) -> str:
    """`headline` and each row's cells are HTML."""
    head = "".join(f"<th>{escape(name)}</th>" for name in header)
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<p role="status">{headline}</p><div><table><tr>{head}</tr>{body}</table></div>'

"""A table of text that stays text in every output format."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Literal, get_args

from tabulate import tabulate

from ntrlib.core.validate import known
from ntrlib.tables.latex import Typesetter
from ntrlib.tables.text import Bold, Printable, escaped, joined, latex, markdown, one_line, to_html

Format = Literal["text", "markdown", "latex", "csv", "html"]
FORMATS = get_args(Format)
IN_A_NAME = r"(?<=[a-z]{2}_)[a-z]{2}"  # as in null_step, which is code and no formula
# What follows _ or ^. The ² of e_k² is no part of it.
SCRIPT = rf"(?!{IN_A_NAME})" + r"(?:\{(.*?)\}|(l\(k\)|\d+\.\d+|[0-9A-Za-zΑ-ω]+))"


def _csv_text(cell: str) -> str:
    """A spreadsheet would run =SUM(...) as a formula; a leading apostrophe keeps it text."""
    return "'" + cell if re.match(r"[=@+-]", cell) and not re.fullmatch(r"[+-]?[\d.]+(e[+-]?\d+)?", cell) else cell


def typeset(text: str) -> str:
    """HTML for plain formulas such as f_{k+1} ≤ f^r_k."""
    html = escape(text)
    for mark, tag in ((r"\^", "sup"), ("_", "sub")):
        html = re.sub(mark + SCRIPT, rf"<{tag}>\1\2</{tag}>", html)
    return html


def _typeset_latex(text: str) -> str:
    def piece(found: re.Match[str]) -> str:
        return rf"\text{'sub' if found[1] == '_' else 'super'}script{{{latex(found[2] or found[3] or '')}}}"

    return re.sub(rf"([_^]){SCRIPT}|.[^_^]*", lambda found: piece(found) if found[1] else latex(found[0]), text)


def _cell(cell: object) -> str:
    text = one_line(cell if isinstance(cell, str) else str(cell))
    return Bold(text) if isinstance(cell, Bold) else text


def _aligned(lines: list[list[str]], escape: Callable[[str], str], bold: str, style: str) -> str:
    header, *rows = [[(bold if isinstance(c, Bold) else "{}").format(escape(c)) for c in line] for line in lines]
    return tabulate(rows, header, style, disable_numparse=True)


@dataclass(frozen=True)
class Table:
    """A `header` and `rows` of cells, under a `title`. It shows itself in a notebook, and `render` gives its text.

    - `loose`: its figures may depend on the processor, and its HTML is marked to say so.
    - `formulas`: its text is our own, and HTML and LaTeX may set the subscripts in it.
    - `keys`: the places of the columns that name a row. In LaTeX, each part of a wide table repeats them.
    - `legend`: what LaTeX prints below it, since a page must explain itself.
    """

    header: Sequence[object]
    rows: Sequence[Sequence[object]]
    title: str = ""
    loose: bool = False
    formulas: bool = False
    keys: Sequence[int] = field(default=(0,), kw_only=True)
    legend: str = field(default="", kw_only=True)

    def render(self, format: Format = "text") -> str:
        """The table in this `format`: "text", "markdown", "latex", "csv" or "html"."""
        known("format", format, FORMATS)
        lines = [[_cell(cell) for cell in row] for row in [self.header, *self.rows]]
        return Printable(getattr(self, f"_{format}")(lines))

    def _csv(self, lines: list[list[str]]) -> str:
        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows(map(_csv_text, line) for line in lines)
        return buffer.getvalue()

    def _text(self, lines: list[list[str]]) -> str:
        return f"{self.title}\n\n" * bool(self.title) + _aligned(lines, str, "{}*", "simple")

    def _markdown(self, lines: list[list[str]]) -> str:
        title = f"**{escaped(self.title, 'markdown')[:]}**\n\n" if self.title else ""
        return title + _aligned(lines, markdown, "**{}**", "github")

    def _latex(self, lines: list[list[str]]) -> str:
        return self._tabulars(lines, (), self.legend)

    def _tabulars(self, lines: list[list[str]], groups: Sequence[tuple[str, int]], below: str) -> str:
        count = max(map(len, lines))
        full = [line + [""] * (count - len(line)) for line in lines]
        text = Typesetter(full, self.keys, groups, _typeset_latex if self.formulas else latex).text()
        if below:
            text += f"\n\\par\\smallskip\\noindent{{\\footnotesize {escaped(below, 'latex')[:]}\\par}}"
        return f"% {escaped(self.title, 'latex')}\n" * bool(self.title) + text

    def _html(self, lines: list[list[str]]) -> str:
        def cell(tag: str, text: str) -> str:
            short = len(text) <= 14 and "~" not in text  # the length of a fragile figure must not show
            style = "text-align:left;padding:.3em .6em" + ";white-space:nowrap" * short
            shown = (typeset if self.formulas else to_html)(text)
            return f'<{tag} style="{style}">{f"<b>{shown}</b>" if isinstance(text, Bold) else shown}</{tag}>'

        def row(tag: str, texts: list[str]) -> str:
            return f"<tr>{''.join(cell(tag, text) for text in texts)}</tr>"

        body = "\n".join([row("th", lines[0]), *(row("td", line) for line in lines[1:])])
        title = f"<p><b>{escape(self.title)}</b></p>\n" if self.title else ""
        mark = " data-loose" * self.loose
        return f'{title}<table{mark} class="mathjax_ignore tex2jax_ignore" style="margin-left:0">\n{body}\n</table>'

    def __str__(self) -> str:
        return str(self.render())

    def __repr__(self) -> str:
        return f"<Table {self.title!r}>"

    def _repr_html_(self) -> str:
        return self.render("html")


@dataclass(frozen=True, repr=False)
class Grouped(Table):
    """A table whose columns come in named groups, with a note below it."""

    groups: Sequence[tuple[str, int]] = ()  # each name, with its number of columns
    note: str = ""

    def _flat(self, lines: list[list[str]]) -> list[list[str]]:
        """For formats with one row of headers: each column bears its group's name."""
        names = [_cell(name) for name, span in self.groups for _ in range(span)]
        return [[joined(filter(None, pair), " ") for pair in zip(names, lines[0])], *lines[1:]]

    def _noted(self, table: str, format: str, pattern: str = "\n\n{}") -> str:
        return table + pattern.format(escaped(self.note, format)[:]) * bool(self.note)

    def _csv(self, lines: list[list[str]]) -> str:
        return super()._csv(self._flat(lines))

    def _text(self, lines: list[list[str]]) -> str:
        names = [_cell(name) * (i == 0) for name, span in self.groups for i in range(span)]
        return self._noted(super()._text([[f"{a}\n{b}" for a, b in zip(names, lines[0])], *lines[1:]]), "text")

    def _markdown(self, lines: list[list[str]]) -> str:
        return self._noted(super()._markdown(self._flat(lines)), "markdown")

    def _latex(self, lines: list[list[str]]) -> str:
        groups = [(_cell(name), span) for name, span in self.groups]
        return self._tabulars(lines, groups, f"{self.note} {self.legend}".strip())

    def _html(self, lines: list[list[str]]) -> str:
        names = "".join(
            f'<th colspan="{span}" style="text-align:left">{to_html(name)}</th>' for name, span in self.groups
        )
        return self._noted(super()._html(lines).replace("<tr>", f"<tr>{names}</tr>\n<tr>", 1), "html", "\n<p>{}</p>")

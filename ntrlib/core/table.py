"""A table of text that stays text in every output format."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from tabulate import tabulate

from ntrlib.core.validate import known

FORMATS = ("text", "markdown", "latex", "csv", "html")
LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "*": "{*}",
}  # fmt: skip


def _csv_text(cell: str) -> str:
    """A spreadsheet would run =SUM(...) as a formula; a leading apostrophe keeps it text."""
    return "'" + cell if re.match(r"[=@+-]", cell) and not re.fullmatch(r"[+-]?[\d.]+(e[+-]?\d+)?", cell) else cell


def typeset(text: str) -> str:
    """HTML for plain formulas such as f_{k+1} ≤ f^r_k."""
    html = escape(text)
    for mark, tag in ((r"\^", "sup"), ("_", "sub")):
        html = re.sub(mark + r"(?:\{(.*?)\}|(l\(k\)|[^\W_]+))", rf"<{tag}>\1\2</{tag}>", html)
    return html


@dataclass(frozen=True)
class Table:
    header: Sequence[object]
    rows: Sequence[Sequence[object]]
    title: str = ""
    loose: bool = False  # its figures may depend on the processor, and its HTML is marked to say so
    formulas: bool = False  # its text is our own, and HTML may set the subscripts in it

    def render(self, format: str = "text") -> str:
        known("format", format, FORMATS)
        lines = [[" ".join(str(cell).split()) for cell in row] for row in [self.header, *self.rows]]
        if format == "csv":
            buffer = io.StringIO()
            csv.writer(buffer, lineterminator="\n").writerows(map(_csv_text, line) for line in lines)
            return buffer.getvalue()
        if format == "html":
            return self._html(lines)
        if format == "latex":
            lines = [[cell.translate(str.maketrans(LATEX)) for cell in line] for line in lines]
        if format == "markdown":
            lines = [[re.sub(r"([\\|*_`<\[$~])", r"\\\1", cell) for cell in line] for line in lines]
        style, title = {
            "text": ("simple", f"{self.title}\n\n"),
            "markdown": ("github", f"**{self.title}**\n\n"),
            "latex": ("latex_raw", f"% {self.title}\n"),
        }[format]
        return (title if self.title else "") + tabulate(lines[1:], lines[0], style, disable_numparse=True)

    def _html(self, lines: list[list[str]]) -> str:
        def cell(tag: str, text: str) -> str:
            short = len(text) <= 14 and "~" not in text  # the length of a fragile figure must not show
            style = "text-align:left;padding:.3em .6em" + ";white-space:nowrap" * short
            return f'<{tag} style="{style}">{(typeset if self.formulas else escape)(text)}</{tag}>'

        def row(tag: str, texts: list[str]) -> str:
            return f"<tr>{''.join(cell(tag, text) for text in texts)}</tr>"

        body = "\n".join([row("th", lines[0]), *(row("td", line) for line in lines[1:])])
        title = f"<p><b>{escape(self.title)}</b></p>\n" if self.title else ""
        mark = " data-loose" * self.loose
        return f'{title}<table{mark} class="mathjax_ignore tex2jax_ignore" style="margin-left:0">\n{body}\n</table>'

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"<Table {self.title!r}>"

    def _repr_html_(self) -> str:
        return self.render("html")

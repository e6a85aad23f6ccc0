"""A table of text that stays text in every output format."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import accumulate, zip_longest
from math import ceil
from typing import Literal, get_args

from tabulate import tabulate

from ntrlib.core.validate import known
from ntrlib.tables.text import Printable, escaped, latex, markdown

Format = Literal["text", "markdown", "latex", "csv", "html"]
FORMATS = get_args(Format)
# LaTeX is set for the article class, in characters of its usual type across the page and lines down it.
PAGE_WIDTH, PAGE_LINES = 65, 40
SIZES = (("", 1.0), (r"\footnotesize", 1.2), (r"\scriptsize", 1.35), (r"\tiny", 1.5))  # and how much more each fits
SCRIPT = r"(?:\{(.*?)\}|(l\(k\)|\d+\.\d+|[0-9A-Za-zΑ-ω]+))"  # what follows _ or ^; the ² of e_k² is no part of it
PROSE, NARROWEST = 32, 16  # a column with cells longer than the first may be wrapped, as far as the second


class Bold(str):
    """A cell that stands out: in plain text, by a star."""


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
    text = " ".join((cell if isinstance(cell, str) else str(cell)).split())
    return Bold(text) if isinstance(cell, Bold) else text


def _width(text: str) -> float:
    """In print, where capitals and the letters m and w are broader than the rest."""
    return len(text) + 0.4 * len(re.findall("[A-Zmw]", text))


def _narrowest(column: Sequence[str]) -> float:
    """A header may break between its words, and so may prose. Other cells stay whole."""
    header, *cells = column
    is_prose = any(len(cell) > PROSE for cell in cells)
    pieces = " ".join(column).split() if is_prose else [*header.split(), *cells]
    return max(NARROWEST * is_prose, max(map(_width, pieces), default=0))


def _aligned(lines: list[list[str]], escape: Callable[[str], str], bold: str, style: str) -> str:
    header, *rows = [[(bold if isinstance(c, Bold) else "{}").format(escape(c)) for c in line] for line in lines]
    return tabulate(rows, header, style, disable_numparse=True)


@dataclass(frozen=True)
class Table:
    """A `header` and `rows` of cells, under a `title`. It shows itself in a notebook, and `render` gives its text.

    - `loose`: its figures may depend on the processor, and its HTML is marked to say so.
    - `formulas`: its text is our own, and HTML and LaTeX may set the subscripts in it.
    """

    header: Sequence[object]
    rows: Sequence[Sequence[object]]
    title: str = ""
    loose: bool = False
    formulas: bool = False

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

    def _latex(self, lines: list[list[str]], above: Sequence[str] = (), align: Sequence[str] = ()) -> str:
        """It needs no package. A long table is several, each with the header, so that pages can break between them."""
        columns = list(zip_longest(*lines, fillvalue=""))
        widths, gaps = [max(map(_width, column)) for column in columns], len(columns) * 1.3
        crowded = sum(widths) + 2 * gaps > PAGE_WIDTH
        sides = align or "l" * len(columns)
        least = [_narrowest(c) if side == "l" else width for c, side, width in zip(columns, sides, widths)]
        size, scale = next((each for each in SIZES[crowded:] if sum(least) + gaps <= PAGE_WIDTH * each[1]), SIZES[-1])
        room, wanted = max(PAGE_WIDTH * scale - gaps - sum(least), 0), sum(widths) - sum(least)
        allowed = (
            [low + (width - low) * room / wanted for low, width in zip(least, widths)] if wanted > room else widths
        )
        spec = "".join(
            f"p{{{most / PAGE_WIDTH / scale:.3f}\\linewidth}}" if most < width else side
            for most, width, side in zip(allowed, widths, sides)
        )
        escape = _typeset_latex if self.formulas else latex
        head, *body = _aligned(lines, escape, r"\textbf{{{}}}", "latex_raw").splitlines()[2:-2]
        pages: list[list[str]] = [[]]
        used = 0
        for row, line in zip(body[1:], lines[1:]):
            height = max(ceil(1.15 * len(cell) / most) if len(cell) > most else 1 for cell, most in zip(line, allowed))
            if used and used + height > PAGE_LINES:
                pages, used = [*pages, []], 0
            pages[-1].append(row)
            used += height
        opening = [rf"\begin{{tabular}}{{{spec}}}", r"\hline", *above, head, r"\hline"]
        text = "\n\\par\\medskip\\noindent\n".join(
            "\n".join([*opening, *page, r"\hline", r"\end{tabular}"]) for page in pages
        )
        if crowded or pages[1:]:
            text = "{" + size + r"\setlength{\tabcolsep}{2.5pt}" * crowded + f"\\noindent\n{text}\\par}}"
        return f"% {escaped(self.title, 'latex')}\n" * bool(self.title) + text

    def _html(self, lines: list[list[str]]) -> str:
        def cell(tag: str, text: str) -> str:
            short = len(text) <= 14 and "~" not in text  # the length of a fragile figure must not show
            style = "text-align:left;padding:.3em .6em" + ";white-space:nowrap" * short
            shown = (typeset if self.formulas else escape)(text)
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
        return [[f"{name} {column}".strip() for name, column in zip(names, lines[0])], *lines[1:]]

    def _noted(self, table: str, format: str, pattern: str = "\n\n{}") -> str:
        return table + pattern.format(escaped(self.note, format)[:]) * bool(self.note)

    def _csv(self, lines: list[list[str]]) -> str:
        return super()._csv(self._flat(lines))

    def _text(self, lines: list[list[str]]) -> str:
        names = [_cell(name) * (i == 0) for name, span in self.groups for i in range(span)]
        return self._noted(super()._text([[f"{a}\n{b}" for a, b in zip(names, lines[0])], *lines[1:]]), "text")

    def _markdown(self, lines: list[list[str]]) -> str:
        return self._noted(super()._markdown(self._flat(lines)), "markdown")

    def _latex(self, lines: list[list[str]], above: Sequence[str] = (), align: Sequence[str] = ()) -> str:
        names = " & ".join(
            rf"\multicolumn{{{span}}}{{{'|' * bool(name)}c}}{{{latex(_cell(name))}}}" for name, span in self.groups
        )
        sides = ["l", *"r" * (len(self.header) - 1)]
        for start in accumulate(span for _, span in self.groups[:-1]):
            sides[start] = "|r"
        table = super()._latex(lines, [names + r" \\"], sides)
        return self._noted(table, "latex", "\n\\par\\smallskip\\noindent{{\\footnotesize {}\\par}}")

    def _html(self, lines: list[list[str]]) -> str:
        names = "".join(
            f'<th colspan="{span}" style="text-align:left">{escape(name)}</th>' for name, span in self.groups
        )
        return self._noted(super()._html(lines).replace("<tr>", f"<tr>{names}</tr>\n<tr>", 1), "html", "\n<p>{}</p>")

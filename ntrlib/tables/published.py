"""Reads a published table as it was pasted from a PDF or saved by a spreadsheet. See docs/tables.md."""

import codecs
import csv
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ntrlib.tables.printed import Column, decimal_marks, failed, figure_like

__all__ = ["Row", "Sheet", "Skipped", "failed", "read"]

MAX_BYTES, MAX_LINES, MAX_COLUMNS, MAX_CELLS, MAX_LINE_LENGTH = 1_000_000, 10_000, 200, 50_000, 4_000
PROBLEM = ("problem", "problems", "test problem", "problem name", "prob", "test function", "name", "function")
SIZE = ("n", "dim", "dimension", "size")
NOTE = re.compile(
    r"[#%]|[*†‡]+ |(notes?|source|table|page|totals?|sum|average|mean)\b ?([:.(0-9]|$)"
    r"|(f|[-–—−]|>[0-9]+)( ?[:=] | means | denotes | indicates )",
    re.IGNORECASE,
)
RULE = re.compile(r"[-=_+|:─━ ]*|\\(hline|(top|mid|bottom)rule)")
# Where spaces separate the cells, these do not: 38 / 47, 3.2 × 10^-7, 3.2 (-7), 3.2 E-7, > 500.
INNER_SPACE = re.compile(r" ?([/×·⋅^]) ?|(?<=\d) ([x*]) ?(?=10)|(?<=\d) (?=\([-−–+]\d+\)|[eE][-−–+]\d)|(>) ")

Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Row:
    line: int
    cells: dict[str, str]


class Skipped(NamedTuple):
    """A line that has text but is no row: a title, a footnote, a total or a repeated header."""

    line: int
    text: str


@dataclass(frozen=True)
class Sheet:
    header: list[str]
    rows: list[Row]
    skipped: list[Skipped]


class _Unreadable(Exception):
    """Raised with the line, or None for the whole file, and what is wrong there."""


def read(path: str | os.PathLike[str]) -> Sheet:
    """The table in a text file. Raises ValueError, with the line and the fix, wherever it would have to guess."""
    try:
        with open(path, "rb") as file:
            lines = _lines(file.read(MAX_BYTES + 1))
        (start, header), *body = _cells(lines)
        rows = _rows(header, body)
        if not rows:
            raise _Unreadable(start, "no row of figures follows this header; put one problem on each line below it")
        columns = _columns(start, header, rows, commas=lines[start - 1].count(",") >= len(header) - 1)
    except _Unreadable as error:
        line, reason = error.args
        raise ValueError(f"{os.fspath(path)}{f', line {line}' if line else ''}: {reason}") from None
    numbers = [number for number, _ in rows]
    used = {start, *numbers}
    return Sheet(
        list(columns),
        [Row(number, dict(zip(columns, cells))) for number, cells in zip(numbers, zip(*columns.values()))],
        [
            Skipped(number, text.strip())
            for number, text in enumerate(lines, 1)
            if number not in used and not RULE.fullmatch(text.strip(' \t,;"'))
        ],
    )


def _lines(data: bytes) -> list[str]:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise _Unreadable(None, "this is a workbook or a PDF, not text; save the table as CSV, or paste it as text")
    if len(data) > MAX_BYTES:
        raise _Unreadable(None, f"a table may have {MAX_BYTES:,} bytes at most; split it into several")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if wide else ["utf-8-sig", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        text = re.sub(r"[\ufeff\u200b\f]|\x1a$", "", text)  # a PDF's page break, and marks of no width
        if not re.search(r"[\x00-\x08\x0e-\x1f]", text):
            break
    else:
        raise _Unreadable(None, "this is not text in UTF-8, UTF-16 or cp1252; save the table as CSV in UTF-8")
    text = re.sub(r"(?<=\d)[\u2009\u202f](?=\d{3}(?!\d))", "’", text)  # a thin space groups digits
    lines = re.split(r"\r*\n|\r", re.sub(r"[^\S\t\r\n]", " ", text))
    if len(lines) - (not lines[-1]) > MAX_LINES:
        raise _Unreadable(None, f"a table may have {MAX_LINES:,} lines at most; split it into several")
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE_LENGTH:
            raise _Unreadable(number, f"a line may have {MAX_LINE_LENGTH:,} characters at most; put one row on each")
    return lines


def _find(names: tuple[str, ...], header: list[str]) -> int | None:
    """The column that has the first of these names, in lower case if there is a choice."""
    for name in names:
        for spelt in (header, [cell.casefold().rstrip(".:") for cell in header]):
            if name in spelt:
                return spelt.index(name)
    return None


def _cells(lines: list[str]) -> list[Line]:
    """The header and the lines below it, cut into cells by whatever separates those of the header."""
    headers = [
        (sum(map(bool, cells)), -index, separator)
        for index, line in enumerate(lines)
        if re.search("prob|name|function", line, re.IGNORECASE)
        for separator in "\t;,|&"
        if separator in line and _find(PROBLEM, cells := _split(line, separator, None)) is not None
    ]
    width, index, separator = max(headers, default=(0, 0, ""))  # the first of the widest: a title may have a comma
    if width < 2:
        return _spaced(lines)
    return [(number, _split(line, separator, number)) for number, line in enumerate(lines, 1) if number > -index]


def _split(line: str, separator: str, number: int | None) -> list[str]:
    if separator == "&":
        line = re.sub(r"\\\\.*|\\hline|\\(top|mid|bottom)rule|\$|\\[,!]", "", line)
        line = re.sub(r"\\(?:text|math)(?:bf|it|rm|tt)\{([^{}]*)\}", r"\1", re.sub(r"\\times|\\cdot", "×", line))
        cells = [re.sub(r"\\([_&%#])", r"\1", cell) for cell in re.split(r"(?<!\\)&", line)]
    elif separator == "|":
        cells = [] if RULE.fullmatch(line) else re.split(r"(?<!\\)\|", line.strip().removeprefix("|"))
        cells = [re.sub(r"^\s*\*\*(.*)\*\*\s*$", r"\1", cell).replace(r"\|", "|") for cell in cells]
    else:
        cells = next(csv.reader([line + "\n"], delimiter=separator, skipinitialspace=True), [])
        if number and cells and cells[-1].endswith("\n"):
            raise _Unreadable(number, f"the quote before {cells[-1].strip()!r} is not closed; keep a cell on one line")
    return [" ".join(cell.split()) for cell in cells]


def _spaced(lines: list[str]) -> list[Line]:
    """As `_cells`, where only spaces separate: the words that a row has too many belong to the problem's name."""
    filled = [(number, line) for number, line in enumerate(lines, 1) if not RULE.fullmatch(line.strip())]
    words = [(number, _words(line)) for number, line in filled]
    starts = [
        (not _has_figures(below), index)
        for index, ((_, header), (_, below)) in enumerate(pairwise([*words, (0, [])]))
        if _find(PROBLEM, header) is not None and len(header) > 1 and not NOTE.match(" ".join(header).lstrip("#"))
    ]
    if not starts:
        raise _Unreadable(None, "no header was found; above the rows, put a line such as 'problem, n, nit, nfev'")
    index = min(starts)[1]
    (start, header), *body = words[index:]
    aligned = [(number, re.split(r"\s{2,}|\t", line.strip())) for number, line in filled[index:]]
    widths = {len(cells) for (_, cells), (_, row) in zip(aligned[1:], body) if _has_figures(row)}
    if widths == {len(aligned[0][1])} != {1} and _find(PROBLEM, aligned[0][1]) is not None:
        return aligned
    try:
        return [(start, header), *_named(header, body)]
    except _Unreadable:
        joined: list[str] = []  # perhaps a word is no column, but a method's name, as in NTR nit/nf/ng
        for word in header:
            if "/" in word and joined and "/" not in joined[-1] and _find(PROBLEM + SIZE, joined[-1:]) is None:
                word = f"{joined.pop()} {word}"
            joined.append(word)
        return [(start, joined), *_named(joined, [line for line in body if line[1] != header])]


def _words(line: str) -> list[str]:
    line = INNER_SPACE.sub(lambda found: "".join(filter(None, found.groups())), " ".join(line.split()))
    words = re.findall(r'"[^"]*"|(?i:test problem|test function|problem name)(?!\S)|\S+', line)
    return [word.strip('"') for word in words]


def _has_figures(words: list[str]) -> bool:
    """Whether these words are a row, and not prose."""
    if _find(PROBLEM, words) is not None and not any(word[:1].isdigit() for word in words):
        return False  # in a header, F is no failure
    figures = [figure_like(word) for word in words[1:]]
    return any(figures) and (figures[-1] or 2 * sum(figures) >= len(figures)) and not NOTE.match(" ".join(words))


def _named(header: list[str], body: list[Line]) -> Iterator[Line]:
    """The rows among lines of words, each with its problem's name in one cell."""
    at, size = _find(PROBLEM, header) or 0, _find(SIZE, header)
    for number, words in body:
        if not _has_figures(words):
            if len(words) >= len(header) and words[at] == header[at]:
                yield number, words  # a header again, which `_rows` judges
            continue
        end = at + 1 + len(words) - len(header)
        name = words[at:end]
        cells = [*words[:at], " ".join(name), *words[end:]]
        figures = [word for word in name[1:] if figure_like(word) and not re.fullmatch(r"\d-?[A-Za-z]+", word)]
        if (
            end <= at
            or not re.fullmatch(r"\d{0,3}", " ".join(figures))  # Penalty 1 is a name; Penalty 1 100 is not
            or (size is not None and not figure_like(cells[size]))
            or any(("/" in cell) > ("/" in title) for cell, title in zip(cells, header) if figure_like(cell))
        ):
            raise _Unreadable(
                number,
                f"{' '.join(words)!r} does not fit the {len(header)} columns {header}; "
                "give each column one figure, or separate the cells by semicolons",
            )
        yield number, cells


def _rows(header: list[str], body: list[Line]) -> list[Line]:
    """The lines that are rows, each as wide as the header."""
    rows, at = [], _find(PROBLEM, header) or 0
    width = max(index for index, name in enumerate(header, 1) if name)
    titles = [name.casefold() for name in header if name]
    for number, cells in body:
        filled = [cell for cell in cells if cell]
        if len(filled) < 2 or NOTE.match(filled[0]) or [cell.casefold() for cell in filled] == titles:
            continue
        if _find(PROBLEM, cells[at : at + 1]) is not None:
            raise _Unreadable(number, f"{filled} is a second, different header; give each table its own file")
        if len(cells) < width and not any(map(figure_like, filled[1:])):
            continue  # prose
        if not any(cells[at : at + 1]) and not any(figure_like(cell) and cell.strip("-") for cell in filled):
            continue  # units
        if len(cells) < width or any(cells[width:]):
            raise _Unreadable(
                number,
                f"{cells} has {len(cells)} cells, but the header has {width}; give each column one cell, "
                "quote a cell that holds the separator, and start a comment with #",
            )
        rows.append((number, cells[:width]))
    return rows


def _columns(start: int, header: list[str], rows: list[Line], commas: bool) -> dict[str, list[str]]:
    """Each column's cells in canonical text, by its name."""
    names = {_find(SIZE, header): "n", _find(PROBLEM, header): "problem"}
    numbers = [number for number, _ in rows]
    columns: dict[str, list[str]] = {}
    for index, typed in enumerate(zip(*(cells for _, cells in rows))):
        if not header[index]:
            if any(typed):
                raise _Unreadable(start, f"column {index + 1} holds {max(typed)!r} but has no name; name it")
            continue
        for name, cells in _unpacked(names.get(index, header[index]), numbers, list(typed)):
            if name in columns:
                raise _Unreadable(start, f"two columns are called {name!r}; add each one's method, as in 'NTR nit'")
            columns[name] = cells
        if len(columns) > min(MAX_COLUMNS, MAX_CELLS // len(rows)):
            raise _Unreadable(
                start, f"a table may have {MAX_CELLS:,} cells and {MAX_COLUMNS} columns at most; split it"
            )
    figures = {name: cells for name, cells in columns.items() if name != "problem"}
    marks = decimal_marks(cell for cells in figures.values() for cell in cells)
    for name, cells in figures.items():
        column = Column(name, cells, marks, commas)
        for index, cell in enumerate(cells):
            try:
                cells[index] = column.spell(cell)
            except ValueError as error:
                raise _Unreadable(numbers[index], f"{cell!r} under {name!r} {error}") from None
    return columns


def _unpacked(name: str, numbers: list[int], cells: list[str]) -> list[tuple[str, list[str]]]:
    """A column such as 'NTR nit/nf/ng' as three. Any other, such as 'time/s', stays one."""
    packed = re.fullmatch(r"([^/]*[ (])?([^ /()]+(?:/[^/]+?)+)(?(1)\)?)", re.sub(" ?/ ?", "/", name))
    if not packed or (not any("/" in cell for cell in cells) and any(re.match(r"[0-9]", cell) for cell in cells)):
        return [(name, cells)]
    prefix, titles = (packed[1] or "").strip("( :"), packed[2].split("/")
    if packed[2].count("(") > packed[2].count(")"):
        titles[-1] += ")"
    rows = []
    for number, cell in zip(numbers, cells):
        parts = [part.strip() for part in cell.split("/")]
        if len(parts) == 1 and not cell[:1].isdigit():  # one mark for the whole run
            parts *= len(titles)
        if len(parts) != len(titles):
            raise _Unreadable(number, f"{cell!r} under {name!r} needs {len(titles)} figures; separate them by /")
        rows.append(parts)
    return [(f"{prefix} {title}".strip(), list(parts)) for title, parts in zip(titles, zip(*rows))]

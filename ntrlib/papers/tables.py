"""A paper's published tables, and the runs that regenerate them."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ntrlib import problems
from ntrlib.checks import Run, run
from ntrlib.comparison.agreement import Agreement, judge
from ntrlib.named import resolve
from ntrlib.papers.cells import Cell, Entry, Shake, unshaken
from ntrlib.problems import Problem
from ntrlib.solver.method import Method
from ntrlib.tables import published

SUFFIXES = (".csv", ".tsv", ".txt")
MAX_SIZE, MAX_ERRORS = 1_000_000, 10
IGNORE, FAILED, FIT = "ignore", "failed", "-tables"
# What we count, and the headings under which papers print it.
HEADINGS = {
    "nit": "it iter iters iteration iterations itr ni niter k",
    "ntrial": "trials",
    "nfev": "nf fev feval fevals nfe nfeval evaluations",
    "njev": "ng gev geval gevals nge ngev ngeval gradients",
    "f": "fv fval fx fmin fopt value",
    "gnorm": "g gx normg",
    "cpu": "time tcpu cputime cpus times sec seconds",
    IGNORE: "no number",
}
QUANTITIES = {word: quantity for quantity, words in HEADINGS.items() for word in (quantity, *words.split())}


def _bare(name: str) -> str:
    """A name without its case, accents, spaces or punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold())) or name


def _lookup(kind: str, name: str, choices: Mapping[str, Any], advice: str) -> Any:
    spellings = {_bare(choice): choice for choice in choices}
    if name in choices or _bare(name) in spellings:
        return choices[name if name in choices else spellings[_bare(name)]]
    alike = (spellings[each] for each in get_close_matches(_bare(name), spellings, cutoff=0.5))
    words = {_bare(word) for word in re.findall(r"\w{3,}", name)}
    sharing = (choice for choice in choices if words & set(map(_bare, re.findall(r"\w+", choice))))
    nearest = list(dict.fromkeys([*sharing, *alike]))[:6] or list(choices)[:8]
    raise ValueError(f"unknown {kind} {name!r}; the nearest are {', '.join(map(repr, nearest))}. {advice}")


def _figures(solved: Run) -> dict[str, Any]:
    r = solved.result
    found = {"nit": r.nit, "ntrial": r.ntrial, "nfev": r.nfev, "njev": r.njev, "f": r.fun}
    found = found | {"gnorm": float(r.jac @ r.jac) ** 0.5}
    failure = Entry(FAILED, f"ours stops with {r.status.name}")
    return (found if r.success else dict.fromkeys(found, failure)) | {
        "cpu": Entry("", "a time on the authors' machine")
    }


def _compared(printed: str, value: Any) -> tuple[str, Agreement]:
    """Our figure as the paper would print it, and how the two agree. A real number is near within 10%."""
    if published.failed(printed):
        beyond = printed[0] == ">" and not isinstance(value, str) and value > float(printed[1:])
        ours = f"{value:.3g}" if isinstance(value, float) else str(value)
        return ours, Agreement.EXACT if value == FAILED or beyond else Agreement.DIFFERS
    if not (number := re.fullmatch(r"[+-]?(\d*\.?(\d*))(e[+-]?\d+)?", printed)) and not isinstance(value, str):
        raise ValueError(f"{printed!r} is neither a number nor a mark of failure")
    if not (isinstance(value, float) and number):
        return str(value), judge(printed, str(value))
    digits = len(number[1].replace(".", "").lstrip("0")) or 1
    ours = f"{value:.{digits - 1}e}" if number[3] else f"{value:.{len(number[2])}f}"
    near = abs(value - float(printed)) <= 0.1 * abs(float(printed))
    return ours, Agreement.EXACT if float(ours) == float(printed) else Agreement.NEAR if near else Agreement.DIFFERS


class Row(NamedTuple):
    """One run of a published table. `cells` is all of its line, with "table" and "method" among the keys."""

    where: str
    problem: Problem
    cells: dict[str, str]
    published: dict[str, str]  # by heading, less the method's name


class Tables:
    """The files table*.csv of a folder, read with `paper.toml`'s names and the optional hooks of `method.py`."""

    def __init__(self, folder: Path, about: dict[str, Any], code: ModuleType, build: Callable[..., Method]) -> None:
        self.about, self.code, self.build = about, code, build
        self.methods: dict[str, Any] = {about["method"]: lambda build: build(), **getattr(code, "RIVALS", {})}
        self.readings: dict[str, Callable[..., Method]] = getattr(code, "READINGS", {"as printed": build})
        self.columns = {_bare(heading): quantity for heading, quantity in about["columns"].items()}
        found = [path for path in folder.iterdir() if path.name.lower().startswith("table") and path.suffix != ".py"]
        self.files = sorted((p for p in found if p.suffix.lower() in SUFFIXES), key=lambda p: (len(p.stem), p.stem))
        strays = {*found, *folder.glob("*.[cCtT][sS][vV]")} - {*self.files, *folder.glob("recorded-*.csv")}
        self._strays = [f"{path.name} is not read: name a table like table2.csv" for path in sorted(strays)]

    @cached_property
    def _sheets(self) -> dict[Path, published.Sheet]:
        return {path: published.read(path) for path in self.files}

    @property
    def remarks(self) -> list[str]:
        """What the folder holds and the comparison leaves out."""
        remarks = list(self._strays)
        for path, sheet in self._sheets.items():
            remarks += [
                f"{path.name}, line {line}, is skipped, as a title or a note: {text}" for line, text in sheet.skipped
            ]
            remarks += [f"{path.name}: the column {h!r} is not compared" for h in sheet.header if self._ignored(h)]
        return remarks

    def _ignored(self, heading: str) -> bool:
        return heading == "#" or self.columns.get(_bare(heading), QUANTITIES.get(_bare(heading))) == IGNORE

    def _split(self, heading: str) -> tuple[str, str]:
        """The method that a heading such as "NTR nfev" names, if any, and the rest."""
        for name in sorted(self.methods, key=len, reverse=True):
            word = re.escape(name)
            if found := re.fullmatch(rf"{word}[\W_]+(.+)|(.+?)[\W_]+{word}\W*|({word})", heading, re.I):
                return name, found[found.lastindex or 0]
        return "", heading

    def _problem(self, cells: dict[str, str]) -> Problem:
        size = cells.get("n", "")
        if re.fullmatch(r"[\d.]+e\+\d+", size) and float(size).is_integer():  # printed as 10⁴
            cells["n"] = size = f"{float(size):.0f}"
        if size and not (size.isdecimal() and 0 < int(size) <= MAX_SIZE):
            raise ValueError(f"n must be a whole number from 1 to {MAX_SIZE:,}, not {size!r}")
        if not cells["problem"]:
            raise ValueError("the problem's name is missing")
        if own := getattr(self.code, "problem", lambda row: None)(cells):
            return own
        advice = "Give its name under [problems] in paper.toml, or return it from problem(row) in method.py"
        name = _lookup("problem", cells["problem"], {n: n for n in problems.NAMES} | self.about["problems"], advice)
        return problems.get(name, int(size) if size else None)

    def _rows(self, table: str, where: str, cells: dict[str, str]) -> Iterator[Row]:
        cells = {"method" if _bare(h) in ("method", "algorithm", "solver") else h: text for h, text in cells.items()}
        advice = "Set method in paper.toml to the paper's own, and put the others in RIVALS in method.py"
        named = _lookup("method", cells.get("method", self.about["method"]), {m: m for m in self.methods}, advice)
        groups: dict[str, dict[str, str]] = {}
        for heading in (h for h in cells if h not in ("problem", "n", "method") and not self._ignored(h)):
            method, rest = self._split(heading)
            groups.setdefault(method or named, {})[rest] = cells[heading]
        if not groups:
            raise ValueError("the table has no column of figures")
        problem = self._problem(cells)
        for method, figures in groups.items():
            yield Row(where, problem, cells | {"table": table, "method": method}, figures)

    @cached_property
    def rows(self) -> list[Row]:
        found: dict[tuple, Row] = {}
        errors: dict[str, str] = {}  # each distinct one, with its first place
        for path, sheet in self._sheets.items():
            name = ""
            for line in sheet.rows:
                name = line.cells["problem"] or name  # papers print a name once for all its sizes
                table, where = path.stem[len("table") :].strip(" _-") or "1", f"{path.name}, line {line.line}"
                try:
                    for row in self._rows(table, where, line.cells | {"problem": name}):
                        first = found.setdefault((table, row.problem.name, row.problem.n, row.cells["method"]), row)
                        if first is not row:
                            raise ValueError(f"it repeats the problem, size and method of {first.where}")
                except ValueError as error:
                    errors.setdefault(str(error), where)
                if len(errors) >= MAX_ERRORS:
                    break
        if errors:
            raise ValueError("\n".join(f"{where}: {error}" for error, where in errors.items()))
        return list(found.values())

    def _cell(self, row: Row, heading: str, own: dict[str, Any], usual: dict[str, Any]) -> Cell:
        name = self.columns.get(_bare(heading), heading)
        choices = {word: (q, usual[q]) for word, q in QUANTITIES.items() if q in usual}
        choices |= {q: (q, value) for q, value in own.items()}
        choices |= {word: (q, own[q]) for word, q in QUANTITIES.items() if q in own and word not in own}
        advice = "Say what it counts under [columns] in paper.toml. If it names a method, set method there to the "
        advice += "paper's own, and list the others in RIVALS in method.py"
        quantity, entry = _lookup("column", name, choices, advice)
        value, note, comparable = entry if isinstance(entry, Entry) else Entry(entry)
        if not (printed := row.published[heading]):
            note, comparable = "the published cell is empty", False
        ours, verdict = _compared(printed, value) if printed and value != "" else (str(value), Agreement.NOT_COMPARABLE)
        place = row.cells["table"], row.problem.name, row.problem.n, row.cells["method"], quantity
        return Cell(*place, printed, ours, verdict if comparable else Agreement.NOT_COMPARABLE, note)

    def row_cells(self, row: Row, build: Callable[..., Method], shake: Shake = unshaken) -> list[Cell]:
        """A published row beside ours, where `build()` is the paper's own method."""
        given = self.methods[row.cells["method"]]
        try:
            solved = run(
                resolve(given) if isinstance(given, Method | str) else given(build), shake(row.problem), trace=True
            )
            own: dict = getattr(self.code, "figures", lambda run, row: {})(solved, row.cells)
            usual = _figures(solved)
            cells = [self._cell(row, heading, own, usual) for heading in row.published]
            if len({cell.quantity for cell in cells}) < len(cells):
                raise ValueError(f"two of the columns {list(row.published)} count the same thing; see [columns]")
        except ValueError as error:
            raise ValueError(f"{row.where}: {error}") from error
        return cells

    def cells(self, shake: Shake = unshaken) -> Iterator[Cell]:
        """Every cell by the paper's method and then, if there is one, by the reading that was fitted to the tables."""
        fitted = getattr(self.code, "fitted", lambda cell: cell.method.endswith(FIT))
        builds = {"": self.build} | ({FIT: self.code.FIT} if hasattr(self.code, "FIT") else {})
        for suffix, build in builds.items():
            for row in self.rows:
                cells = (cell._replace(method=cell.method + suffix) for cell in self.row_cells(row, build, shake))
                yield from (cell._replace(fitted=bool(fitted(cell))) for cell in cells)

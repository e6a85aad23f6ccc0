"""Copy each check that a notebook shows, with its helpers, from the paper's folder into the notebook.

A call `show.checked(paper, {"Lemma 1": lemma_1})` asks for the folder's check of that claim. The notebook's metadata
holds a digest of each copy as it was written. That tells a copy that is out of date from one that someone has edited.
"""

import ast
import builtins
import hashlib
import inspect
import io
import re
import symtable
import tokenize
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import nbformat

from ntrlib import papers
from ntrlib.papers.folder import Source
from ntrlib.papers.paper import Paper
from tools.kernels import ROOT

COMMAND = "python -m tools.refresh --only checks"
RECORD = "copied_checks"  # the key in a notebook's metadata
WIDTH = tomllib.loads((ROOT / "notebooks" / "ruff.toml").read_text("utf-8"))["line-length"]
OWN = object()  # stands for a value that the notebook computes itself


class CopyError(ValueError):
    """The notebook cannot follow the folder until someone changes one of them."""


class Statement(NamedTuple):
    """A top-level statement of a code cell."""

    cell: int
    node: ast.stmt
    text: str  # its whole lines

    @property
    def function(self) -> str | None:
        """The name of the function that it defines, if it does."""
        return self.node.name if isinstance(self.node, ast.FunctionDef) else None


class Copy(NamedTuple):
    function: Any
    text: str
    needed_by: Statement  # the first call of `show.checked` that reaches it


def notebook_of(key: str) -> Path:
    (path,) = ROOT.glob(f"notebooks/*-{key}.ipynb")
    return path


def copy_checks(path: Path, paper: Source) -> bool:
    """Bring the notebook up to date, and say whether that changed it. After a CopyError it is as it was."""
    text = rewritten(path, paper)
    changed = text != path.read_text("utf-8")
    if changed:
        path.write_text(text, "utf-8")
    return changed


def rewritten(path: Path, paper: Source) -> str:
    """The text of the notebook with the folder's checks in it."""
    text = path.read_text("utf-8")
    notebook, paper = nbformat.reads(text, as_version=4), papers.load(paper)
    recorded = notebook.metadata.get(RECORD, {})
    try:
        _follow_renames(notebook.cells, paper)
        copies = _wanted(_statements(notebook.cells), paper, recorded)
        _refuse_to_overwrite(_statements(notebook.cells), copies, recorded)
        _write(notebook.cells, copies, recorded)
        _refuse_to_orphan(notebook.cells, recorded.keys() - copies.keys())
    except CopyError as error:
        raise CopyError(f"{path.name} is unchanged: {error}") from None
    notebook.metadata[RECORD] = {name: _digest(copy.text) for name, copy in copies.items()}
    return text if notebook == nbformat.reads(text, as_version=4) else nbformat.writes(notebook) + "\n"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


# Reading the notebook


def _statements(cells: list[Any]) -> list[Statement]:
    found = []
    for number, cell in enumerate(cells):
        if cell.cell_type != "code":
            continue
        try:
            nodes = ast.parse(cell.source).body
        except SyntaxError as error:
            raise CopyError(f"a cell is not plain Python, at {(error.text or '').strip()!r}") from None
        lines = cell.source.split("\n")
        found += [Statement(number, node, "\n".join(lines[_first_line(node) : node.end_lineno])) for node in nodes]
    return found


def _first_line(node: ast.stmt) -> int:
    """Counted from 0, and with any decorators."""
    return min(each.lineno for each in [node, *getattr(node, "decorator_list", ())]) - 1


def _shown(statement: Statement) -> Iterator[tuple[str, ast.Name]]:
    """Each claim for which the statement gives `show.checked` a function, with that function's name."""
    for call in ast.walk(statement.node):
        if isinstance(call, ast.Call) and ast.unparse(call.func) == "show.checked":
            for checks in (argument for argument in call.args if isinstance(argument, ast.Dict)):
                for claim, check in zip(checks.keys, checks.values):
                    if not (isinstance(claim, ast.Constant) and isinstance(check, ast.Name)):
                        raise CopyError(f'write each entry of {ast.unparse(checks)} as "claim": name')
                    yield str(claim.value), check


def _bound(statement: Statement) -> set[str]:
    symbols = symtable.symtable(ast.unparse(statement.node), "cell", "exec").get_symbols()
    return {symbol.get_name() for symbol in symbols if symbol.is_assigned() or symbol.is_imported()}


def _globals_read(source: str) -> list[str]:
    names, tables = [], [symtable.symtable(source, "cell", "exec")]
    while tables:
        table = tables.pop()
        names += [each.get_name() for each in table.get_symbols() if each.is_global() and each.is_referenced()]
        tables += table.get_children()
    return list(dict.fromkeys(names))


def _values(statement: Statement, paper: Paper) -> dict[str, Any]:
    """What it binds. Only imports and `name = paper.code.name` are run, and any other value is OWN."""
    scope = {"paper": paper}
    is_import = isinstance(statement.node, ast.Import | ast.ImportFrom)
    if not (is_import or re.fullmatch(r"\w+ = paper\.code\.\w+", ast.unparse(statement.node))):
        return dict.fromkeys(_bound(statement), OWN)
    try:
        exec(ast.unparse(statement.node), scope)
    except (ImportError, AttributeError) as error:
        raise CopyError(f"its line `{statement.text}` fails: {error}") from None
    return {name: scope[name] for name in _bound(statement)}


# Reading the folder


def _check_of(paper: Paper, claim: str) -> Any:
    checks = {lemma.claim.name: lemma.claim.inequalities for lemma in paper.lemmas}
    if claim not in checks:
        raise CopyError(f"it shows a check of {claim!r}, and the folder has no such claim. Rename or remove it there")
    if not _is_plain(checks[claim]):
        raise CopyError(f"the check of {claim!r} cannot be copied: make it a top-level `def` without decorators")
    return checks[claim]


def _is_plain(function: Any) -> bool:
    """Whether its source alone defines it: it is no lambda, closure or decorated function."""
    return (
        inspect.isfunction(function)
        and function.__qualname__.isidentifier()
        and inspect.getsource(function).startswith("def ")
    )


def _for_readers(function: Any) -> str:
    """The function's source without its docstring, and without the annotations of its signature."""
    source = inspect.getsource(function)
    node: Any = ast.parse(source).body[0]
    lines = source.split("\n")[: node.end_lineno]
    colon_line, colon_column = _end_of_signature(source)
    if node.body[0].lineno == colon_line:
        raise CopyError(f"{_located(function)} must have its body on a line of its own")
    comment, start = lines[colon_line - 1][colon_column:], colon_line
    if ast.get_docstring(node) is not None and len(node.body) > 1:
        start = node.body[0].end_lineno
    body = "\n".join(lines[start:]).lstrip("\n")

    arguments = node.args
    for argument in ast.walk(arguments):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    for defaults in arguments.defaults, arguments.kw_defaults:  # as written: `unparse` would turn 1e-5 into 1e-05
        defaults[:] = [each and ast.Name(str(ast.get_source_segment(source, each))) for each in defaults]
    text = f"def {node.name}({ast.unparse(arguments)}):{comment}\n{body}"

    longest = max(text.split("\n"), key=len)
    if len(longest) > WIDTH:
        raise CopyError(f"a cell shows {WIDTH} columns. Shorten this line of {_located(function)}:\n{longest}")
    return text


def _end_of_signature(source: str) -> tuple[int, int]:
    """The line and the column just after the colon that ends it."""
    depth = 0
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        depth += (token.string in ("(", "[", "{")) - (token.string in (")", "]", "}"))
        if token.string == ":" and depth == 0:
            break
    return token.end


def _located(function: Any) -> str:
    return f"`{function.__name__}` in {Path(inspect.getfile(function)).name}"


def _wanted(statements: list[Statement], paper: Paper, recorded: dict[str, str]) -> dict[str, Copy]:
    """The functions that the notebook must define, each helper before its first caller."""
    copies: dict[str, Copy] = {}
    seen: dict[str, Any] = {}
    scope: dict[str, Any] = {}  # the notebook's names at the statement in hand

    def is_copied(name: str, value: Any) -> bool:
        """A helper from the library is imported, unless the notebook already shows it."""
        if not (_is_plain(value) and value.__name__ == name):
            return False
        return name in recorded or Path(inspect.getfile(value)).is_relative_to(paper.home)

    def add(function: Any, needed_by: Statement) -> None:
        name = function.__name__
        if name in seen:
            if seen[name] is not function:
                raise CopyError(f"it needs both {_located(seen[name])} and {_located(function)}. Rename one of them")
            return
        seen[name], text = function, _for_readers(function)
        for used in _globals_read(text):
            if used not in function.__globals__ and not hasattr(builtins, used):
                raise CopyError(f"{_located(function)} uses `{used}`, which that file does not define")
            value = function.__globals__.get(used, getattr(builtins, used, None))
            if scope.get(used, getattr(builtins, used, OWN)) is value:
                continue
            if is_copied(used, value):
                add(value, needed_by)
            elif used in scope:
                raise CopyError(f"{_located(function)} uses `{used}`, which means something else in the notebook")
            else:
                raise CopyError(
                    f"{_located(function)} uses `{used}`, which the notebook lacks at that cell. Import it there, or "
                    f"import it in method.py and write `{used} = paper.code.{used}` in the notebook"
                )
        copies[name] = Copy(function, text, needed_by)

    for statement in statements:
        for claim, _ in _shown(statement):
            add(_check_of(paper, claim), statement)
        scope |= _values(statement, paper)
    return copies


# What must not happen


def _refuse_to_overwrite(statements: list[Statement], copies: dict[str, Copy], recorded: dict[str, str]) -> None:
    """Only what this step wrote may be replaced or removed."""
    for statement in statements:
        for name in sorted(_bound(statement)):
            if name == statement.function and name in recorded:
                is_current = name in copies and statement.text == copies[name].text
                if not is_current and _digest(statement.text) != recorded[name]:
                    raise CopyError(
                        f"`{name}` was edited in the notebook, and the folder is its source. Make the same edit in "
                        "the folder, or delete the definition from its cell to get the folder's again"
                    )
            elif name in copies and statement.text != copies[name].text:
                raise CopyError(
                    f"it needs {_located(copies[name].function)}, but has a `{name}` of its own. Rename or delete one"
                )


def _refuse_to_orphan(cells: list[Any], removed: set[str]) -> None:
    statements = _statements(cells)
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    for name in sorted(removed.difference(*map(_bound, statements))):
        gone = f"no check uses `{name}` any more, so its copy would go"
        for statement in statements:
            if name in _globals_read(ast.unparse(statement.node)):
                raise CopyError(f"{gone}. First change the notebook's own use of it:\n{statement.text}")
        if f"`{name}`" in prose:
            raise CopyError(f"{gone}. First change the notebook's prose, which mentions it")


# Writing the cells


def _follow_renames(cells: list[Any], paper: Paper) -> None:
    """Give `show.checked` each check under the name that it has in the folder."""
    for statement in reversed(_statements(cells)):
        lines = cells[statement.cell].source.encode().split(b"\n")  # `ast` counts columns in bytes
        from_the_end = sorted(_shown(statement), key=lambda each: (each[1].lineno, each[1].col_offset), reverse=True)
        for claim, old in from_the_end:
            line, new = lines[old.lineno - 1], _check_of(paper, claim).__name__.encode()
            lines[old.lineno - 1] = line[: old.col_offset] + new + line[old.end_col_offset :]
        cells[statement.cell].source = b"\n".join(lines).decode()


def _write(cells: list[Any], copies: dict[str, Copy], recorded: dict[str, str]) -> None:
    """A copy stays where it is, unless that is too late for its first use. A new one goes before its caller."""
    statements = _statements(cells)
    order = [(statement.cell, statement.node.lineno) for statement in statements]

    def place(statement: Statement) -> int:
        return order.index((statement.cell, statement.node.lineno))

    kept: dict[str, Statement] = {}
    for statement in statements:
        name = statement.function
        if name in copies and name not in kept and place(statement) < place(copies[name].needed_by):
            kept[name] = statement

    # A new copy goes before the next one in `copies` that stays in the same cell, or else before `show.checked`.
    inserted: dict[int, list[str]] = {}
    names = list(copies)
    for position, name in enumerate(names):
        if name not in kept:
            call = copies[name].needed_by
            later = [kept[each] for each in names[position + 1 :] if each in kept and kept[each].cell == call.cell]
            inserted.setdefault(min(map(place, [*later, call])), []).append(copies[name].text)

    for number, statement in reversed(list(enumerate(statements))):  # from the end, so that line numbers stay true
        cell, name = cells[statement.cell], statement.function
        if name in kept and kept[name] is statement:
            cell.source = _replaced(cell.source, statement.node, copies[name].text)
        elif name in copies or name in recorded:
            cell.source = _removed(cell.source, statement.node)
        if number in inserted:
            cell.source = _inserted(cell.source, statement.node, inserted[number])


def _replaced(source: str, node: ast.stmt, text: str) -> str:
    lines = source.split("\n")
    return "\n".join([*lines[: _first_line(node)], text, *lines[node.end_lineno :]])


def _removed(source: str, node: ast.stmt) -> str:
    lines = source.split("\n")
    after = "\n".join(lines[node.end_lineno :]).lstrip("\n")
    return "\n".join([*lines[: _first_line(node)], after]).rstrip("\n")


def _inserted(source: str, node: ast.stmt, definitions: list[str]) -> str:
    """With the definitions before the statement, and before any comment that introduces it."""
    lines, start = source.split("\n"), _first_line(node)
    while start and lines[start - 1].startswith("#"):
        start -= 1
    before, after = "\n".join(lines[:start]).rstrip("\n"), "\n".join(lines[start:])
    return "\n\n\n".join(filter(None, [before, *definitions, after]))

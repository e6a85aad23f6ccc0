"""The source of code that is running, as a syntax tree."""

import ast
import linecache
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType
from typing import Any, NamedTuple

from ntrlib.user_code.bytecode import codes

Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
UNREAD = {"annotation", "returns", "type_comment", "type_params", "kind", "ctx", "simple"}  # they change no result


class File(NamedTuple):
    text: str
    tree: ast.Module
    compiled: set[CodeType]
    functions: dict[int, list[Function]]  # by their first line


def _compiled(tree: ast.Module) -> set[CodeType]:
    with warnings.catch_warnings(action="ignore"):  # the user has had them once
        return set(codes(compile(tree, "", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)))


@lru_cache(256)
def _parsed(text: str) -> File | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text)
        file = File(text, tree, _compiled(tree), {})
    except (SyntaxError, ValueError):
        return None
    for node in ast.walk(tree):
        if isinstance(node, Function):
            first = [*getattr(node, "decorator_list", ()), node][0]
            file.functions.setdefault(first.lineno, []).append(node)
    return file


def file_of(code: CodeType) -> File | None:
    """The file or notebook cell, if it compiles to this very code. It may be lost, or have been edited since."""
    linecache.checkcache(code.co_filename)
    if not (file := _parsed("".join(linecache.getlines(code.co_filename)))):
        return None
    if code in file.compiled:
        return file
    # A notebook compiles each statement alone, which may give other instructions.
    around = [each for each in file.tree.body if code.co_firstlineno <= (each.end_lineno or 0)][:1]
    return file if code in _compiled(ast.Module(around, [])) else None


def _span(node: Any) -> tuple[tuple[int, int], tuple[int, int]]:
    return (node.lineno, node.col_offset), (node.end_lineno, node.end_col_offset)


def definition(code: CodeType) -> Function | None:
    """The function that this code was compiled from."""
    file = file_of(code)
    found = file.functions.get(code.co_firstlineno, []) if file else []
    found = [node for node in found if getattr(node, "name", "<lambda>") == code.co_name]
    if len(found) > 1:  # lambdas that share a line: the innermost whose body holds all the instructions
        places: Any = [
            ((a, c), (b, d)) for a, b, c, d in code.co_positions() if None not in (a, d) and (a, c) != (b, d)
        ]
        bodies = {_span(node.body): node for node in found}
        holding = [(low, high) for low, high in bodies if all(low <= start and end <= high for start, end in places)]
        found = [bodies[max(holding)]] if places and holding else []
    return found[0] if found else None


def call_at(code: CodeType, instruction: int) -> tuple[File, ast.Call] | None:
    """The call that this instruction makes."""
    _, line, _, column = list(code.co_positions())[instruction // 2]
    if file := file_of(code):
        for node in ast.walk(file.tree):
            if isinstance(node, ast.Call) and _span(node)[1] == (line, column):
                return file, node
    return None


def outline(function: Function) -> list[Any]:
    """What a function does, without its name, docstrings, annotations or layout. It is the same in every Python."""
    arguments = function.args
    groups: Any = arguments.posonlyargs, arguments.args, arguments.vararg, arguments.kwonlyargs, arguments.kwarg
    return [type(function).__name__, *map(_outline, groups), _outline(function.body)]


def _outline(node: Any) -> Any:
    if isinstance(node, list):
        return [_outline(each) for each in node if not _is_idle(each)]
    if isinstance(node, ast.Constant):
        return repr(node.value)
    if isinstance(node, ast.AnnAssign):
        return _outline(ast.Assign([node.target], node.value))  # type: ignore[arg-type]
    if isinstance(node, ast.JoinedStr):  # some versions of Python leave empty pieces in it
        return ["JoinedStr", *(piece for piece in _outline(node.values) if piece != repr(""))]
    return [type(node).__name__, *_fields(node)] if isinstance(node, ast.AST) else node


def _fields(node: ast.AST) -> Iterator[Any]:
    """A field that is empty is left out, so that one which a later Python adds makes no difference."""
    for name, value in ast.iter_fields(node):
        if name not in UNREAD and (outlined := _outline(value)) not in (None, [], 0):
            yield name, outlined


def _is_idle(node: Any) -> bool:
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_docstring or isinstance(node, ast.Pass)

"""An inequality as its author wrote it, and the values of the quantities in it."""

import ast
from collections.abc import Iterator
from types import CodeType, FrameType
from typing import Any, NamedTuple

import numpy as np

from ntrlib.user_code import source

EQUAL = "ntrlib.checks.measures.statements", "equal"  # it makes the inequality on behalf of its caller


class Term(NamedTuple):
    """A quantity in one side. For `D[1:]`, `column` is "D" and `trial` is the one at which D has this value."""

    text: str
    value: Any
    column: str = ""
    trial: int = 0


class Site(NamedTuple):
    """Where an inequality was made, and what the names meant there."""

    code: CodeType
    instruction: int
    names: dict[str, Any]
    is_equation: bool

    @classmethod
    def of(cls, frame: FrameType) -> "Site":
        is_equation = (frame.f_globals.get("__name__"), frame.f_code.co_name) == EQUAL
        frame = frame.f_back if is_equation and frame.f_back else frame
        return cls(frame.f_code, frame.f_lasti, {**frame.f_globals, **frame.f_locals}, is_equation)


class Written:
    """The call at a site, for one entry of columns that have `size` entries, on a trace of `length` trials.

    Without the source, `text` is empty and there are no terms.
    """

    def __init__(self, site: Site | None, entry: int, size: int, length: int) -> None:
        self.names, self.entry, self.size, self.length = site.names if site else {}, entry, size, length
        self.text, self.sides = "", list[ast.expr]()
        if found := site and source.call_at(site.code, site.instruction):
            self.file, call = found
            keywords = {keyword.arg: keyword.value for keyword in call.keywords}
            sides = [*call.args, *(keywords[name] for name in ("lhs", "rhs") if name in keywords)][:2]
            self.text = self._text(call)
            self.sides = sides if len(sides) == 2 and not any(isinstance(x, ast.Starred) for x in sides) else []

    def _text(self, node: ast.expr) -> str:
        segment = ast.get_source_segment(self.file.text, node)
        return segment if segment and "\n" not in segment else ast.unparse(node)

    def _evaluated(self, node: ast.expr) -> Any:
        try:
            with np.errstate(all="ignore"):
                return np.asarray(eval(ast.unparse(node), self.names))
        except Exception:  # it had a value only while the check ran
            return np.asarray(None)

    def value(self, node: ast.expr) -> Any:
        """At the entry; None unless the expression is a number, or a column like the inequality's own."""
        found = self._evaluated(node)
        if found.dtype.kind not in "biuf" or found.shape not in ((), (self.size,)):
            return None
        return (found[self.entry] if found.ndim else found).item()

    def _is_whole_column(self, node: ast.expr) -> bool:
        return self._evaluated(node).shape == (self.length,)

    def follows_trials(self) -> bool:
        """Whether an entry's number is a trial's. It is not if the check has selected some of the trials."""
        slices = (node for side in self.sides for node in ast.walk(side) if _is_slice(node))
        return self.size >= self.length - 1 or any(self._is_whole_column(node.value) for node in slices)  # type: ignore[attr-defined]

    def terms(self, side: ast.expr) -> list[Term]:
        found = {}
        for node in _operands(side):
            if (value := self.value(node)) is not None:
                term = Term(self._text(node), value, *self._shifted(node))
                found[term.text] = term
        return list(found.values())

    def columns(self, side: ast.expr) -> list[Term]:
        """Those of the terms that are no scalars."""
        texts = {self._text(node) for node in _operands(side) if self._evaluated(node).ndim}
        return [term for term in self.terms(side) if term.text in texts]

    def _shifted(self, node: Any) -> tuple[str, int]:
        if not (_is_slice(node) and self._is_whole_column(node.value)):
            return "", 0
        start = self._evaluated(node.slice.lower).item() if node.slice.lower else 0
        return self._text(node.value), range(self.length)[start:][self.entry]


def _is_slice(node: ast.AST) -> bool:
    return isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Slice) and node.slice.step is None


def _operands(node: Any) -> Iterator[ast.expr]:
    """The quantities that arithmetic joins. Those of `(D - fall)[:-1]` are `D[:-1]` and `fall[:-1]`."""
    if isinstance(node, ast.BinOp):
        yield from _operands(node.left)
        yield from _operands(node.right)
    elif isinstance(node, ast.UnaryOp):
        yield from _operands(node.operand)
    elif _is_slice(node) and isinstance(node.value, ast.BinOp):
        for operand in _operands(node.value):
            yield from (operand, ast.Subscript(operand, node.slice))  # a scalar has the first, a column the second
    elif not isinstance(node, ast.Constant):
        yield node
        yield from (bound for bound in _bounds(node) if isinstance(bound, ast.Name))


def _bounds(node: Any) -> list[Any]:
    """The start and the end of a slice."""
    return [node.slice.lower, node.slice.upper] if _is_slice(node) else []

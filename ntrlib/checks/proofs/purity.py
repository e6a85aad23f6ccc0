"""Whether code can be taken at its word: it keeps no hidden state, and cannot tell a symbol from a float."""

import builtins
import dis
import math
import statistics
from collections.abc import Iterator
from itertools import pairwise
from numbers import Real
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ntrlib import parts
from ntrlib.core.bytecode import codes
from ntrlib.parts.protocols import note
from ntrlib.parts.recurrence import Recurrence

PURE: list[Any] = [abs, all, any, bool, enumerate, float, int, len, list, max, min, range, reversed, sorted, sum]
PURE += [super, tuple, zip, note, statistics.median, np.median]
EFFECTS = {"STORE_GLOBAL", "STORE_ATTR", "DELETE_GLOBAL", "DELETE_ATTR", "IMPORT_NAME", "PUSH_EXC_INFO", "MATCH_CLASS"}
PLAIN = (int, float, bool, str, type(None), np.number, np.ufunc)


def inspects(function: Any) -> bool:
    """Whether a claim's own code catches exceptions or asks for types."""
    code = getattr(getattr(function, "func", function), "__code__", None)
    steps = [step for each in codes(code) for step in dis.get_instructions(each)] if code else []
    return any(step.argval in ("isinstance", "type", "__class__") or step.opname == "CHECK_EXC_MATCH" for step in steps)


def impurity(rule: Recurrence) -> str:
    """Why the rule's methods may not be pure, or "". All that they can reach by name must be unable to change."""
    names = {"first", "after", "value", "invariant", "__getattr__", "__getattribute__", "__call__"}
    reached: dict[int, Any] = {id(rule): rule}
    size = None
    while size != (size := (len(reached), len(names))):
        for value in list(reached.values()):
            try:
                reached |= {id(each): each for each in _reach(value, names)}
            except ValueError as why:
                return str(why)
    return ""


def _reach(value: Any, names: set[str]) -> list[Any]:
    if any(value is each for each in PURE):
        return []
    if isinstance(value, FunctionType):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        defaults = [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
        return [*_globals(value, names), *cells, *defaults, *_named(vars(value), names)]
    if isinstance(value, staticmethod | classmethod | property):
        return [value.fget if isinstance(value, property) else value.__func__]
    if isinstance(value, tuple | frozenset):
        return [*value, *([] if type(value) in (tuple, frozenset) else [type(value)])]
    if isinstance(value, Recurrence):
        return [type(value), *_named(getattr(value, "__dict__", {}), names)]
    if isinstance(value, type) and issubclass(value, Recurrence | tuple):
        own = [vars(kind) for kind in value.__mro__ if kind not in (object, tuple)]
        fields = getattr(value, "_fields", ())
        made = {*fields, "_replace", "_asdict"} if fields else set()
        return [each for space in own for each in _named(space, names - made)]
    if isinstance(value, ModuleType) and value in (math, np, statistics):
        return _named(vars(value), names - {"__getattr__"})
    if isinstance(value, (*PLAIN, Real)) or (isinstance(value, BuiltinFunctionType) and value.__self__ is math):
        return []
    raise ValueError(f"it uses {getattr(value, '__name__', f'a {type(value).__name__}')}, which may not be pure")


def _named(space: Any, names: set[str]) -> list[Any]:
    return [space[name] for name in sorted(names) if name in space]


def _reads(step: dis.Instruction, attribute: str) -> bool:
    return step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval == attribute


def _globals(function: FunctionType, names: set[str]) -> Iterator[Any]:
    for code in codes(function.__code__):
        previous = None
        for step, following in pairwise(dis.get_instructions(code)):  # the last only returns or raises
            nonlocal_ = step.opname == "STORE_DEREF" and step.argval in code.co_freevars
            identity = step.opname == "IS_OP" and previous != ("LOAD_CONST", None)
            if step.opname in EFFECTS or nonlocal_ or identity:
                raise ValueError(f"{function.__name__} changes something, catches exceptions or tests identity")
            if step.opname == "LOAD_GLOBAL":
                found = function.__globals__.get(step.argval, getattr(builtins, step.argval, None))
                yield note if found is parts and _reads(following, "note") else found
            elif step.opcode in dis.hasname:
                if step.argval.startswith("__"):
                    raise ValueError(f"{function.__name__} reads {step.argval}")
                names.add(step.argval)
            previous = step.opname, step.argval

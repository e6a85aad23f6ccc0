"""Whether code can be taken at its word: it keeps no hidden state, and cannot tell a symbol from a float."""

import builtins
import dis
import math
import statistics
from collections.abc import Iterator
from itertools import pairwise
from numbers import Real
from types import BuiltinFunctionType, FunctionType, MemberDescriptorType, ModuleType
from typing import Any

import numpy as np

from ntrlib import parts
from ntrlib.checks.claims.choices import any_between
from ntrlib.parts.protocols import note
from ntrlib.parts.recurrence import OpenState
from ntrlib.user_code.bytecode import codes, instruction_pairs
from ntrlib.user_code.identity import Digests, is_installed, is_library

PURE: list[Any] = [abs, all, any, bool, enumerate, float, int, len, list, max, min, range, reversed, sorted, sum]
PURE += [super, tuple, zip, note, any_between, statistics.median, np.median]
EFFECTS = {"STORE_GLOBAL", "STORE_ATTR", "DELETE_GLOBAL", "DELETE_ATTR", "IMPORT_NAME", "PUSH_EXC_INFO", "MATCH_CLASS"}
ASKS_FOR_TYPE = "the builder calls `type`, which tells a symbol from a float; `isinstance` does not"
PLAIN = (int, float, bool, str, type(None), np.number, np.ufunc, MemberDescriptorType)


def _users_steps(root: Any, skip_rules: bool) -> Iterator[tuple[dis.Instruction, dis.Instruction]]:
    """Each instruction, with the next, in the user's functions that the root can reach."""

    def skip(item: Any) -> bool:
        if not isinstance(item, type | FunctionType):
            return False
        return is_library(item.__module__) or (skip_rules and isinstance(item, type) and issubclass(item, OpenState))

    for function in {item for item, _ in Digests().walk(root, skip) if isinstance(item, FunctionType)}:
        if not is_installed(function.__module__):
            yield from instruction_pairs(function.__code__)


def inspects(function: Any) -> bool:
    """Whether a claim's check, or a helper of it, catches exceptions or asks for types."""
    telling = "isinstance", "type", "__class__"
    return any(
        step.opname == "CHECK_EXC_MATCH" or (step.opcode in dis.hasname and step.argval in telling)
        for step, _ in _users_steps(function, skip_rules=True)
    )


def asks_for_type(build: Any) -> bool:
    """Whether a builder, or a constructor that it calls, uses `type`. A symbol can satisfy only `isinstance`."""
    return any(
        step.opcode in dis.hasname and step.argval == "type" and following.argval != "self"
        for step, following in _users_steps(build, skip_rules=False)
    )


def attributes(part: Any) -> dict[str, Any]:
    """What the instance itself holds, in its dictionary or in slots."""
    members = (pair for kind in type(part).__mro__ for pair in vars(kind).items())
    slots = [name for name, member in members if isinstance(member, MemberDescriptorType) and hasattr(part, name)]
    return getattr(part, "__dict__", {}) | {name: getattr(part, name) for name in slots}


def impurity(rule: OpenState) -> str:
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
    if isinstance(value, OpenState):
        return [type(value), *_named(attributes(value), names)]
    if isinstance(value, type) and issubclass(value, OpenState | tuple):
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


def _loads_unique(step: dis.Instruction | None) -> bool:
    """Whether it loads None or a builtin, which no number is. From Python 3.14, `all(...)` tests that `all is all`."""
    if step is None or step.opname not in ("LOAD_CONST", "LOAD_COMMON_CONSTANT"):
        return False
    return step.argval is None or (
        step.opname == "LOAD_COMMON_CONSTANT" and step.argrepr not in ("True", "False", "-1")
    )


def _globals(function: FunctionType, names: set[str]) -> Iterator[Any]:
    for code in codes(function.__code__):
        previous = None
        for step, following in pairwise(dis.get_instructions(code)):  # the last only returns or raises
            nonlocal_ = step.opname == "STORE_DEREF" and step.argval in code.co_freevars
            identity = step.opname == "IS_OP" and not _loads_unique(previous)
            if step.opname in EFFECTS or nonlocal_ or identity:
                raise ValueError(f"{function.__name__} changes something, catches exceptions or tests identity")
            if step.opname == "LOAD_GLOBAL":
                found = function.__globals__.get(step.argval, getattr(builtins, step.argval, None))
                yield note if found is parts and _reads(following, "note") else found
            elif step.opcode in dis.hasname:
                if step.argval.startswith("__"):
                    raise ValueError(f"{function.__name__} reads {step.argval}")
                names.add(step.argval)
            previous = step

"""A digest of a method or a problem that changes when its code, or any data that the code can reach, changes.

The user's own functions, classes and modules are read in full. An installed package, ntrlib included, is known by
name and version. No file name or line number enters, so code may move.
"""

import copyreg
import dis
import gc
import hashlib
import io
import re
import sys
import sysconfig
from contextlib import suppress
from dataclasses import fields, is_dataclass
from functools import cache, lru_cache
from importlib import import_module
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from ntrlib.comparison.protocol import version
from ntrlib.core.bytecode import codes

ATOMS = (type(None), bool, float, complex, str, bytes)
# What Python notes about a class or a module, as opposed to what its author wrote.
BOOKKEEPING = {
    "__dict__", "__weakref__", "__module__", "__doc__", "__slotnames__", "__firstlineno__", "__annotations__",
    "__dataclass_fields__", "__dataclass_params__", "_abc_impl", "__builtins__", "__file__", "__cached__", "__path__",
    "__loader__", "__spec__", "__name__", "__package__", "__warningregistry__",
}  # fmt: skip
COMPILERS = ("jax", "jaxlib", "numba")  # their wrappers hold caches beside the function that they compile
Node = tuple[str, list]  # what an object is, and the objects that it holds


class Digests:
    """Digests objects at one moment. An array that several of them share is read once."""

    def __init__(self) -> None:
        self.arrays: dict[int, tuple[Any, str]] = {}

    def __call__(self, root: Any) -> str:
        tokens, stack = [], [root]
        seen: dict[int, tuple[int, Any]] = {}  # holds each object, so that its id is not used again
        while stack:
            item = stack.pop()
            if type(item) in ATOMS:
                tokens.append(repr(item))
            elif type(item) is int:
                tokens.append(hex(item))
            elif id(item) in seen:
                tokens.append(f"@{seen[id(item)][0]}")
            else:
                if type(item) not in (tuple, frozenset, MethodType):  # whether these are shared is an accident
                    seen[id(item)] = len(seen), item
                label, held = self._node(item)
                tokens.append(f"{label}/{len(held)}")
                stack += held
        return hashlib.sha256("\n".join(tokens).encode(errors="backslashreplace")).hexdigest()[:24]

    def _node(self, item: Any) -> Node:
        kind = type(item)
        if kind in (tuple, list):
            return kind.__name__, list(item)
        if kind is dict:
            return "dict", list(item.items())
        if kind in (set, frozenset):  # their order differs from one process to the next
            plain = all(type(each) in (*ATOMS, int, tuple) for each in item)
            return "set", sorted(item, key=self if plain else lambda each: (type(each).__name__, repr(each)))
        if kind in (np.ndarray, np.memmap) and not item.dtype.hasobject:
            if id(item) not in self.arrays:
                self.arrays[id(item)] = item, hashlib.sha256(item.ravel().view(np.uint8)).hexdigest()
            return f"array {item.dtype.descr} {item.shape} {self.arrays[id(item)][1]}", []
        if kind is MethodType:
            return "method", [item.__func__, item.__self__]
        if kind is FunctionType:
            return _function(item)
        if kind is CodeType:
            return _code(item)[0], []
        if issubclass(kind, ModuleType):
            return (f"{item.__name__} {at}", []) if (at := _installed(item.__name__)) else ("module", _written(item))
        if issubclass(kind, type):
            if _named(item, item.__module__):
                return f"{item.__module__}.{item.__qualname__} {_installed(item.__module__)}", []
            return f"class {item.__qualname__}", [kind, *item.__bases__, *_written(item)]
        return _instance(item)


@cache
def _installed(module: str | None) -> str:
    """The version of the installed package that holds this module; empty if the module is the user's own."""
    package = str(module).partition(".")[0]
    if package == "ntrlib":
        return version(package)
    if package == "__main__" or package not in sys.modules:
        return ""
    found = sys.modules[package]
    place = str(getattr(found, "__file__", None) or next(iter(getattr(found, "__path__", ())), ""))
    if "site-packages" in place or "dist-packages" in place:
        return str(getattr(found, "__version__", None) or version(package))
    standard = place.startswith(sysconfig.get_path("stdlib")) or (not place and package in sys.stdlib_module_names)
    return "python" if standard else ""


def _named(item: Any, module: str | None) -> bool:
    """Whether an installed package defines this class or function, as opposed to making it for the user."""
    if not _installed(module):
        return False
    if isinstance(item, type) and not item.__flags__ & 1 << 9:  # not a heap type, so written in C
        return True
    found: Any = sys.modules.get(str(module))
    for name in item.__qualname__.split("."):
        found = getattr(found, name, None)
    return getattr(found, "__func__", found) is item


def _written(holder: Any) -> list:
    return sorted(pair for pair in vars(holder).items() if pair[0] not in BOOKKEEPING)


def _function(function: FunctionType) -> Node:
    scope, code = function.__globals__, function.__code__
    if _named(function, function.__module__):
        return f"{function.__module__}.{function.__qualname__} {_installed(function.__module__)}", []
    label, names, imports = _code(code)
    held: list = [function.__defaults__, function.__kwdefaults__, vars(function)]
    for cell in function.__closure__ or ():
        held.append(gc.get_referents(cell))  # its value, unless it is empty
    if at := _installed(scope.get("__name__")):
        return f"{label} {at}", held
    for name in imports:
        with suppress(Exception):  # the run will meet the same error, if it gets that far
            held.append(import_module(name, scope.get("__package__")))
    return label, held + [(name, scope[name]) for name in names if name in scope and name not in BOOKKEEPING]


@lru_cache(4096)
def _code(code: CodeType) -> tuple[str, tuple[str, ...], tuple[str, ...]]:
    """A digest of the instructions, with the global names and the modules that they may use."""
    parts, names, imports = [], set(), set()
    for each in codes(code):
        steps = [step for step in dis.get_instructions(each) if step.opname != "EXTENDED_ARG"]
        names |= {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        if {"globals", "eval"} & set(each.co_names):
            names |= set(re.findall(r"\w+", " ".join(text for text in each.co_consts if isinstance(text, str))))
        for level, members, step in zip(steps, steps[1:], steps[2:]):
            if step.opname == "IMPORT_NAME":
                module = "." * level.argval + step.argval
                imports |= {module, *(f"{module.removesuffix('.')}.{member}" for member in members.argval or ())}
        used = [each.co_consts[step.arg or 0] for step in steps if step.opcode in dis.hasconst]
        parts.append((
            [(step.opname, None if step.opcode in dis.hasconst else step.arg) for step in steps],
            [None if isinstance(constant, CodeType) else constant for constant in used],
            each.co_names, each.co_varnames, each.co_argcount, each.co_kwonlyargcount, each.co_exceptiontable,
        ))  # fmt: skip
    return f"code {Digests()(parts)}", tuple(sorted(names)), tuple(sorted(imports))


def _instance(item: Any) -> Node:
    kind, package = type(item), str(type(item).__module__).partition(".")[0]
    if package == "ntrlib" and is_dataclass(item):  # a field that a later ntrlib adds, with its default, is no change
        given = ((field.name, getattr(item, field.name), field.default) for field in fields(item))
        return "fields", [kind, *((name, value) for name, value, default in given if not _same(value, default))]
    recipe: Any = None
    with suppress(Exception):
        recipe = copyreg.dispatch_table[kind](item) if kind in copyreg.dispatch_table else item.__reduce_ex__(4)
    if (package in COMPILERS or not isinstance(recipe, tuple)) and callable(item) and hasattr(item, "__wrapped__"):
        return "wrapper", [kind, item.__wrapped__, *([] if _installed(package) else [vars(item)])]
    if isinstance(recipe, tuple):  # what pickle would keep; the last two entries are iterators
        own = [] if _installed(package) else [getattr(item, "__dict__", None)]  # `__getstate__` may leave some out
        return "object", [kind, *recipe[:3], *(list(items or ()) for items in recipe[3:5]), *own]
    if isinstance(item, io.IOBase):
        return "file", [str(getattr(item, "name", ""))]
    if isinstance(item, memoryview):
        return "bytes", [item.tobytes()]
    if recipe and _installed(package) and " " not in recipe:  # such as np.sin; a ufunc made by the user has a space
        return f"{getattr(item, '__module__', '')}.{recipe}", [kind]
    return "opaque", [kind, getattr(item, "__name__", None), *gc.get_referents(item)]


def _same(value: Any, default: Any) -> bool:
    return type(value) is type(default) and type(value) in (*ATOMS, int) and value == default

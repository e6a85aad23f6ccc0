"""A part's own code, made ready for symbols: its parameters exact, and `max`, `min` and `sorted` free of forks."""

import builtins
import copy
import inspect
import math
import statistics
import sys
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from numbers import Real
from types import FunctionType, GeneratorType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from ntrlib.checks.proofs.purity import attributes
from ntrlib.checks.proofs.symbols import Symbol, World, greater, lesser
from ntrlib.solver.method import PROTOCOLS, Method
from ntrlib.user_code.bytecode import codes, instruction_pairs


class View:
    """An object whose attributes come from a function."""

    def __init__(self, get: Callable[[str], Any]) -> None:
        self._get = get

    def __getattr__(self, name: str) -> Any:
        return self._get(name)

    def __eq__(self, other: object) -> bool:
        return self._get("whether two points are equal")


def _sorted(values: list[Any]) -> list[Any]:
    """Entry k is the value that has k others before it. z3 finds this far easier than a network of exchanges."""
    world = next(each.world for each in values if isinstance(each, Symbol))
    n, order = len(values), [values[-1]] * len(values)
    for i, x in enumerate(values[:-1]):
        before = [y <= x for y in values[:i]] + [world.no(x <= y) for y in values[i + 1 :]]
        ranks = (world.term("Bool", f"(_ pbeq {k}{' 1' * (n - 1)})", *before) for k in range(n))
        order = [world.choose(rank, x, other) for rank, other in zip(ranks, order)]
    return order


def _instead(original: Callable) -> Callable:
    def function(*arguments: Any, **options: Any) -> Any:
        first, *rest = [arguments] if original in (max, min) and len(arguments) > 1 else arguments
        understood = {"q", "method"} if original in QUANTILES else set()
        if options.keys() - understood or not isinstance(first, list | tuple | deque | GeneratorType):
            return original(*arguments, **options)
        values = list(first)
        if not (any(isinstance(x, Symbol) for x in values) and all(isinstance(x, Real) for x in values)):
            return original(values, *rest, **options)
        if original in (max, min):
            return reduce(greater if original is max else lesser, values)
        order = _sorted(values)
        if original is sorted:
            return order
        rest = [float(x) if isinstance(x, Symbol) else x for x in rest]
        k, share = divmod(float(original(range(len(order)), *rest, **options)), 1)
        return order[int(k)] + share * (order[int(k) + 1] - order[int(k)]) if share else order[int(k)]

    return function


QUANTILES = (statistics.median, statistics.median_low, statistics.median_high, np.median, np.quantile, np.percentile)
INSTEAD = {id(original): _instead(original) for original in (max, min, sorted, *QUANTILES)}


def _parent(owner: Any) -> View:
    """A rule's class, or what `super` returns, with its methods rebound."""

    def get(name: str) -> Any:
        value = getattr(owner, name)
        if isinstance(value, MethodType) and isinstance(value.__func__, FunctionType):
            return MethodType(_rebound(value.__func__), value.__self__)
        return _rebound(value) if isinstance(value, FunctionType) else value

    return View(get)


def _super(*arguments: Any) -> View:
    if not arguments:  # they are the caller's class and its first argument
        caller = sys._getframe(1)
        arguments = caller.f_locals["__class__"], caller.f_locals[caller.f_code.co_varnames[0]]
    return _parent(super(*arguments))


def _is_rule(part: Any) -> bool:
    return hasattr(part, "track") or hasattr(part, "radii")


def _is_only_dotted(name: str, function: FunctionType) -> bool:
    """Whether the function uses this global only to read its attributes, so that a view can stand for it."""
    pairs = instruction_pairs(function.__code__)
    uses = (use for load, use in pairs if load.opname == "LOAD_GLOBAL" and load.argval == name)
    return all(use.opname in ("LOAD_ATTR", "LOAD_METHOD") for use in uses)


def _rebound(function: FunctionType, within: tuple = ()) -> FunctionType:
    """The same code object, with other meanings for a few of its global names."""
    names = {name for code in codes(function.__code__) for name in code.co_names}
    space = dict(function.__globals__)
    for name in names:
        value = space.get(name, getattr(builtins, name, None))
        if id(value) in INSTEAD:
            space[name] = INSTEAD[id(value)]
        elif value is super:
            space[name] = _super
        elif isinstance(value, type) and _is_rule(value) and _is_only_dotted(name, function):
            space[name] = _parent(value)
        elif isinstance(value, ModuleType) and value in (np, statistics):
            used = {each: getattr(value, each) for each in names & set(dir(value))}
            space[name] = SimpleNamespace(**{each: INSTEAD.get(id(x), x) for each, x in used.items()})
        elif isinstance(value, FunctionType) and value.__globals__ is function.__globals__ and value not in within:
            space[name] = _rebound(value, (*within, value))
    twin = FunctionType(function.__code__, space, function.__name__, function.__defaults__, function.__closure__)
    twin.__kwdefaults__, twin.__dict__ = function.__kwdefaults__, vars(function)
    return twin


def lifted(world: World, part: Any) -> Any:
    """A copy of a method or a part, in which 1 - η is exact."""
    if isinstance(part, float) and math.isfinite(part):
        return world.number(part)
    if isinstance(part, Symbol) or not isinstance(part, (Method, *PROTOCOLS.values())):
        return part
    twin = copy.copy(part)
    with suppress(AttributeError, TypeError):  # a part that cannot be changed stays as it is
        for name in dir(type(part)) if _is_rule(part) else ():
            function = inspect.getattr_static(type(part), name)
            if isinstance(function, FunctionType) and not name.startswith("__"):
                object.__setattr__(twin, name, MethodType(_rebound(function), twin))
        for name, value in attributes(part).items():
            object.__setattr__(twin, name, lifted(world, value))
    return twin

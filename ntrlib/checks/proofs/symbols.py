"""Numbers that record what is done to them, and whose comparisons fork the path."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ntrlib.checks.proofs.smt import Session, Undecided

MAX_FORKS = 400  # on one path
EXACT = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
EXACT |= {"<": operator.lt, "<=": operator.le, "=": operator.eq}
# What Python may try on a number or an array. Each is refused aloud, so that no `except` can hide that it was tried.
ESCAPES = "float int index complex round floor ceil trunc hash mod rmod floordiv rfloordiv divmod rdivmod rpow matmul"


def rational(number: Any) -> Fraction:
    """The real number that a float stands for: 0.1 is 1/10, and 1 - 0.85 is 3/20."""
    if not isinstance(number, float | np.floating):
        return Fraction(number if isinstance(number, Fraction) else int(number))
    written = Fraction(repr(float(number)))
    near = written.limit_denominator(10**4)
    return near if near.denominator > 1 and abs(near - written) <= 4 * math.ulp(number) else written


class World(Session):
    """The symbols of one proof. A condition is a `Symbol` or, if it is known, a bool."""

    def __init__(self) -> None:
        super().__init__()
        self.symbols: dict[str, Symbol] = {}
        self.refusal = ""  # it stays, even if the code that met it caught the exception
        self.hazards: list[Any] = []  # the conditions under which some code fails
        self.path: dict[str, bool] = {}
        self.fork: Callable[[Symbol], bool] | None = None
        self.given: list[Any] = []
        self.printable = False

    def refuse(self, reason: str) -> NoReturn:
        self.refusal = self.refusal or reason
        raise Undecided(self.refusal)

    def fresh(self, sort: str = "Real") -> "Symbol":
        return Symbol(self, self.declare(sort), sort)

    def term(self, sort: str, head: str, *arguments: Any) -> "Symbol":
        text = f"({head} {' '.join(map(self.text, arguments))})"
        if text not in self.symbols:
            symbol = self.symbols[text] = Symbol(self, self.define(sort, text), sort)
            symbol.lemmas = symbol.lemmas.union(*(each.lemmas for each in arguments if isinstance(each, Symbol)))
        return self.symbols[text]

    def text(self, value: Any) -> str:
        if isinstance(value, Symbol):
            return value.name
        if isinstance(value, bool | np.bool_):
            return "true" if value else "false"
        return self.number(value).name

    def number(self, value: Any) -> "Symbol":
        if isinstance(value, Symbol):
            return value if value.sort == "Real" else self.choose(value, 1, 0)
        if not (isinstance(value, Real | np.bool_) and math.isfinite(value)):
            self.refuse(f"{value if isinstance(value, float) else type(value).__name__} is not a real number")
        exact = rational(value)
        name = f"(/ {abs(exact.numerator)}.0 {exact.denominator}.0)"
        return Symbol(self, f"(- {name})" if exact < 0 else name, "Real", exact)

    def truth(self, value: Any) -> Any:
        return (value if value.sort == "Bool" else value != 0) if isinstance(value, Symbol) else bool(value)

    def no(self, condition: Any) -> Any:
        if not isinstance(condition := self.truth(condition), Symbol):
            return not condition
        if condition.opposite is None:
            condition.opposite = self.term("Bool", "not", condition)
            condition.opposite.opposite = condition
        return condition.opposite

    def all(self, *conditions: Any) -> Any:
        return self._join("and", False, conditions)

    def any(self, *conditions: Any) -> Any:
        return self._join("or", True, conditions)

    def _join(self, head: str, decisive: bool, conditions: tuple) -> Any:
        left: dict[str, Symbol] = {}
        for each in map(self.truth, conditions):
            if isinstance(each, Symbol):
                if each.opposite is not None and each.opposite.name in left:
                    return decisive
                left[each.name] = each
            elif each == decisive:
                return decisive
        return self.term("Bool", head, *left.values()) if len(left) > 1 else next(iter(left.values()), not decisive)

    def choose(self, condition: Any, a: Any, b: Any) -> Any:
        if not isinstance(condition := self.truth(condition), Symbol):
            return a if condition else b
        sort = "Bool" if is_condition(a) and is_condition(b) else "Real"
        x, y = (a, b) if sort == "Bool" else (self.number(a), self.number(b))
        return a if self.text(x) == self.text(y) else self.term(sort, "ite", condition, x, y)

    def hazard(self, condition: Any) -> None:
        if (reached := self.all(*self.given, condition)) is not False:
            self.hazards.append(reached)

    def possible(self, *conditions: Any, show: tuple = ()) -> list[Any] | None:
        """The values of `show` in some case that meets the conditions, or None if there is none."""
        if (condition := self.all(*conditions)) is False:
            return None
        lemmas = sorted(getattr(condition, "lemmas", ()))
        return self.solve(
            f"(and {' '.join([self.text(condition), *lemmas])})", [self.text(each) for each in show], bool(lemmas)
        )

    def explore(self, code: Callable[[], Any], given: Any = True, prune: bool = False) -> list[tuple[Any, Any]]:
        """Each path through the code: its condition, and what it returned or raised. `prune` skips impossible ones."""
        found, pending = [], list[list[Any]]([[]])

        def fork(condition: Symbol) -> bool:
            if len(self.given) > MAX_FORKS:
                self.refuse("a loop on symbols does not end")
            ways = [condition, self.no(condition)]
            if prune and self.possible(*self.given, ways[0]) is None:
                ways = ways[1:]
            elif not prune or self.possible(*self.given, ways[1]) is not None:
                pending.append([*self.given[1:], ways[1]])
            take(ways[0])
            return self.path[condition.name]

        def take(condition: Symbol) -> None:
            self.given.append(condition)
            self.path[condition.name], self.path[self.no(condition).name] = True, False

        try:
            while pending:
                self.spend(1)
                self.path, self.given, self.fork = {}, [given], fork
                for condition in pending.pop():
                    take(condition)
                try:
                    result = code()
                except Undecided:
                    raise
                except Exception as error:
                    result = error
                if self.refusal:
                    raise Undecided(self.refusal)
                found.append((self.all(*self.given[1:]), result))
        finally:
            self.path, self.given, self.fork = {}, [], None
        return found


def is_condition(value: Any) -> bool:
    return value.sort == "Bool" if isinstance(value, Symbol) else isinstance(value, bool | np.bool_)


def _binary(head: str, swap: bool = False) -> Callable[[Any, Any], Any]:
    def apply(self: "Symbol", other: Any) -> Any:
        if hasattr(type(other), "__array_ufunc__") and not isinstance(other, Symbol):
            return NotImplemented
        world, (a, b) = self.world, (other, self) if swap else (self, other)
        world.spend(0.02)
        if head in "<=" and isinstance(other, float) and math.isinf(other):
            return EXACT[head](*((other, 0) if swap else (0, other)))
        if head in "+-" and is_condition(a) and is_condition(b):
            world.refuse("a sum of two conditions is not the same in Python and in NumPy")
        a, b = world.number(a), world.number(b)
        if head == "/":
            world.hazard(b == 0)
        if a.exact is not None and b.exact is not None and (head != "/" or b.exact):
            result = EXACT[head](a.exact, b.exact)
            return result if head in "<=" else world.number(result)
        if head in "<=" and a.quotient:  # multiplied out, which keeps it linear
            return EXACT[head](a.quotient[0], b * a.quotient[1])
        if head in "<=" and b.quotient:
            return EXACT[head](a * b.quotient[1], b.quotient[0])
        result = world.term("Bool" if head in "<=" else "Real", head, a, b)
        if head == "*" and a.exact is None and b.exact is None:
            result.lemmas |= {_signs(result.name, a.name, b.name), _signs(result.name, b.name, a.name)}
        return result

    return apply


def _signs(p: str, a: str, b: str) -> str:
    """What is linear about p = a b. It is true of any product, and spares z3 most of its nonlinear search."""
    return (
        f"(=> (>= {b} 0.0) (and (=> (>= {a} 0.0) (>= {p} 0.0)) (=> (<= {a} 0.0) (<= {p} 0.0))"
        f" (=> (<= {a} 1.0) (<= {p} {b})) (=> (>= {a} 1.0) (>= {p} {b}))))"
    )


class Symbol:
    """A real number or a condition. `exact` is its value, if that is known."""

    def __init__(self, world: World, name: str, sort: str, exact: Fraction | None = None) -> None:
        self.world, self.name, self.sort, self.exact = world, name, sort, exact
        self.opposite: Symbol | None = None
        self.lemmas: frozenset[str] = frozenset()  # what z3 is told whenever this symbol occurs
        self.quotient: tuple[Any, Any] | None = None  # a numerator and a positive denominator

    __add__, __radd__, __sub__, __rsub__ = _binary("+"), _binary("+", True), _binary("-"), _binary("-", True)
    __mul__, __rmul__, __truediv__, __rtruediv__ = _binary("*"), _binary("*", True), _binary("/"), _binary("/", True)
    __lt__, __gt__, __le__, __ge__ = _binary("<"), _binary("<", True), _binary("<="), _binary("<=", True)
    __eq__ = _binary("=")

    def __ne__(self, other: Any) -> Any:
        equal = self.__eq__(other)
        return equal if equal is NotImplemented else self.world.no(equal)

    def __neg__(self) -> Any:
        return 0 - self

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return greater(self, -self)

    def __pow__(self, power: Any) -> Any:
        world, power = self.world, self.world.number(power).exact
        if power == Fraction(1, 2):
            if (key := f"root of {self.name}") not in world.symbols:
                root = world.symbols[key] = world.fresh()
                meaning = world.all(root >= 0, world.any(self < 0, root * root == self))
                root.lemmas = meaning.lemmas | {meaning.name}
            world.hazard(self < 0)
            return world.symbols[key]
        if power is None or power.denominator > 1 or abs(power) > 100:
            world.refuse("z3 cannot express this power")
        product = reduce(operator.mul, [self] * abs(int(power)), 1)
        return product if power >= 0 else 1 / product

    def __and__(self, other: Any) -> Any:
        return np.bitwise_and(self, other)

    def __or__(self, other: Any) -> Any:
        return np.bitwise_or(self, other)

    def __invert__(self) -> Any:
        return self.world.refuse("~ on a single condition is not the same in Python and in NumPy")

    __rand__, __ror__ = __and__, __or__

    def __bool__(self) -> bool:
        world = self.world
        if not isinstance(condition := world.truth(self), Symbol):
            return condition
        if condition.name in world.path:
            return world.path[condition.name]
        return world.fork(condition) if world.fork else world.refuse("a symbol was tested outside a path")

    def __repr__(self) -> str:
        if self.exact is not None:
            return repr(float(self.exact))
        if not self.world.printable:
            self.world.refuse("a symbol was turned into text")
        self.world.symbols[self.name] = self
        return self.name

    def __format__(self, spec: str) -> str:
        return repr(self)

    def __deepcopy__(self, memo: dict) -> "Symbol":
        return self

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name == "dtype":
            raise AttributeError(name)
        return self.world.refuse(f"z3 cannot express {name}")

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if any(isinstance(each, NDArrayOperatorsMixin) for each in inputs):  # a column for every k knows best
            return NotImplemented
        return elementwise(self.world, ufunc, method, inputs, options)


def _escape(name: str) -> Callable[..., Any]:
    def refuse(self: Symbol, *arguments: Any) -> Any:
        if self.exact is not None and hasattr(float, f"__{name}__"):
            return getattr(float(self.exact), f"__{name}__")(*arguments)
        hint = "float() or a function of math" if name == "float" else f"the operation {name}"
        return self.world.refuse(f"z3 cannot express {hint} on a symbol")

    return refuse


for _name in ESCAPES.split():
    setattr(Symbol, f"__{_name}__", _escape(_name))
Real.register(Symbol)


def greater(a: Any, b: Any) -> Any:
    """max(a, b) as one term, where Python's would fork."""
    return test.world.choose(test, b, a) if isinstance(test := b > a, Symbol) else b if test else a


def lesser(a: Any, b: Any) -> Any:
    return test.world.choose(test, b, a) if isinstance(test := b < a, Symbol) else b if test else a


def operation(world: World, name: str) -> Callable[..., Any]:
    """What NumPy's function of this name does to single entries."""

    def logical(join: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *xs: join(*xs) if all(map(is_condition, xs)) else world.refuse(f"{name} needs conditions")

    def arithmetic(apply: Callable[..., Any]) -> Callable[..., Any]:
        def on(first: Any, *rest: Any) -> Any:
            if name in ("add", "subtract") and all(map(is_condition, (first, *rest))):
                world.refuse("z3 cannot express a sum of conditions")
            return apply(first if isinstance(first, Symbol) else world.number(first), *rest)

        return on

    table: dict[str, Callable[..., Any]] = {
        "add": arithmetic(operator.add), "subtract": arithmetic(operator.sub), "multiply": arithmetic(operator.mul),
        "divide": arithmetic(operator.truediv), "power": arithmetic(operator.pow), "negative": operator.neg,
        "absolute": abs, "square": lambda x: x * x, "sqrt": lambda x: world.number(x) ** 0.5,
        "maximum": greater, "minimum": lesser, "clip": lambda x, low, high: lesser(greater(x, low), high),
        "less": operator.lt, "less_equal": operator.le, "greater": operator.gt, "greater_equal": operator.ge,
        "equal": operator.eq, "not_equal": operator.ne, "where": world.choose,
        "isfinite": lambda x: isinstance(x, Symbol) or math.isfinite(x),
        "logical_and": world.all, "logical_or": world.any, "logical_not": world.no,
        "bitwise_and": logical(world.all), "bitwise_or": logical(world.any), "invert": logical(world.no),
    }  # fmt: skip
    return table.get(name) or world.refuse(f"z3 cannot express np.{name}")


class Entries(np.ndarray):
    """An array of symbols, on which NumPy's comparisons, maxima and minima do not fork."""

    world: Any = None

    def __array_finalize__(self, source: Any) -> None:
        self.world = getattr(source, "world", None)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return elementwise(self.world, ufunc, method, inputs, options)

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(np.array([bool(x) for x in index], bool) if isinstance(index, Entries) else index)


def entries(world: World, values: Any) -> Entries:
    array = np.asarray(values, object).view(Entries)
    array.world = world
    return array


def elementwise(world: World, ufunc: Any, method: str, inputs: tuple, options: dict[str, Any]) -> Any:
    each = np.frompyfunc(operation(world, ufunc.__name__), ufunc.nin, 1)
    options.pop("dtype", None)
    if ufunc is np.add and method != "__call__":  # a sum counts conditions
        inputs = (np.frompyfunc(world.number, 1, 1)(np.asarray(inputs[0], object)),)
    if "out" in options:
        options["out"] = tuple(np.asarray(array) for array in options["out"])
    result = getattr(each, method)(*(np.asarray(x, object) for x in inputs), **options)
    return entries(world, result) if isinstance(result, np.ndarray) else result

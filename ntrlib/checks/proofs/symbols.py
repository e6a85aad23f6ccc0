"""Numbers that record what is done to them, and whose comparisons fork the path."""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import reduce
from numbers import Rational, Real
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ntrlib.checks.proofs.constants import Constants
from ntrlib.checks.proofs.hints import hints, of_pairs, of_root
from ntrlib.checks.proofs.smt import PATH, Exhausted, Session, Undecided

MAX_FORKS = 400  # on one path
MAX_BITS = 10_000  # of an exact number; repeated powers would grow without limit
TERM = PATH / 10  # the work of making one
EXACT = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
EXACT |= {"<": operator.lt, "<=": operator.le, "=": operator.eq}
# What Python may try on a number or an array. Each is refused aloud, so that no `except` can hide that it was tried.
ESCAPES = "float int index complex round floor ceil trunc hash mod rmod floordiv rfloordiv divmod rdivmod rpow matmul"


class Hazard(NamedTuple):
    """A condition under which some code fails, and what it then meets."""

    condition: Any
    words: str


class World(Session):
    """The symbols of one proof. A condition is a `Symbol` or, if it is known, a bool."""

    def __init__(self, effort: float = 1, names_products: bool = False) -> None:
        """With `names_products`, a product of symbols is a variable with an equation that a question may omit."""
        super().__init__(effort)
        self.names_products, self.equations = names_products, dict[str, Symbol]()
        self.hints: set[str] = set()  # the lemmas that only repeat what z3 could find out
        self.is_linear = False  # whether questions leave the equations out, so that a case may be spurious
        self.symbols: dict[str, Symbol] = {}
        self.constants = Constants()
        self.answers: dict[tuple, list[Any] | None] = {}  # a builder asks the same each time that it runs
        self.refusal = ""  # it stays, even if the code that met it caught the exception
        self.hazards: list[Hazard] = []
        self.path: dict[str, bool] = {}
        self.fork: Callable[[Symbol], bool] | None = None
        self.given: list[Any] = []
        self.building = False  # while a builder runs, a symbol passes for a float, and may be printed

    def refuse(self, reason: str) -> NoReturn:
        self.refusal = self.refusal or reason
        raise Undecided(self.refusal)

    def fresh(self, sort: str = "Real") -> "Symbol":
        return Symbol(self, self.declare(sort), sort)

    def define_by(self, symbol: "Symbol", condition: "Symbol") -> None:
        """Tell z3 this whenever a fresh symbol occurs. Some value of the symbol must meet it."""
        symbol.lemmas = condition.lemmas | {condition.name}

    def add_hints(self, term: "Symbol") -> None:
        self.hints.update(found := hints(term))
        term.lemmas = term.lemmas.union(found)

    def term(self, sort: str, head: str, *arguments: Any) -> "Symbol":
        text = f"({head} {' '.join(map(self.text, arguments))})"
        if text not in self.symbols:
            self.spend(TERM)
            is_named = self.names_products and _is_nonlinear(head, arguments)
            symbol = self.symbols[text] = Symbol(
                self, self.declare(sort) if is_named else self.define(sort, text), sort
            )
            if is_named:
                equation = f"(= {symbol.name} {text})"
                symbol.lemmas, self.equations[equation] = frozenset([equation]), symbol
            symbol.head, symbol.arguments = head, arguments
            symbol.lemmas = symbol.lemmas.union(*(each.lemmas for each in arguments if isinstance(each, Symbol)))
        return self.symbols[text]

    def text(self, value: Any) -> str:
        if isinstance(value, Symbol):
            return value.name if value.world is self else self.refuse("the code holds a symbol of an earlier proof")
        if isinstance(value, bool | np.bool_):
            return "true" if value else "false"
        return self.number(value).name

    def number(self, value: Any) -> "Symbol":
        if isinstance(value, Symbol):
            return value if value.sort == "Real" else self.choose(value, 1, 0)
        if not _is_finite_number(value):
            self.refuse(f"{value if isinstance(value, float) else type(value).__name__} is not a real number")
        if isinstance(value, float | np.floating):
            exact = self.constants.read(float(value))
        else:
            exact = value if isinstance(value, Fraction) else Fraction(int(value))
        if max(exact.numerator.bit_length(), exact.denominator.bit_length()) > MAX_BITS:
            self.refuse("a number has too many digits")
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

    @contextmanager
    def assuming(self, *conditions: Any) -> Iterator[None]:
        """What is computed here matters only under these conditions, so it is a hazard only under them."""
        before, self.given = self.given, [*self.given, *conditions]
        try:
            yield
        finally:
            self.given = before

    def hazard(self, condition: Any, words: str) -> None:
        if (reached := self.all(*self.given, condition)) is not False:
            self.hazards.append(Hazard(reached, words))

    def met(self, hazards: list[Hazard], *conditions: Any, algebraic: bool = False) -> str:
        """The words for one of these hazards that is possible under the conditions, or ""."""
        reached = tuple(hazard.condition for hazard in hazards)
        values = self.possible(*conditions, self.any(*reached), show=reached, algebraic=algebraic) or ()
        return next((hazard.words for hazard, value in zip(hazards, values) if value), "")

    def possible(self, *conditions: Any, show: tuple = (), algebraic: bool = False) -> list[Any] | None:
        """The values of `show` in some case that meets the conditions, or None if there is none.

        An `algebraic` question has few variables and many products, and the hints would only slow it down.
        """
        if (condition := self.all(*conditions)) is False:
            return None
        lemmas: frozenset[str] = getattr(condition, "lemmas", frozenset())
        if self.names_products:  # a product that is only shown needs its equation too
            lemmas = lemmas.union(*(getattr(each, "lemmas", ()) for each in show))
        is_relaxed = self.is_linear and bool(lemmas)
        asked, shown = self.text(condition), tuple(map(self.text, show))
        question = is_relaxed, asked, shown
        if question not in self.answers:
            told = self._relaxed(lemmas) if is_relaxed else sorted(lemmas - self.hints if algebraic else lemmas)
            text = f"(and {' '.join([asked, *told])})"
            self.answers[question] = self.solve(text, shown, bool(lemmas) and not is_relaxed, algebraic)
        return self.answers[question]

    def _relaxed(self, lemmas: frozenset[str]) -> list[str]:
        """With linear facts in place of the equations."""
        products = [self.equations[each] for each in sorted(lemmas) if each in self.equations]
        return [*sorted(lemmas - self.equations.keys()), *of_pairs(products)]

    def linear_first(self, proof: Callable[[], Any]) -> Any:
        """What a proof returns, if it can do with the signs and sizes of products, and else with their equations.

        The first is far quicker. Leaving an equation out lets more cases seem possible, and so can only lose a proof.
        """
        try:
            with self.linear(True):
                return proof()
        except Undecided as why:
            if isinstance(why, Exhausted) or not self.equations:
                raise
        return proof()

    @contextmanager
    def linear(self, is_linear: bool) -> Iterator[None]:
        before, self.is_linear = self.is_linear, is_linear
        try:
            yield
        finally:
            self.is_linear = before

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
                self.spend(PATH)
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


def _is_nonlinear(head: str, arguments: tuple) -> bool:
    free = [getattr(each, "exact", 0) is None for each in arguments]
    return (head == "*" and all(free)) or (head == "/" and free[1])


def _is_finite_number(value: Any) -> bool:
    return isinstance(value, Rational | np.bool_) or (isinstance(value, Real) and math.isfinite(value))


def is_condition(value: Any) -> bool:
    return value.sort == "Bool" if isinstance(value, Symbol) else isinstance(value, bool | np.bool_)


def _binary(head: str, swap: bool = False) -> Callable[[Any, Any], Any]:
    def apply(self: "Symbol", other: Any) -> Any:
        if hasattr(type(other), "__array_ufunc__") and not isinstance(other, Symbol):
            return NotImplemented
        world, (a, b) = self.world, (other, self) if swap else (self, other)
        world.spend(TERM / 2)
        if head in "<=" and not isinstance(other, Symbol) and isinstance(other, float) and math.isinf(other):
            return EXACT[head](*((other, 0) if swap else (0, other)))
        if head in "+-" and is_condition(a) and is_condition(b):
            world.refuse("a sum of two conditions is not the same in Python and in NumPy")
        a, b = world.number(a), world.number(b)
        if head == "/":
            world.hazard(b == 0, "a division by zero")
        if a.exact is not None and b.exact is not None and (head != "/" or b.exact):
            result = EXACT[head](a.exact, b.exact)
            return result if head in "<=" else world.number(result)
        if head in "<=" and a.quotient:  # multiplied out, which keeps it linear
            return EXACT[head](a.quotient[0], b * a.quotient[1])
        if head in "<=" and b.quotient:
            return EXACT[head](a * b.quotient[1], b.quotient[0])
        result = world.term("Bool" if head in "<=" else "Real", head, a, b)
        world.add_hints(result)
        return result

    return apply


class Symbol:
    """A real number or a condition. `exact` is its value, if that is known."""

    head: str = ""  # the operation that made it from its arguments
    arguments: tuple = ()

    def __init__(self, world: World, name: str, sort: str, exact: Fraction | None = None) -> None:
        self.world, self.name, self.sort, self.exact = world, name, sort, exact
        self.opposite: Symbol | None = None
        self.lemmas: frozenset[str] = frozenset()  # what z3 is told whenever this symbol occurs
        self.quotient: tuple[Any, Any] | None = None  # a numerator and a positive denominator

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """What `isinstance` falls back on. A builder then takes the branch that it takes for a real parameter."""
        if not self.world.building:
            return Symbol
        return float if self.sort == "Real" else bool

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
                equation, signs = of_root(root.name, self.name)
                root.lemmas = self.lemmas | {equation, signs}
                world.equations[equation] = root
            world.hazard(self < 0, "the root of a negative number")
            return world.symbols[key]
        if self.exact is not None and self.exact > 0 and power is not None and power.denominator > 1:
            return world.number(float(self.exact) ** float(power))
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
        if not self.world.building:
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
            is_symbolic = isinstance(first, Symbol) or hasattr(first, "space")  # or a vector
            return apply(first if is_symbolic else world.number(first), *rest)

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

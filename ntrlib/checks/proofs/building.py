"""A builder, run on symbols for the parameters that have intervals."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from ntrlib.checks.attacks.cases import Build
from ntrlib.checks.claims.ranges import Interval
from ntrlib.checks.proofs.examples import ROUND, Choices
from ntrlib.checks.proofs.smt import Undecided
from ntrlib.checks.proofs.symbols import Symbol, World
from ntrlib.core import validate
from ntrlib.named import resolve
from ntrlib.solver.method import Method

UNLIKE = "the builder does not do on floats what it does on symbols"


@contextmanager
def validating_symbols(world: World) -> Iterator[None]:
    """Let the library's parts check a parameter that is a symbol, against ends that may be printed symbols."""

    def read(value: Any) -> Any:
        known = world.symbols.get(value.strip()) if isinstance(value, str) else value
        return known if isinstance(known, Symbol) else float(value)

    token = validate.READ.set(read)
    try:
        yield
    finally:
        validate.READ.reset(token)


def inside(world: World, symbols: Mapping[str, Symbol], intervals: Mapping[str, Interval]) -> Any:
    conditions = []
    for name, x in symbols.items():
        low, high, brackets = intervals[name]
        conditions += [x >= low if brackets[0] == "[" else x > low, x <= high if brackets[1] == "]" else x < high]
    return world.all(*conditions)


class Branch:
    """The methods that a builder gives for one set of concrete choices, along one path through its code."""

    def __init__(
        self, world: World, build: Build, chosen: dict[str, Any], symbols: dict[str, Symbol], domain: Any
    ) -> None:
        self.world, self.build, self.chosen, self.symbols, self.domain = world, build, chosen, symbols, domain

    def _paths(self) -> list[tuple[Any, Any]]:
        world = self.world
        world.building, world.refusal, world.hazards = True, "", []
        try:
            paths = world.explore(lambda: resolve(self.build(**self.chosen, **self.symbols)), self.domain, prune=True)
        finally:
            world.building = False
        if failure := world.met(world.hazards):
            raise Undecided(f"the builder can meet {failure}")
        return paths

    def split(self) -> tuple[list["Branch"], list[ValueError]]:
        """A branch for each path that gives a method, and the refusals on the others."""
        branch = partial(Branch, self.world, self.build, self.chosen, self.symbols)
        branches, refusals = [], []
        for path, result in self._paths():
            here = branch(self.world.all(self.domain, path))
            if isinstance(result, Exception):
                refusals.append(here._confirmed(result))
            else:
                branches.append(here)
        return branches, refusals

    def _confirmed(self, error: Exception) -> ValueError:
        """The refusal of this path, if floats meet one too. Any other error of the builder passes unchanged."""
        if self.symbols:
            try:
                self.build(**self.point())
            except ValueError as refusal:
                return refusal
            raise Undecided(f"{UNLIKE}: on symbols it raises {type(error).__name__}: {error}")
        if not isinstance(error, ValueError):
            raise error
        return error

    def method(self) -> Method:
        """Built afresh. A builder may set a class attribute or a global, so only its latest method can be read."""
        paths = self._paths()
        if len(paths) > 1 or isinstance(method := paths[0][1], Exception):
            raise Undecided("the builder does not do the same each time")
        return method

    def point(self) -> dict[str, Any]:
        """Round parameters that lead along this path."""
        choices = Choices(self.world, self.symbols.values(), self.domain)
        if self.symbols:
            choices.prefer()
            choices.fix(self.symbols.values(), ROUND[1:])
        return self.chosen | {name: float(choices[x]) for name, x in self.symbols.items()}

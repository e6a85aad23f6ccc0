"""What a claim is shown in place of a run.

A `Column` stands for a trace's column at every k at once, and allows only what treats each k alike. That is what
lets one step of an induction speak for them all. Any other claim is shown `Entries`, for one length at a time.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ntrlib.checks.claims.claim import Claim, Inequality, inequalities_of
from ntrlib.checks.proofs.lifting import View
from ntrlib.checks.proofs.machine import Machine, Row
from ntrlib.checks.proofs.smt import Undecided
from ntrlib.checks.proofs.symbols import ESCAPES, Symbol, World, entries, operation
from ntrlib.checks.proofs.vectors import Vector

MAX_LAG = 24
UNEVEN = "the claim does not treat every k alike"


class Column(NDArrayOperatorsMixin):
    """`at(rows, k)` is entry k. The column is `lag` entries shorter than the trace."""

    def __init__(self, world: World, at: Callable[[list[Row], int], Any], lag: int = 0, first: Any = None) -> None:
        self.world, self.at, self.lag, self.first = world, at, lag, first

    def __getitem__(self, index: Any) -> Any:
        if type(index) is int and index == 0 and self.first:
            return self.first()
        if isinstance(index, slice) and index.step is None:
            skip, stop = index.start or 0, index.stop
            if type(skip) is int and skip >= 0 and (stop is None or (type(stop) is int and stop < 0)):
                return Column(self.world, lambda rows, k: self.at(rows, k + skip), self.lag + skip - (stop or 0))
        return self.refuse()

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        return self.refuse() if method != "__call__" or options else combine(self.world, ufunc.__name__, inputs)

    def __array_function__(self, function: Any, types: Any, inputs: tuple, options: dict) -> Any:
        if function is np.diff and len(inputs) == 1 and not options:
            return self[1:] - self[:-1]
        if function in (np.where, np.clip) and len(inputs) == 3 and not options:
            return combine(self.world, function.__name__, inputs)
        # These two are how `lengths` and `rowdot` read a column of vectors.
        if function is np.linalg.norm and len(inputs) == 1 and options == {"axis": 1}:
            return Column(self.world, lambda rows, k: self._vector(rows, k).norm(), self.lag)
        if function is np.einsum and inputs[0] == "ij,ij->i" and not options:
            a, b = (each if isinstance(each, Column) else self.refuse() for each in inputs[1:])
            return Column(self.world, lambda rows, k: a._vector(rows, k) @ b._vector(rows, k), _lag(self.world, (a, b)))
        return self.refuse()

    def _vector(self, rows: list[Row], k: int) -> Vector:
        return vector if isinstance(vector := self.at(rows, k), Vector) else self.refuse()

    def __getattr__(self, name: str) -> Any:
        return self.refuse()

    def refuse(self, *arguments: Any, **options: Any) -> Any:
        return self.world.refuse(UNEVEN)


def combine(world: World, name: str, inputs: tuple) -> Column:
    apply, lag = operation(world, name), _lag(world, inputs)

    def at(rows: list[Row], k: int) -> Any:
        values = [_entry(inputs[0], rows, k)]
        for position, each in enumerate(inputs[1:]):
            with world.assuming(_matters(world, name, values[0], position)):
                values.append(_entry(each, rows, k))
        return apply(*values)

    return Column(world, at, lag)


def _matters(world: World, name: str, first: Any, position: int) -> Any:
    """When a later argument is used. NumPy computes it everywhere, but drops a NaN that the first one rules out."""
    if name in ("bitwise_and", "logical_and") or (name, position) == ("where", 0):
        return world.truth(first)
    return world.no(first) if name in ("bitwise_or", "logical_or", "where") else True


def _lag(world: World, inputs: tuple) -> int:
    lags = {each.lag for each in inputs if isinstance(each, Column)}
    scalars = all(isinstance(each, Column | Symbol | int | float | str | np.generic) for each in inputs)
    if len(lags) > 1 or not scalars or max(lags, default=0) > MAX_LAG:
        world.refuse(UNEVEN)
    return max(lags, default=0)


def _entry(value: Any, rows: list[Row], k: int) -> Any:
    return value.at(rows, k) if isinstance(value, Column) else value


class EveryTrace:
    """A trace of any length."""

    def __init__(self, machine: Machine) -> None:
        self.machine, self.world = machine, machine.world

    def __getattr__(self, name: str) -> Column:
        self.machine.read(name)
        known = name in ("f", "gnorm", "reference", "radius")
        first = (lambda: self.machine.initial(name)) if known else None
        return Column(self.world, lambda rows, k: self.machine.cell(rows[k], name), 0, first)

    def __getitem__(self, index: Any) -> Any:
        return View(lambda name: getattr(self, name)[index]) if type(index) is int else self.refuse()

    def share(self) -> Any:
        return self.machine.constant("share")

    def follow(self, rule: Any, field: str | None) -> Column:
        i = self.machine.follow(rule, field)
        return Column(self.world, lambda rows, k: rows[k].followed[i])

    def refuse(self, *arguments: Any, **options: Any) -> Any:
        return self.world.refuse(UNEVEN)


for _name in f"{ESCAPES} len iter reversed contains bool array setitem repr format".split():
    for _kind in Column, EveryTrace:
        setattr(_kind, f"__{_name}__", _kind.refuse)


class OneTrace(list):
    """A trace of one length."""

    def __init__(self, machine: Machine, rows: list[Row]) -> None:
        super().__init__(View(partial(self._cell, row)) for row in rows)
        self.machine = machine

    def _cell(self, row: Row, name: str) -> Any:
        return getattr(row, self.machine.read(name))

    def __getattr__(self, name: str) -> Any:
        return entries(self.machine.world, [getattr(row, name) for row in self])


class Statement:
    """A claim about one machine. Unless it is `even`, `reason` says why no induction can prove it.

    An `inspecting` claim may tell a column from an array.
    """

    def __init__(self, claim: Claim, machine: Machine, inspecting: bool) -> None:
        self.claim, self.machine, self.world, self.reason = claim, machine, machine.world, ""
        self.parts: list[tuple[Any, Inequality, int]] = []
        try:
            if inspecting:
                raise Undecided("the claim catches exceptions or asks for types")
            for path, inequalities in self._run(EveryTrace(machine), machine.domain):
                self.parts += [(path, each, _lag(self.world, each)) for each in inequalities]
        except Undecided as why:
            self.reason, self.world.refusal, self.parts = str(why), "", []
            machine.followed.clear()
            self.world.hazards.clear()
        self.even, self.lag = not self.reason, max((lag for _, _, lag in self.parts), default=0)

    def _run(self, trace: Any, given: Any) -> list[tuple[Any, list[Inequality]]]:
        def part(name: str) -> Any:
            shown = {"trace": trace, "method": self.machine.method, "problem": View(self.machine.constant)}
            return shown[name] if name in shown else self.world.refuse(f"the claim reads the run's {name}")

        def inequalities() -> list[Inequality]:
            return [Inequality(*each) for each in inequalities_of(self.claim, View(part))]  # type: ignore[arg-type]

        paths = self.world.explore(inequalities, given, prune=True)
        for _, result in paths:
            if isinstance(result, Exception):
                raise Undecided(f"on symbols the claim raised {type(result).__name__}: {result}")
        return paths

    def instances(self, rows: list[Row], last: bool = True) -> list[Inequality]:
        """Single inequalities, each with all that it assumes as its premise.

        Of an even claim, those that end at the last row, or else those that begin at the first.
        """
        world, found = self.world, []
        if not self.even:
            for path, inequalities in self._run(OneTrace(self.machine, rows), rows[-1].assumed):
                for each in inequalities:
                    sides = np.broadcast_arrays(*(np.atleast_1d(np.asarray(side, object)) for side in each))
                    for lhs, rhs, premise, scale in zip(*(side.ravel() for side in sides)):
                        found.append(Inequality(lhs, rhs, world.all(rows[-1].assumed, path, premise), scale))
        for path, each, lag in self.parts:
            if lag < len(rows):
                k = len(rows) - 1 - lag if last else 0
                found.append(self._instance(each, rows, k, world.all(rows[k + lag].assumed, path)))
        return found

    def _instance(self, inequality: Inequality, rows: list[Any], k: int, given: Any) -> Inequality:
        world = self.world
        with world.assuming(given):
            premise = world.all(given, _entry(inequality.premise, rows, k))
        with world.assuming(premise):  # the sides need a value only where the premise holds
            lhs, rhs, scale = (_entry(side, rows, k) for side in (inequality.lhs, inequality.rhs, inequality.scale))
        return Inequality(lhs, rhs, premise, scale)

    def of_state(self, known: dict[str, Any]) -> list[Any]:
        """As facts, those inequalities that need no more than these columns, which are known before a trial."""
        facts = []
        for path, each, lag in self.parts:
            with suppress(KeyError):
                if not lag:
                    facts.append(self.world.no(self.broken([self._instance(each, [View(known.__getitem__)], 0, path)])))
        return facts

    def broken(self, instances: list[Inequality]) -> Any:
        world = self.world
        return world.any(*(world.all(premise, world.no(lhs <= rhs)) for lhs, rhs, premise, _ in instances))

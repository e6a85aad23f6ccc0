"""From "some values break the claim" to the roundest that do.

Each choice rests only on whether something is possible, never on the case that z3 happens to give, so every version
of z3 comes to the same numbers.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import Any

from ntrlib.checks.claims import Inequality
from ntrlib.checks.proofs.machine import Machine, Row
from ntrlib.checks.proofs.replay import Move
from ntrlib.checks.proofs.smt import Undecided
from ntrlib.checks.proofs.symbols import Symbol, World, greater
from ntrlib.solver.trace import Trace

ROUND = (1, 0.5, 2, 0.25, 0.75, 0.1, 0.9, 4, 10, 0, 0.01, 0.99, 100, 0.001, 1000, 1e4, 1e5, 1e6, -1)
GRIDS = ((0, 10), (0, 100), (-10, 10), (0, 1000), (-1000, 1000), (0, 10**6))
VISIBLE = 1e-9  # a smaller violation, among values of up to 1e6, might be rounding


@dataclass(frozen=True)
class Example:
    """The parameters, and the trace of the replay. `columns` are those that matter."""

    parameters: dict[str, Any]
    trace: Trace
    columns: tuple[str, ...]
    lhs: float
    rhs: float

    def __str__(self) -> str:
        def written(value: Any) -> str:
            return f"{value:.10g}" if isinstance(value, float) else str(value)

        settings = ", ".join(f"{name} = {written(value)}" for name, value in self.parameters.items())
        table = [[name, *(written(getattr(row, name)) for row in self.trace)] for name in self.columns]
        widths = [max(map(len, column)) for column in zip(*table)]
        lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in table]
        end = f"so the claim asks for {written(self.lhs)} ≤ {written(self.rhs)}"
        return "\n".join([*[f"with {settings}"] * bool(settings), *lines, end])


class Choices:
    """Conditions to which others are added for as long as all can be met. `case` has values of `terms` that do.

    If the work runs out, the case stays as it is: less round, and no less a counterexample.
    """

    def __init__(self, world: World, terms: Iterable[Any], *conditions: Any) -> None:
        self.world, self.terms, self.conditions = world, tuple(terms), list(conditions)
        self.case: dict[str, Any] = {}

    def __getitem__(self, term: Any) -> Any:
        return self.case[self.world.text(term)]

    def prefer(self, *conditions: Any) -> bool:
        try:
            found = self.world.possible(*self.conditions, *conditions, show=self.terms)
        except Undecided:
            if not self.case:
                raise
            return False
        if found is not None:
            self.conditions += conditions
            self.case = dict(zip(map(self.world.text, self.terms), found))
        return found is not None

    def fix(self, symbols: Iterable[Symbol], candidates: Sequence[Any] = ROUND) -> None:
        symbols = list(symbols)
        if symbols and not self.prefer(*(x == candidates[0] for x in symbols)):
            for x in symbols:
                if not any(self.prefer(x == each) for each in candidates):
                    self.conditions.append(x == self[x])

    def least_integers(self, symbols: list[Symbol]) -> None:
        world = self.world
        whole = [x == world.term("Real", "to_real", world.fresh("Int")) for x in symbols]
        for low, high in GRIDS:
            if self.prefer(*whole, *(world.all(low <= x, x <= high) for x in symbols)):
                for x in symbols:
                    bottom = low
                    while bottom < self[x]:
                        middle = (bottom + self[x]) // 2 if self[x] - bottom > 4 else self[x] - 1
                        bottom = bottom if self.prefer(x <= middle) else middle + 1
                    self.conditions.append(x == self[x])
                return
        self.fix(symbols)


def roundest(
    machine: Machine, rows: list[Row], instances: list[Inequality], allowance: float, symbols: dict[str, Symbol]
) -> tuple[dict[str, float], float, float, list[Move]]:
    """The parameters, f0, ‖g0‖ and the moves of a run that breaks the claim by more than rounding could."""
    world, f0 = machine.world, machine.f0

    def clear(lhs: Any, rhs: Any, premise: Any, scale: Any) -> Any:
        if any(isinstance(side, float) and abs(side) == float("inf") for side in (lhs, rhs)):
            return world.all(premise, lhs > rhs)
        slack = allowance * greater(greater(abs(lhs), abs(rhs)), scale) if allowance > VISIBLE / 1e3 else 0
        return world.all(premise, lhs - rhs > slack + VISIBLE)

    numbers = [(row.f_trial, row.predicted, row.step_norm, row.gnorm_next, row.f_next) for row in rows]
    terms = [f0, machine.gnorm0, *symbols.values(), *chain(*numbers), *(row.moved for row in rows)]
    terms += [row.accepted for row in rows]
    choices = Choices(world, terms, rows[-1].assumed, world.no(world.any(*world.hazards)))
    if not choices.prefer(world.any(*(clear(*each) for each in instances))):
        raise Undecided("the claim fails in real arithmetic, but by no more than its allowance or rounding")
    if not choices.prefer(*(row.accepted for row in rows)):
        for row in rows:
            _ = choices.prefer(row.accepted) or choices.prefer(world.no(row.moved))
    choices.fix(symbols.values())
    choices.fix([machine.gnorm0, *(row.gnorm_next for row in rows), *(row.predicted for row in rows)])
    for row in rows if machine.with_radius else ():
        choices.fix([row.step_norm], [row.radius, *ROUND])
    margins = [abs(row.reference - row.f_trial - machine.method.accept * row.predicted) for row in rows]
    choices.prefer(*(margin > Fraction(1, 10**6) for margin in margins))  # rounding must not tip the test
    found = [row.f_next for row in rows if choices[row.moved] and not choices[row.accepted]]
    choices.least_integers([f0, *(row.f_trial for row in rows), *found])
    moves = []
    for row, each in zip(rows, numbers):
        f_trial, predicted, length, gnorm, f_next = (float(choices[x]) for x in each)
        length = length if machine.with_radius else 1.0
        moves.append(Move(f_trial, predicted, length, gnorm, f_next if choices[row.moved] else None))
    parameters = {name: float(choices[x]) for name, x in symbols.items()}
    return parameters, float(choices[f0]), float(choices[machine.gnorm0]), moves

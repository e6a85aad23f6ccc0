"""From "some values break the claim" to the roundest that do.

Each choice rests only on whether something is possible, never on the case that z3 happens to give, so every version
of z3 comes to the same numbers.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, repeat
from typing import Any, NamedTuple

from ntrlib.checks.claims.claim import Claim, Inequality
from ntrlib.checks.claims.ranges import defaults
from ntrlib.checks.claims.runs import Run
from ntrlib.checks.findings.explaining import explain, figure, trace_rows, with_parameters
from ntrlib.checks.findings.explanation import Explanation
from ntrlib.checks.proofs.machine import COLUMNS, Machine, Row
from ntrlib.checks.proofs.replay import Move, replay
from ntrlib.checks.proofs.rounding import near_tie, subterms
from ntrlib.checks.proofs.smt import WORK, Exhausted, Undecided
from ntrlib.checks.proofs.symbols import Symbol, World, greater
from ntrlib.named import resolve
from ntrlib.solver.method import Method
from ntrlib.solver.trace import Trace

ROUND = (1, 0.5, 2, 0.25, 0.75, 0.1, 0.9, 4, 10, 0, 0.01, 0.99, 100, 0.001, 1000, 1e4, 1e5, 1e6, -1)
GRIDS = ((0, 10), (0, 100), (-10, 10), (0, 1000), (-1000, 1000), (0, 10**6))
VISIBLE, LARGE = 1e-9, 10**6  # a smaller violation, among values up to the second, might be rounding
FAITHFUL = 1e-3  # the share of the violation by which the replay's sides may differ from the exact ones
ROUNDING_WORK = 0.35  # the share of a call's work that making one example round may take
ONLY_ROUNDING = "the claim fails in real arithmetic, but by no more than its allowance or rounding"
INVENTED = "The values of f are invented: the acceptance test allows them, whatever the function and the model"


class Witness(NamedTuple):
    """Values that break a claim in real arithmetic, and the two sides that they give there."""

    parameters: dict[str, float]
    f0: float
    gnorm0: float
    moves: list[Move]
    with_radius: bool
    lhs: float
    rhs: float

    def run(self, method: Method) -> Run:
        moves, radii = iter(self.moves), None if self.with_radius else repeat(1.0)
        return replay(method, self.f0, self.gnorm0, lambda *_: next(moves), len(self.moves), radii)


@dataclass(frozen=True)
class Example:
    """The parameters, and the trace of the replay. `columns` are those that matter."""

    parameters: dict[str, Any]
    trace: Trace
    columns: tuple[str, ...]
    lhs: float
    rhs: float
    explanation: Explanation | None = None
    witness: Witness | None = None

    def run(self, method: Method | str | Callable[..., Method]) -> Run:
        """The replay, made again. `method` is what the proof was given."""
        if self.witness is None:
            raise ValueError("this counterexample was stored without its values: prove the claim again")
        return self.witness.run(resolve(method if isinstance(method, Method | str) else method(**self.parameters)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of version 0.1 has no explanation, and does not say at which trial the claim fails."""
        vars(self).update(state)
        if self.explanation is None:
            sides, demand = (self.lhs, self.rhs), f"{figure(self.lhs, 10)} ≤ {figure(self.rhs, 10)}"
            table = trace_rows(self.trace, self.columns, range(len(self.trace)), None, 10)
            setting = f"The run is made {with_parameters(self.parameters, {})}. {INVENTED}."
            old = Explanation("The claim", len(self.trace) - 1, *sides, "on this run", demand, (), table, setting)
            vars(self)["explanation"] = old

    def __str__(self) -> str:
        return str(self.explanation)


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
        except Exhausted:
            if not self.case:
                raise
            return False
        if found is not None and any(isinstance(value, float) for value in found):
            if not self.case:
                raise Undecided("the case that z3 found is irrational")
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


def _is_infinite(side: Any) -> bool:
    return isinstance(side, float) and math.isinf(side)


def _clearly_broken(world: World, instance: Inequality, allowance: float, values: Sequence[Symbol] = ()) -> Any:
    """By more than `VISIBLE`, and by more than that share of each of the values."""
    lhs, rhs, premise, scale = instance
    if _is_infinite(lhs) or _is_infinite(rhs):
        return world.all(premise, lhs > rhs)
    slack = allowance * greater(greater(abs(lhs), abs(rhs)), scale) if allowance > VISIBLE / 1e3 else 0
    gap = world.number(lhs) - rhs - slack
    return world.all(premise, gap > VISIBLE, *(gap > sign * VISIBLE * f for f in values for sign in (1, -1)))


def _make_round(choices: Choices, machine: Machine, rows: list[Row], symbols: dict[str, Symbol]) -> None:
    world = machine.world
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
    choices.least_integers([machine.f0, *(row.f_trial for row in rows), *found])


def _exact_sides(choices: Choices, instances: list[Inequality], broken: list[Any]) -> tuple[float, float]:
    """Of the first instance that the chosen values break, unless a comparison that rounding could tip decides that."""
    world = choices.world
    lhs, rhs, premise, _ = next(each for each, condition in zip(instances, broken) if choices[condition])
    sides: list[Any] = [side if _is_infinite(side) else world.number(side) for side in (lhs, rhs)]
    terms = subterms([premise, *sides])
    fixed = [term == choices[term] for term in choices.terms if isinstance(term, Symbol) and term.sort == "Real"]
    found = world.possible(*choices.conditions, *fixed, premise, show=tuple(terms))
    values = dict(zip((term.name for term in terms), found or ()))
    if found is None or near_tie(terms, values):
        raise Undecided(ONLY_ROUNDING)
    left, right = (side if _is_infinite(side) else float(values[side.name]) for side in sides)
    return left, right


def roundest(
    machine: Machine,
    rows: list[Row],
    instances: list[Inequality],
    given: Any,
    allowance: float,
    symbols: dict[str, Symbol],
) -> Witness:
    """A run that meets what is `given`, and breaks the claim by more than rounding could."""
    world, f0 = machine.world, machine.f0
    values = [f0, *(row.f_trial for row in rows), *(row.f_next for row in rows if machine.search.bound)]
    broken = [_clearly_broken(world, each, allowance) for each in instances]
    moderate = [world.all(f >= -LARGE, f <= LARGE) for f in values]
    broken_at_any_size = (_clearly_broken(world, each, allowance, values) for each in instances)
    numbers = [(row.f_trial, row.predicted, row.step_norm, row.gnorm_next, row.f_next) for row in rows]
    terms = [f0, machine.gnorm0, *symbols.values(), *chain(*numbers), *broken]
    terms += [*(row.moved for row in rows), *(row.accepted for row in rows)]
    choices, work = Choices(world, terms, rows[-1].assumed, given), ROUNDING_WORK * WORK * world.effort
    with world.allowing(work):
        if not (choices.prefer(world.any(*broken), *moderate) or choices.prefer(world.any(*broken_at_any_size))):
            raise Undecided(ONLY_ROUNDING)
        with suppress(Exhausted):
            _make_round(choices, machine, rows, symbols)
    with world.allowing(work):
        lhs, rhs = _exact_sides(choices, instances, broken)
    moves = []
    for row, each in zip(rows, numbers):
        f_trial, predicted, length, gnorm, f_next = (float(choices[x]) for x in each)
        length = length if machine.with_radius else 1.0
        moves.append(Move(f_trial, predicted, length, gnorm, f_next if choices[row.moved] else None))
    parameters = {name: float(choices[x]) for name, x in symbols.items()}
    return Witness(parameters, float(choices[f0]), float(choices[machine.gnorm0]), moves, machine.with_radius, lhs, rhs)


def _same_violation(claim: Claim, run: Run, witness: Witness) -> tuple[int, int] | None:
    """The inequality and the entry that the replay breaks with the witness's two sides."""
    finite = math.isfinite(gap := witness.lhs - witness.rhs)
    tolerances = {"rel_tol": 0 if finite else FAITHFUL, "abs_tol": FAITHFUL * gap if finite else 0}
    for number, each in enumerate(claim.instances(run)):
        for entry, lhs, rhs, margin in zip(each.entries, each.lhs, each.rhs, each.margins):
            agrees = math.isclose(lhs, witness.lhs, **tolerances) and math.isclose(rhs, witness.rhs, **tolerances)
            if agrees and margin < -claim.allowance:
                return number, int(entry)
    return None


def confirmed(
    claim: Claim, build: Callable[..., Method], parameters: dict[str, Any], witness: Witness, machine: Machine
) -> Example:
    """The example, if the real loop comes to the same violation in floating point."""
    try:
        run = witness.run(resolve(build(**parameters)))
        instance = _same_violation(claim, run, witness)
    except Exception as error:
        raise Undecided(f"the replay of a counterexample raised {type(error).__name__}: {error}") from None
    if instance is None:
        raise Undecided("a counterexample in real arithmetic did not replay in floating point")
    departs = {
        "f": True,
        "reference": True,
        "radius": machine.with_radius,
        "step_norm": machine.with_radius,
        "outcome": any(row.outcome != "accepted" for row in run.trace),
        "predicted": any(row.predicted != 1 for row in run.trace),
        "gnorm": any(row.gnorm != 1 for row in run.trace),
    }
    columns = tuple(name for name in COLUMNS if name in machine.reads or departs.get(name))
    setting = f"The run is made {with_parameters(parameters, defaults(build))}. {INVENTED}."
    line = "run = proof.counterexample.run(method)"
    explanation = explain(claim, run, setting, line, instance=instance, columns=columns)
    return Example(parameters, run.trace, columns, explanation.lhs, explanation.rhs, explanation, witness)

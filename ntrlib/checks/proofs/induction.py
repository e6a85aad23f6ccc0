"""Induction by the Houdini algorithm: drop each candidate fact that a step can break, and ask what the rest imply."""

from itertools import islice
from typing import Any, NamedTuple

from ntrlib.checks.proofs.columns import Statement
from ntrlib.checks.proofs.machine import Cases, Machine, Reading, Unknown, call, is_ours, leaves, refill, shape
from ntrlib.checks.proofs.smt import Undecided
from ntrlib.checks.proofs.symbols import Hazard, World

MAX_SHAPES = 64
# How much is guessed beyond what the rules state: nothing; facts on values of f, and the claim; facts on weights too.
STATED, VALUES, WEIGHTS = range(3)
START = None  # stands for a kind of state, before there is one


class Arrival(NamedTuple):
    """A way to get from one kind of state to another, with the candidates of the second as they are on arrival."""

    origin: Any
    condition: Any
    kind: Any
    facts: list[Any]


class Goal(NamedTuple):
    """What must be impossible in a kind of state."""

    kind: Any
    hazards: list[Hazard]
    broken: list[Any]


def _general(world: World, state: Any) -> tuple[Any, Any]:
    """A name for the kind of state, and any state of that kind.

    Leaves that are the same term stay equal if they are in windows or in fields of one name. That ties a rule that
    a claim follows to the method's own.
    """
    slots: dict[tuple[str, str, str], int] = {}
    bare = [not isinstance(own, tuple) for own in state]
    found = [(name or "." * bare[i], x) for i, own in enumerate(state) for name, x in leaves(own)]
    pattern = tuple(slots.setdefault((name, shape(x), world.text(x)), len(slots)) for name, x in found)
    symbols = [world.fresh(sort) for _, sort, _ in slots]
    return (shape(state), pattern), refill(state, (symbols[i] for i in pattern))


def _numbers(world: World, state: Any) -> list[Any]:
    return [world.number(x) for _, x in leaves(state) if shape(x) == "Real"]


def _stated(machine: Machine, state: Any, f: Any, gnorm: Any, given: Any) -> list[Any]:
    """The rules' invariants, and what is always worth trying: f ≤ R ≤ f0, Δ > 0, and that the radius holds ‖g‖."""
    world, f0 = machine.world, machine.f0
    facts = [f <= f0]
    for i, (rule, own) in enumerate(zip(machine.rules, state)):
        if isinstance(rule, Unknown):
            continue

        def invariant(rule: Any = rule, own: Any = own) -> tuple:
            found = rule.invariant(own, f, f0)
            return tuple(map(world.truth, found if isinstance(found, tuple | list) else [found]))

        if len(cases := call(world, invariant, given)) > 1:
            raise Undecided("an invariant must give the same number of facts on each path")
        value = machine.value(i, [(True, state)], given)
        facts += cases[0][1]
        if i:
            facts += [f <= value, value <= f0]
        else:
            facts += [world.any(gnorm <= 0, value > 0), *(x == gnorm for x in _numbers(world, own))]
    return facts


def _may_state_too_little(rule: Any) -> bool:
    return not (isinstance(rule, Unknown) or is_ours(rule.rule if isinstance(rule, Reading) else rule, "after"))


def has_guesses(statement: Statement, guessing: int) -> bool:
    """Whether, after an induction that failed, this much guessing would try any fact that was not tried before."""
    has_numbers = any(map(_may_state_too_little, statement.machine.rules))
    return statement.even and (has_numbers or (guessing == VALUES and any(not lag for _, _, lag in statement.parts)))


def _guessed(statement: Statement, state: Any, f: Any, gnorm: Any, given: Any, guessing: int) -> list[Any]:
    """Facts that cost more to try: that a number is f, an earlier value or a weight; and the claim itself."""
    machine, world, facts = statement.machine, statement.world, []
    for x in _numbers(world, tuple(own for rule, own in zip(machine.rules, state) if _may_state_too_little(rule))):
        facts += [x == f, x <= machine.f0]
        facts += [x >= 0, x > 0, x <= 1, x >= 1] if guessing == WEIGHTS else []
    hazards, states = list(world.hazards), [(True, state)]
    known = {"f": f, "gnorm": gnorm, "followed": machine.followed_values(states, given)}
    for i, name in enumerate(("radius", "reference")):
        if not isinstance(machine.rules[i], Unknown):
            known[name] = machine.value(i, states, given)
    facts += statement.of_state(known)
    world.hazards = hazards  # a guess is no code that runs
    return facts


def induct(statement: Statement, guessing: int) -> None:
    """Return if the claim holds at every k, and otherwise raise `Undecided`."""
    machine, world = statement.machine, statement.world
    if not statement.even:
        raise Undecided(statement.reason)
    kept: dict[Any, dict[int, Any]] = {START: {}}  # for each kind of state, its candidates by number
    pending: list[tuple[Any, Any, Any, Any]] = []
    arrivals: list[Arrival] = []

    def candidates(state: Any, f: Any, gnorm: Any, given: Any) -> list[Any]:
        guesses = _guessed(statement, state, f, gnorm, given, guessing) if guessing != STATED else []
        return [*_stated(machine, state, f, gnorm, given), *guesses]

    def arrive(origin: Any, given: Any, states: Cases, f: Any, gnorm: Any) -> None:
        for condition, state in states:
            here, (kind, general) = world.all(given, condition), _general(world, state)
            arrivals.append(Arrival(origin, here, kind, candidates(state, f, gnorm, here)))
            if kind not in kept:
                kept[kind] = {}
                pending.append((kind, general, world.fresh(), world.fresh()))
        if len(kept) > MAX_SHAPES + 1:
            raise Undecided(f"the state takes more than {MAX_SHAPES} shapes")

    def goal(kind: Any, broken: list[Any]) -> Goal:
        hazards, world.hazards = world.hazards, []
        return Goal(kind, hazards, broken)

    arrive(START, machine.domain, machine.begin(replay=False), machine.f0, machine.gnorm0)
    goals = [goal(START, [])]
    while pending:
        kind, state, f, gnorm = pending.pop()
        kept[kind] = dict(enumerate(candidates(state, f, gnorm, machine.domain)))
        row, states = machine.advance([(True, state)], f, gnorm, machine.domain)
        arrive(kind, row.assumed, states, row.f_next, row.gnorm_next)
        rows = [row, *islice(machine.unroll(states, row.f_next, row.gnorm_next, row.assumed), statement.lag)]
        instances = statement.instances(rows, last=False)
        groups = [[each] for each in instances] if machine.is_algebraic else [instances]  # hard ones go singly
        goals.append(goal(kind, list(map(statement.broken, groups))))

    _drop_what_breaks(world, arrivals, kept)
    roles = ["reference", *["radius"] * machine.with_radius]
    closed = next(filter(None, (machine.closed[role] for role in roles)), "")
    for kind, hazards, broken in goals:
        if failure := world.met(hazards, *kept[kind].values(), algebraic=machine.is_algebraic):
            raise Undecided(closed or f"the invariant does not rule out {failure}")
        if any(
            world.possible(*kept[kind].values(), each, algebraic=machine.is_algebraic) is not None for each in broken
        ):
            raise Undecided(closed or "the facts that every step keeps do not imply the claim")


def _drop_what_breaks(world: World, arrivals: list[Arrival], kept: dict[Any, dict[int, Any]]) -> None:
    """Leave in `kept` only facts that hold on every arrival, given those of the state that it comes from."""
    unchecked = dict(enumerate(arrivals))
    while unchecked:
        origin, condition, kind, facts = unchecked.pop(min(unchecked))
        wanted = {j: facts[j] if j < len(facts) else False for j in kept[kind]}
        lost = world.no(world.all(*wanted.values()))
        held = world.possible(*kept[origin].values(), condition, lost, show=tuple(wanted.values()))
        if held is not None:
            for j in [j for j, holds in zip(wanted, held) if not holds] or wanted:
                del kept[kind][j]
            unchecked |= {i: each for i, each in enumerate(arrivals) if kind in (each.origin, each.kind)}

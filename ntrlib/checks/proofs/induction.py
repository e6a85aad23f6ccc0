"""Induction: find the facts that every step keeps, and show that they imply the claim."""

from itertools import islice
from typing import Any

from ntrlib.checks.proofs.columns import Statement
from ntrlib.checks.proofs.machine import Cases, Machine, Unknown, leaves, refill, shape
from ntrlib.checks.proofs.smt import Undecided
from ntrlib.checks.proofs.symbols import World

MAX_SHAPES = 64
Facts = dict[tuple[int, int], Any]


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


def _facts(machine: Machine, state: Any, f: Any, gnorm: Any, given: Any) -> Facts:
    """The rules' invariants, and what is always worth trying: f ≤ R ≤ f0, and that the radius's state holds ‖g‖."""
    world, f0 = machine.world, machine.f0
    facts: Facts = {(0, -1): f <= f0}
    for i, (rule, own) in enumerate(zip(machine.rules, state)):
        if isinstance(rule, Unknown):
            continue

        def stated(rule: Any = rule, own: Any = own) -> tuple:
            found = rule.invariant(own, f, f0)
            return tuple(map(world.truth, found if isinstance(found, tuple | list) else [found]))

        if len(cases := machine.call(stated, given)) > 1:
            raise Undecided("an invariant must give the same number of facts on each path")
        facts |= {(i, j): fact for j, fact in enumerate(cases[0][1])}
        if i:
            value = machine.value(i, [(True, state)], given)
            facts |= {(i, -1): f <= value, (i, -2): value <= f0}
        else:
            facts |= {(0, -2 - j): x == gnorm for j, (_, x) in enumerate(leaves(own)) if shape(x) == "Real"}
    return facts


def induct(statement: Statement) -> None:
    """Return if the claim holds at every k, and otherwise raise `Undecided`."""
    machine, world = statement.machine, statement.world
    if not statement.even:
        raise Undecided(statement.reason)
    kinds: dict[Any, Any] = {}
    pending: list[Any] = []
    duties: list[tuple[Facts, Any, Facts]] = []  # if the first facts and the condition hold, so must the second
    goals: list[tuple[Facts, Any, Any]] = []  # given the facts, neither a hazard nor a violation may be possible

    def arrive(before: Facts, given: Any, states: Cases, f: Any, gnorm: Any) -> None:
        for condition, state in states:
            here = world.all(given, condition)
            duties.append((before, here, _facts(machine, state, f, gnorm, here)))
            key, general = _general(world, state)
            if key not in kinds:
                kinds[key] = general
                pending.append(general)
        if len(kinds) > MAX_SHAPES:
            raise Undecided(f"the state takes more than {MAX_SHAPES} shapes")

    def hazards() -> Any:
        found, world.hazards = world.any(*world.hazards), []
        return found

    arrive({}, machine.domain, machine.begin(replay=False), machine.f0, machine.gnorm0)
    goals.append(({}, hazards(), False))
    while pending:
        state, f, gnorm = pending.pop(), world.fresh(), world.fresh()
        facts = _facts(machine, state, f, gnorm, machine.domain)
        row, states = machine.advance([(True, state)], f, gnorm, machine.domain)
        arrive(facts, row.assumed, states, row.f_next, row.gnorm_next)
        rows = [row, *islice(machine.unroll(states, row.f_next, row.gnorm_next, row.assumed), statement.lag)]
        broken = statement.broken(statement.instances(rows, last=False))
        goals.append((facts, hazards(), broken))

    dropped: set[tuple[int, int]] = set()

    def kept(facts: Facts) -> Facts:
        return {key: fact for key, fact in facts.items() if key not in dropped}

    size = None
    while size != (size := len(dropped)):
        for before, given, after in duties:
            while facts := kept(after):
                lost = world.no(world.all(*facts.values()))
                if (held := world.possible(*kept(before).values(), given, lost, show=(*facts.values(),))) is None:
                    break
                dropped |= {key for key, holds in zip(facts, held) if not holds} or set(facts)
    for facts, hazard, broken in goals:
        if world.possible(*kept(facts).values(), hazard) is not None:
            raise Undecided(f"the invariant does not rule out {machine.failure}")
        if world.possible(*kept(facts).values(), broken) is not None:
            roles = ["reference", *["radius"] * machine.with_radius]
            closed = next(filter(None, (machine.closed[role] for role in roles)), "")
            raise Undecided(closed or "the facts that every step keeps do not imply the claim")

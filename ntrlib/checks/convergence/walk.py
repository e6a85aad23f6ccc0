"""One rule on symbols: every kind of state that it can reach, and every step from each."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from ntrlib.checks.proofs.induction import MAX_SHAPES
from ntrlib.checks.proofs.lifting import View
from ntrlib.checks.proofs.machine import (
    as_recurrence,
    call,
    closed,
    free_choice,
    has_wolfe_search,
    joined,
    leaves,
    refill,
    search_of,
    shape,
)
from ntrlib.checks.proofs.rounding import subterms
from ntrlib.checks.proofs.smt import Undecided
from ntrlib.checks.proofs.symbols import Hazard, Symbol, World
from ntrlib.solver.method import Method

Facts = dict[Hashable, Any]
"""Conditions by name."""


class Iterate(NamedTuple):
    """What a rule can read of a point."""

    f: Any
    gnorm: Any
    reach: Any


class Place(NamedTuple):
    """A state of the rule, what the rule yields there, and the iterate."""

    state: Any
    value: Any
    at: Iterate

    @property
    def kind(self) -> Any:
        return shape(self.state)

    @property
    def numbers(self) -> list[Any]:
        return [x for _, x in leaves(self.state) if shape(x) == "Real"]


class AnyTrial:
    """A trial of which only the acceptance test is known. It is a `success` if it is sure to gain."""

    def __init__(self, world: World, method: Method, origin: Iterate, reference: Any, radius: Any) -> None:
        self.world, self.accept, self.origin, self.reference, self.radius = (
            world,
            method.accept,
            origin,
            reference,
            radius,
        )
        self.length, self.predicted, self.f, self.ratio = (world.fresh() for _ in range(4))
        search, found = search_of(method.recovery), Iterate(*(world.fresh() for _ in Iterate._fields))
        self.accepted = self.moved = world.all(self.ratio >= method.accept, self.ratio > 0)
        if search.bound:
            is_found = world.all(world.fresh("Bool"), found.f < search.bound(origin.f, reference))
            self.moved = world.any(self.accepted, is_found)
        self.success = self.moved if has_wolfe_search(method) else self.accepted
        self.ends_iteration = world.any(self.moved, search.null_step)
        found = found._replace(f=world.choose(self.accepted, self.f, found.f) if search.bound else self.f)
        self.point = Iterate(*(world.choose(self.moved, new, old) for new, old in zip(found, origin)))

    def known(self, reads: set[str]) -> Any:
        """Products slow z3 down, so what ties the ratio to the values is left out unless the rule reads them."""
        world, drop = self.world, self.reference - self.f
        known = [self.length > 0, self.length <= self.radius, self.predicted > 0, (drop > 0) == (self.ratio > 0)]
        known += [each.gnorm > 0 for each in (self.origin, self.point)]
        if "predicted" in reads:
            known.append(self.accepted == world.all(drop >= self.accept * self.predicted, drop > 0))
        if {"predicted", "ratio"} <= reads:
            known.append(drop == self.ratio * self.predicted)
        return world.all(*known)


class Step(NamedTuple):
    """Under this condition, a trial leads to that place."""

    condition: Any
    place: Place


@dataclass
class Node:
    """Any state of one kind, with the steps from it. `kept` are the facts that hold whenever it is reached."""

    place: Place
    trial: AnyTrial
    steps: list[Step] = field(default_factory=list)
    hazards: list[Hazard] = field(default_factory=list)
    known: Any = True  # of the trial
    kept: Facts = field(default_factory=dict)


class Walk:
    """The runs of a method's "radius" or "reference". The other rule may yield anything that is of use."""

    def __init__(self, world: World, method: Method, role: str, domain: Any) -> None:
        """The method is lifted, and `closed` has found nothing against the rule."""
        self.world, self.method, self.role, self.domain = world, method, role, domain
        self.rule = as_recurrence(getattr(method, role))
        self.reads: set[str] = set()
        self.start = self._any_iterate()
        self.nodes: dict[Any, Node] = {}
        world.hazards = []
        self.first = self._steps(lambda: self.rule.first(self._view(self.start)), self.start)
        self.first_hazards = self._take_hazards()
        pending = list(self.first)
        while pending:
            if (place := pending.pop().place).kind not in self.nodes:
                self.nodes[place.kind] = self._node(place.state)
                pending += self.nodes[place.kind].steps
            if len(self.nodes) > MAX_SHAPES:
                raise Undecided(f"the state takes more than {MAX_SHAPES} shapes")
        for node in self.nodes.values():
            is_sent = node.trial.ends_iteration if role == "reference" else True
            node.known = world.all(domain, node.trial.known(self.reads), is_sent)

    def _any_iterate(self) -> Iterate:
        return Iterate(*(self.world.fresh() for _ in Iterate._fields))

    def _take_hazards(self) -> list[Hazard]:
        hazards, self.world.hazards = self.world.hazards, []
        return hazards

    def _view(self, shown: Iterate | AnyTrial) -> Any:
        return view(self.world, shown, self.reads)

    def _value(self, state: Any, given: Any) -> Any:
        return joined(self.world, call(self.world, lambda: self.world.number(self.rule.value(state)), given))

    def _steps(self, code: Callable[[], Any], at: Iterate) -> list[Step]:
        cases = call(self.world, code, True)
        return [Step(condition, Place(state, self._value(state, condition), at)) for condition, state in cases]

    def _node(self, example: Any) -> Node:
        world, at = self.world, self._any_iterate()
        state = refill(example, (world.fresh(shape(x)) for _, x in leaves(example)))
        place = Place(state, self._value(state, True), at)
        reference, radius = (place.value, world.fresh()) if self.role == "reference" else (world.fresh(), place.value)
        trial = AnyTrial(world, self.method, at, reference, radius)
        steps = self._steps(lambda: self.rule.after(state, self._view(trial)), trial.point)
        return Node(place, trial, steps, self._take_hazards())

    def arrivals(self) -> Iterator[Step]:
        yield from self.first
        for node in self.nodes.values():
            yield from node.steps

    def terms(self) -> list[Symbol]:
        """All that the rule computes."""
        results = ([step.condition, step.place.value, *step.place.numbers] for step in self.arrivals())
        numbers = [x if isinstance(x, Symbol) else self.world.number(x) for each in results for x in each]
        return subterms(numbers)

    def stated(self, place: Place) -> Facts:
        """The rule's own `invariant`."""
        return stated(self.world, self.rule, place.state, place.at.f, self.start.f)

    def settle(self, candidates: Callable[[Place], Facts], at_start: Any, assumed: Callable[[Node], Any]) -> None:
        """Houdini: keep in each node the candidates that hold at the start and that no step can break."""
        world = self.world
        for node in self.nodes.values():
            node.kept = candidates(node.place)
        arrivals: list[tuple[Node | None, Any, Node, Facts]] = []
        for origin in (None, *self.nodes.values()):
            given = world.all(origin.known, assumed(origin)) if origin else world.all(self.domain, at_start)
            for condition, place in origin.steps if origin else self.first:
                arrivals.append((origin, world.all(given, condition), self.nodes[place.kind], candidates(place)))
        unchecked = set(range(len(arrivals)))
        while unchecked:
            unchecked.remove(i := min(unchecked))
            origin, condition, node, facts = arrivals[i]
            given = world.all(condition, *(origin.kept.values() if origin else ()))
            held = implied(world, given, {name: facts.get(name, False) for name in node.kept})
            if len(held) < len(node.kept):
                node.kept = {name: fact for name, fact in node.kept.items() if name in held}
                unchecked |= {j for j, (later, *_) in enumerate(arrivals) if later is node}

    def always(self, name: Hashable) -> bool:
        return all(name in node.kept for node in self.nodes.values())

    def given(self, node: Node, *conditions: Any) -> Any:
        return self.world.all(node.known, *node.kept.values(), *conditions)

    def refuse_hazards(self, at_start: Any, assumed: Callable[[Node], Any]) -> None:
        failures = [self.world.met(self.first_hazards, self.domain, at_start)]
        failures += [self.world.met(node.hazards, self.given(node, assumed(node))) for node in self.nodes.values()]
        if failure := next(filter(None, failures), ""):
            raise Undecided(f"the {self.role} rule may meet {failure}")

    def recurrent(self) -> list[Node]:
        """The kinds of state that a long run can be in. It passes through each other one at most once."""
        nodes = list(self.nodes.values())
        while True:
            reached = {step.place.kind for node in nodes for step in node.steps}
            if len(reached) == len(nodes):
                return nodes
            nodes = [node for node in nodes if node.place.kind in reached]


READABLE = "f gnorm reach reference radius length predicted ratio accepted moved".split()  # noqa: SIM905


def view(world: World, shown: Any, reads: set[str]) -> Any:
    """An iterate or a trial, as a rule sees it. What the rule reads is added to `reads`."""

    def get(name: str) -> Any:
        reads.add(name)
        if name in ("origin", "point") and hasattr(shown, name):
            return view(world, getattr(shown, name), reads)
        if name == "choose":
            return partial(free_choice, world, shown.length)
        if name == "noise":
            return 0.0
        if name in READABLE and hasattr(shown, name):
            return getattr(shown, name)
        return world.refuse(f"a rule reads {name}, which is no scalar")

    return View(get)


def stated(world: World, rule: Any, state: Any, f: Any, f0: Any) -> Facts:
    def invariant() -> tuple:
        found = rule.invariant(state, f, f0)
        return tuple(map(world.truth, found if isinstance(found, tuple | list) else [found]))

    before, world.hazards = world.hazards, []
    cases = call(world, invariant, True)
    may_fail, world.hazards = bool(world.hazards), before
    return {} if may_fail or len(cases) > 1 else {("stated", i): fact for i, fact in enumerate(cases[0][1])}


def implied(world: World, given: Any, facts: Facts) -> Facts:
    """Those of the facts that follow from what is given."""
    while facts:
        held = world.possible(given, world.no(world.all(*facts.values())), show=tuple(facts.values()))
        if held is None:
            break
        if all(held):  # an irrational case can be misread
            return {}
        facts = {name: fact for (name, fact), holds in zip(facts.items(), held) if holds}
    return facts


def why_closed(method: Method) -> str:
    """Why no proof can read this method's rules, or ""."""
    if not search_of(method.recovery).known:
        return f"the recovery {type(method.recovery).__name__} is not one that a proof can read"
    return closed(method.reference) or closed(method.radius, "radii")

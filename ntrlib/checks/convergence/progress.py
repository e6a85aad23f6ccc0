"""How many steps of a certain kind a rule can take before something must have happened.

The states in which it has not yet happened are pushed forward, step by step, until none is left. A set of states is
described by its marks: those of a fixed list of facts that hold in all of them.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from ntrlib.checks.convergence.walk import Facts, Node, Place, Walk, implied

MOST_STEPS = 300
LARGEST_COUNT = 100  # a larger integer in a rule is not taken for the end of a counter
Frontier = dict[Any, frozenset[Hashable]]
"""The marks, for each kind of state that is still possible."""
Kind = Callable[[int, Node, Place], Any]
"""Whether the step from a node to a place is of some kind, after so many steps have been counted."""


def whole_constants(walk: Walk) -> list[int]:
    """The integers that the rule compares or computes with."""
    exact = (term.exact for term in walk.terms() if term.exact is not None)
    return sorted({int(x) for x in exact if x.denominator == 1 and 0 < x <= LARGEST_COUNT})


def counter_facts(walk: Walk, i: int, x: Any) -> Facts:
    """That number i of the state may be a counter. To z3 it is a real number, since integers make it give up."""
    x, ends = walk.world.number(x), whole_constants(walk)
    sizes = sorted({size for end in ends for size in (end, end + 1)})
    return {("counts", i, size): walk.world.any(*(x == j for j in range(size))) for size in sizes}


def counter_size(node: Node, i: int) -> int:
    """How many values number i of the state can take, if it is a counter that starts again; otherwise 0."""
    return min((name[2] for name in node.kept if isinstance(name, tuple) and name[:2] == ("counts", i)), default=0)


@dataclass
class Progress:
    """`marks` lists the facts to follow, and `is_done` says whether it has happened.

    A step that is neither counted nor uncounted is taken never to occur.
    """

    walk: Walk
    marks: Callable[[Place], Facts]
    is_done: Callable[[Place], Any]
    is_counted: Kind
    is_uncounted: Kind
    counters: Callable[[Node], Iterable[int]]  # the numbers of a state that may count

    def __post_init__(self) -> None:
        self.highest = max(whole_constants(self.walk), default=0) + 1

    def _facts(self, place: Place, around: frozenset[Hashable]) -> Facts:
        """The marks, and the bounds on each counter up to one beyond those that are known."""
        facts, node = self.marks(place), self.walk.nodes[place.kind]
        for i in self.counters(node):
            x = self.walk.world.number(place.numbers[i])
            for j in range(1, self.highest + 1):
                if j == 1 or ("at least", i, j - 1) in around:
                    facts["at least", i, j] = x >= j
            size = counter_size(node, i)
            for j in range(size - 1):
                if j == size - 2 or ("at most", i, j + 1) in around:
                    facts["at most", i, j] = x <= j
        return facts

    def _advance(self, frontier: Frontier, kind: Kind, count: int) -> Frontier:
        world, after = self.walk.world, dict[Any, frozenset[Hashable]]()
        for shape, marks in frontier.items():
            node = self.walk.nodes[shape]
            known = [fact for name, fact in self._facts(node.place, marks).items() if name in marks]
            waiting = self.walk.given(node, *known, world.no(self.is_done(node.place)))
            for condition, place in node.steps:
                given = world.all(waiting, condition, kind(count, node, place), world.no(self.is_done(place)))
                if given is False:
                    continue
                # If not even False is broken, there is no such step.
                held = frozenset(implied(world, given, self._facts(place, marks) | {None: False}))
                if None not in held:
                    after[place.kind] = after.get(place.kind, held) & held
        return after

    def _closed(self, frontier: Frontier, count: int) -> Frontier:
        """With all that any number of uncounted steps can lead to."""
        while True:
            wider = dict(frontier)
            for shape, marks in self._advance(frontier, self.is_uncounted, count).items():
                wider[shape] = wider.get(shape, marks) & marks
            if wider == frontier:
                return frontier
            frontier = wider

    def longest(self, frontier: Frontier) -> int | None:
        """The number of counted steps within which it happens, or None if the marks do not show that it does."""
        seen: list[Frontier] = []
        for count in range(MOST_STEPS):
            frontier = self._closed(frontier, count)
            if frontier in seen[1:]:  # the first step may be of a kind of its own
                return None
            seen.append(frontier)
            if not (frontier := self._advance(frontier, self.is_counted, count)):
                return count + 1
        return None

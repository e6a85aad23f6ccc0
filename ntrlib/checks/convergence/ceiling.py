"""The fact about the reference: f ≤ R ≤ f0, and a ceiling over both falls by a fixed amount within N successes."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from ntrlib.checks.convergence.numbers import numbers_of
from ntrlib.checks.convergence.progress import Frontier, Kind, Progress, counter_facts, whole_constants
from ntrlib.checks.convergence.walk import Facts, Node, Place, Walk, implied
from ntrlib.checks.proofs.machine import leaves, shape
from ntrlib.checks.proofs.smt import Undecided
from ntrlib.checks.proofs.symbols import Symbol

LEAST_SHARE = Fraction(1, 1024)
# What a ceiling covers besides the reference, in the order in which they are tried.
WINDOWS, NOTHING, VALUES = "the values in its window", "", "the values that it keeps"


class Ceiling(NamedTuple):
    """Where each success ends d below the reference, any `within` of them lower the ceiling by `share` times d.

    That holds once the state has filled, which takes at most `filling` iterations.
    """

    within: int
    share: Any
    filling: int
    covers: str


def _holders(walk: Walk) -> set[str]:
    """The symbols that can hold a value of f. One that only decides between two numbers does not pass it on."""
    names = {walk.start.f.name} | {x.name for node in walk.nodes.values() for x in (node.place.at.f, node.trial.f)}
    made_of = [(term, term.arguments) for term in walk.terms() if term.sort != "Bool"]
    for _, place in walk.arrivals():
        made_of += [(general, (x,)) for general, x in zip(walk.nodes[place.kind].place.numbers, place.numbers)]
    size = 0
    while size != (size := len(names)):
        for term, parts in made_of:
            if any(isinstance(x, Symbol) and x.name in names for x in parts):
                names.add(term.name)
    return names


class Reference:
    """A reference with the facts that it always keeps."""

    def __init__(self, walk: Walk, parameters: Mapping[str, Symbol]) -> None:
        self.walk, self.world, self.holders = walk, walk.world, _holders(walk)
        self.small = numbers_of(walk, parameters).small
        self.top, self.gain = self.world.fresh(), self.world.fresh()
        at_start = walk.start.gnorm > 0
        walk.settle(self._candidates, at_start, lambda node: True)
        walk.refuse_hazards(at_start, lambda node: True)
        if not walk.always("f ≤ R"):
            raise Undecided("nothing shows that the reference stays above f")
        if not walk.always("R ≤ f0"):
            raise Undecided("nothing shows that the reference stays below the first value of f")

    def _holds_f(self, place: Place, i: int) -> bool:
        return self.walk.nodes[place.kind].place.numbers[i].name in self.holders

    def _candidates(self, place: Place) -> Facts:
        f, f0 = place.at.f, self.walk.start.f
        facts: Facts = {"f ≤ R": f <= place.value, "R ≤ f0": place.value <= f0, **self.walk.stated(place)}
        for i, x in enumerate(map(self.world.number, place.numbers)):
            if self._holds_f(place, i):
                facts |= {("≤ f0", i): x <= f0, ("≥ f", i): x >= f, ("≤ f", i): x <= f, ("≥ R", i): x >= place.value}
            else:
                facts |= {("≥ 0", i): x >= 0, ("> 0", i): x > 0, ("≥ 1", i): x >= 1, ("≤ 1", i): x <= 1}
                facts |= {("weight", i, p.name): x <= p for p in self.small}
                facts |= {("sum of weights", i, p.name): x * (1 - p) <= 1 for p in self.small}
                facts |= counter_facts(self.walk, i, x)
        return facts

    def _counters(self, node: Node) -> Iterator[int]:
        return (i for i in range(len(node.place.numbers)) if ("≥ 0", i) in node.kept)

    def _values(self, place: Place) -> dict[Hashable, Any]:
        """The reference, f, and the numbers of the state that never exceed f0."""
        kept = self.walk.nodes[place.kind].kept
        return {"R": place.value, "f": place.at.f} | {i: x for i, x in enumerate(place.numbers) if ("≤ f0", i) in kept}

    def _covered(self, place: Place, covers: str) -> list[Hashable]:
        place = self.walk.nodes[place.kind].place
        fields = [name for name, x in leaves(place.state) if shape(x) == "Real"]
        held = [i for i in self._values(place) if isinstance(i, int) and place.numbers[i] is not place.value]
        windowed = [i for i in held if not fields[i]]
        return ["R", "f", *{NOTHING: [], WINDOWS: windowed, VALUES: held}[covers]]

    def _shares(self) -> tuple[list[Symbol], list[Fraction]]:
        """Those that are parameters, and the exact ones in falling order.

        A weight p or 1 - p is natural to an average, and 1/n to a window.
        """
        weights = [each for p in self.small for each in (p, 1 - p)]
        weights += [self.world.number(Fraction(1, n)) for n in whole_constants(self.walk) if n > 1]
        positive = implied(self.world, self.walk.domain, {each.name: each > 0 for each in weights})
        free = {each.name: each for each in weights if each.exact is None and each.name in positive}
        exact = sorted({each.exact for each in weights if each.exact}, reverse=True)
        return list(free.values()), [*exact, min([LEAST_SHARE, *exact]) ** 2]

    def _within(self, covers: str, share: Any, is_counted: Kind, is_uncounted: Kind) -> int | None:
        world, top = self.world, self.top
        levels = {"top": top, "fallen": top - share * self.gain}
        if (share == 1) is not True:
            levels["paid"] = top - self.gain

        def marks(place: Place) -> Facts:
            facts = {(name, level): x <= levels[level] for name, x in self._values(place).items() for level in levels}
            return facts | {"gain": self.gain > 0}

        def has_fallen(place: Place) -> Any:
            values = self._values(place)
            return world.all(*(values[name] <= levels["fallen"] for name in self._covered(place, covers)))

        places = [node.place for node in self.walk.recurrent()]
        start: Frontier = {
            place.kind: frozenset(["gain", *((name, "top") for name in self._covered(place, covers))])
            for place in places
        }
        return Progress(self.walk, marks, has_fallen, is_counted, is_uncounted, self._counters).longest(start)

    def _first(self, shares: list[Any], options: list[str], *kinds: Kind) -> Ceiling | None:
        for share, covers in product(shares, options):
            if within := self._within(covers, share, *kinds):
                return Ceiling(within, share, len(self.walk.nodes) - len(self.walk.recurrent()), covers)
        return None

    def _options(self) -> list[str]:
        """What the ceiling may cover, each way once."""
        places = [node.place for node in self.walk.recurrent()]
        distinct = {str([self._covered(place, each) for place in places]): each for each in (VALUES, WINDOWS, NOTHING)}
        return [each for each in (WINDOWS, NOTHING, VALUES) if each in distinct.values()]

    def _pays(self, node: Node) -> Any:
        trial = node.trial
        pays = [trial.success, trial.point.f <= trial.reference - self.gain]
        if "predicted" in self.walk.reads:
            pays.append(self.world.any(self.world.no(trial.accepted), trial.accept * trial.predicted >= self.gain))
        return self.world.all(*pays)

    def ceiling(self, counting: Callable[[Any], Any] | None = None) -> Ceiling:
        """With `counting`, only those successes count of whose next state it is true."""
        world = self.world

        def is_counted(count: int, node: Node, place: Place) -> Any:
            return world.all(self._pays(node), counting(place.state) if counting else True)

        def is_uncounted(count: int, node: Node, place: Place) -> Any:
            passed_over = world.all(self._pays(node), world.no(counting(place.state))) if counting else False
            return world.any(world.no(node.trial.success), passed_over)

        (free, (*better, least)), options = self._shares(), self._options()
        if found := self._first([1, *free], options, is_counted, is_uncounted):
            return found
        if found := self._first([least], options, is_counted, is_uncounted):  # if this fails, so would the better ones
            return self._first(better, [found.covers], is_counted, is_uncounted) or found
        raise Undecided("no ceiling was found that falls within a fixed number of successes")

    def after_one_gain(self, ceiling: Ceiling) -> Ceiling:
        """That a single success lowers this ceiling by a share of its gain d, however little the next ones gain."""

        def is_counted(count: int, node: Node, place: Place) -> Any:
            return node.trial.success if count else self._pays(node)

        def is_uncounted(count: int, node: Node, place: Place) -> Any:
            return self.world.no(is_counted(count, node, place))

        free, exact = self._shares()
        if found := self._first([*free, exact[-1]], [ceiling.covers], is_counted, is_uncounted):
            return found
        raise Undecided("without it, the ceiling must keep a share of each decrease, and nothing shows that it does")

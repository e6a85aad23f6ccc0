"""The facts about the radius while ‖g‖ ≥ ε: it has a floor, and failures cannot go on for long.

Of f, the model and the step they use only `contracts.py`: a step no longer than σ‖g‖ has a ratio of at least ρ.
"""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from math import prod
from typing import Any, NamedTuple

from ntrlib.checks.convergence.contracts import Setting, shortest_share
from ntrlib.checks.convergence.numbers import Numbers, is_constant, numbers_of
from ntrlib.checks.convergence.progress import Progress, counter_facts, counter_size
from ntrlib.checks.convergence.walk import Facts, Iterate, Node, Place, Walk, implied
from ntrlib.checks.proofs.smt import Undecided
from ntrlib.checks.proofs.symbols import Symbol, greater, lesser

# A radius of μ‖g‖ is short if μ ≤ σ. One of μ times the reach is short if μ ≤ σ², if σ is a floor on the curvature.
POWERS = {"gnorm": 1, "reach": 2}
LEAST_SHARE = Fraction(1, 1024)
SLOW_SHRINKING = (Fraction(9, 10), Fraction(999, 1000), 1 - Fraction(1, 10**9))
NO_FLOOR = "the radius's floor is missing"
NO_END = "the end of the rejections is missing"


class Radius(NamedTuple):
    """The rank is the radius itself, or its factor. `failures` in a row multiply it by at most `shrink`.

    Its floor is `share` times min(σε, u), or min(σ^power, u) for a factor. u is the `smallest` constant of the rule.
    """

    power: int
    share: Any
    smallest: Any
    ratio: Any  # ρ
    failures: int
    shrink: Any
    grow: Any  # at any trial; None if no factor bounds that
    first: Any  # the rank at the start; None if that depends on the problem
    largest: Any  # that the radius can be; None if the rule has no cap

    @property
    def needs_curvature(self) -> bool:
        """Whether σ must also be a floor on the curvature."""
        return self.power == POWERS["reach"]


class Factor(NamedTuple):
    """The radius is a number of the state times ‖g‖ or the reach, unless one of the rule's constants caps it."""

    position: int
    scale: str


class Attempt:
    """The facts that the rule keeps if every short step has a ratio of at least `ratio`.

    A step is short if it is no longer than `safe`, which stands for min(σε, u). With a factor, it is short too if that
    is at most `safe_factor`, which stands for min(σ^power, u). So z3 need not multiply by σ.
    """

    def __init__(
        self, walk: Walk, numbers: Numbers, setting: Setting, ratio: Any, factor: Factor | None = None
    ) -> None:
        self.walk, self.numbers, self.setting, self.ratio, self.factor = walk, numbers, setting, ratio, factor
        world = self.world = walk.world
        positive = implied(world, walk.domain, {x.name: x > 0 for x in numbers.all})
        self.small = [x for x in numbers.small if x.name in positive]
        self.smallest = reduce(lesser, [*self.small, *numbers.large, world.number(1)])
        self.safe, self.safe_factor = world.fresh(), world.fresh()
        self.units = world.all(*(world.all(x > 0, x <= self.smallest) for x in (self.safe, self.safe_factor)))
        self.shares = self._shares()
        self.at_start = world.all(self.units, self._is_steep(walk.start))
        walk.settle(self._candidates, self.at_start, self._assumed)

    def _shares(self) -> list[Any]:
        """From the best to the least."""
        free = [x for x in self.small if x.exact is None]
        exact = [x for x in reversed(self.small) if x.exact is not None]
        products = [prod(self.small)] if len(self.small) > 1 else []
        return [1, *free, *exact, *products, *([] if free else [prod(self.small) * LEAST_SHARE])]

    def _is_steep(self, at: Iterate) -> Any:
        """What is known of an iterate at which ‖g‖ ≥ ε."""
        return self.world.all(at.gnorm >= self.safe, at.reach >= self.safe)

    def _rank(self, place: Place) -> Any:
        return self.world.number(place.numbers[self.factor.position]) if self.factor else place.value

    def _assumed(self, node: Node) -> Any:
        """The contracts, and that the reference is at least f."""
        world, trial, origin = self.world, node.trial, node.place.at
        is_short = world.any(trial.length <= self.safe, self.factor and self._rank(node.place) <= self.safe_factor)
        fits = [trial.ratio >= self.ratio, trial.f < origin.f]
        if "predicted" in self.walk.reads:
            fits.append(origin.f - trial.f >= self.ratio * trial.predicted)
        known = [self.units, self._is_steep(origin), self._is_steep(trial.point), trial.reference >= origin.f]
        known.append(world.any(world.no(is_short), world.all(*fits)))
        if self.setting.cauchy is not None:
            share = shortest_share(world.number(self.setting.cauchy), self.setting.is_conic)
            known.append(trial.length >= share * lesser(trial.radius, self.safe))
        return world.all(*known)

    def _candidates(self, place: Place) -> Facts:
        facts, unit = self.walk.stated(place), self.safe_factor if self.factor else self.safe
        facts["positive"] = place.value > 0
        facts |= {("floor", j): self._rank(place) >= share * unit for j, share in enumerate(self.shares)}
        facts |= {("cap", j): place.value <= x for j, x in enumerate(self.numbers.all)}
        for i, x in enumerate(map(self.world.number, place.numbers) if isinstance(place.state, tuple) else ()):
            facts |= {("floor", i, j): x >= share * self.safe for j, share in enumerate(self.shares)}
            facts |= {("> 0", i): x > 0, ("≥ 0", i): x >= 0, ("≥ Δ", i): x >= place.value}
            facts |= {(scale, i): x == getattr(place.at, scale) for scale in POWERS if scale in self.walk.reads}
            facts |= counter_facts(self.walk, i, x)
        return facts

    def floor(self) -> Any:
        """The share of the rank's floor, or None."""
        return next((share for j, share in enumerate(self.shares) if self.walk.always(("floor", j))), None)

    def _each_step(self, goal: Callable[[Node, Place], Any]) -> bool:
        world = self.world
        broken = (
            world.all(self.walk.given(node, self._assumed(node)), condition, world.no(goal(node, place)))
            for node in self.walk.nodes.values()
            for condition, place in node.steps
        )
        return all(world.possible(each) is None for each in broken)

    def find_factor(self) -> Factor | None:
        def is_factor(i: int, scale: str, node: Node) -> bool:
            product = node.place.numbers[i] * getattr(node.place.at, scale)
            is_between = self.world.all(node.place.value <= product, node.place.value >= lesser(product, self.smallest))
            return self.world.possible(self.walk.given(node), self.world.no(is_between)) is None

        for i in range(len(self.walk.first[0].place.numbers)):
            for scale in sorted(POWERS.keys() & self.walk.reads) if self.walk.always(("> 0", i)) else ():
                if all(is_factor(i, scale, node) for node in self.walk.nodes.values()):
                    return Factor(i, scale)
        return None

    def _failures(self, rank: Callable[[Place], Any], shrink: Any) -> int | None:
        """How many failures in a row multiply the rank by `shrink` or less."""
        world, top = self.world, self.world.fresh()

        def marks(place: Place) -> Facts:
            return {"top": world.all(rank(place) <= top, top > 0)}

        def has_shrunk(place: Place) -> Any:
            return rank(place) <= shrink * top

        def fails(count: int, node: Node, place: Place) -> Any:
            return world.all(self._assumed(node), world.no(node.trial.success))

        def counters(node: Node) -> list[int]:
            return [i for i in range(len(node.place.numbers)) if counter_size(node, i)]

        progress = Progress(self.walk, marks, has_shrunk, fails, lambda *step: False, counters)
        return progress.longest(dict.fromkeys(self.walk.nodes, frozenset(["top"])))

    def _shrinking(self, rank: Callable[[Place], Any]) -> tuple[int, Any] | None:
        for shrink in *self.small, *SLOW_SHRINKING:
            if failures := self._failures(rank, shrink):
                return failures, shrink
        return None

    def _growth(self) -> Any:
        def is_within(factor: Any) -> bool:
            return self._each_step(lambda node, place: self._rank(place) <= factor * self._rank(node.place))

        factors: list[Any] = [1, *self.numbers.large]
        at_least_one = implied(self.world, self.walk.domain, {j: x >= 1 for j, x in enumerate(factors)})
        return next((x for j, x in enumerate(factors) if j in at_least_one and is_within(x)), None)

    def certificate(self, parameters: Mapping[str, Symbol]) -> Radius:
        """For an attempt that has found a floor."""
        self.walk.refuse_hazards(self.at_start, self._assumed)
        shrinking = self._shrinking(self._rank)
        grow = self._growth() if len(self.walk.first) == 1 else None
        if not shrinking:
            raise Undecided(f"{NO_END}: nothing was found that shrinks by a fixed factor while trials fail")
        power, first = POWERS[self.factor.scale] if self.factor else 0, self._rank(self.walk.first[0].place)
        if not is_constant(first, parameters):
            first = None
        if self.factor and (first is None or grow is None):
            raise Undecided(f"{NO_END}: nothing bounds how large the factor of the radius can be")
        caps = (x for j, x in enumerate(self.numbers.all) if self.walk.always(("cap", j)) and not self.factor)
        return Radius(power, self.floor(), self.smallest, self.ratio, *shrinking, grow, first, next(caps, None))

    def recovers(self, factor: Factor) -> bool:
        """Whether each run of failures ends at a radius of a fixed size, and only a failure can lower the factor."""
        world = self.world

        def keeps_factor(node: Node, place: Place) -> Any:
            before, after = (each.numbers[factor.position] for each in (node.place, place))
            return world.any(world.no(node.trial.success), after >= lesser(before, self.safe))

        def lands_above(share: Any) -> bool:
            return self._each_step(lambda node, place: world.any(node.trial.success, place.value >= share * self.safe))

        self.walk.refuse_hazards(self.at_start, self._assumed)
        with world.linear(False):  # the radius is a product
            has_end = self._shrinking(lambda place: place.value) is not None
            return has_end and self._each_step(keeps_factor) and any(map(lands_above, self.shares))


def _ratios(walk: Walk, numbers: Numbers) -> Iterator[Any]:
    """The ρ to try: the least ratio that is accepted, each threshold of the rule, and at last one above them all."""
    yield (accept := walk.world.number(walk.method.accept))
    if walk.reads & {"ratio", "predicted"}:
        yield from (x for x in numbers.small if (x > accept) is True)
        yield (1 + reduce(greater, numbers.small, accept)) / 2


def radius_facts(walk: Walk, parameters: Mapping[str, Symbol], setting: Setting) -> tuple[Radius, bool]:
    """The facts, and whether they hold only given a floor on the curvature while the radius `recovers` without one."""
    numbers = numbers_of(walk, parameters)
    for ratio in _ratios(walk, numbers):
        attempt = Attempt(walk, numbers, setting, ratio)
        if attempt.floor() is not None:
            return attempt.certificate(parameters), False
        if factor := attempt.find_factor():
            recovers = factor.scale == "reach" and not setting.least_curvature and attempt.recovers(factor)
            attempt = Attempt(walk, numbers, setting, ratio, factor)
            if attempt.floor() is not None:
                return attempt.certificate(parameters), recovers
    raise Undecided(f"{NO_FLOOR}: none was found that every trial keeps while ‖g‖ ≥ ε")

"""A proof that a script never ends: a set of states that the run enters and cannot leave.

The rules run on exact numbers for a while. Facts are guessed from the states that they then pass through, and the
Houdini algorithm keeps those that one more period cannot break.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise, product
from typing import Any, NamedTuple

from ntrlib.checks.convergence.contracts import Setting
from ntrlib.checks.convergence.scripts import Creep, Hop, Script, first_reach
from ntrlib.checks.convergence.walk import Facts, Iterate, implied, stated, view
from ntrlib.checks.proofs.lifting import lifted
from ntrlib.checks.proofs.machine import as_recurrence, call, joined, leaves, quotient, refill, search_of, shape
from ntrlib.checks.proofs.smt import Undecided
from ntrlib.checks.proofs.symbols import World, lesser
from ntrlib.parts import AdaptiveRule
from ntrlib.solver.method import Method

LONGEST_PERIOD = 24
SETTLING = 3 * LONGEST_PERIOD  # trials after the opening; the last two thirds of them show the period
# Whether to follow the reference in detail, and whether to leave out the equations of products. The quickest is first.
TRIES = (False, True), (True, True), (True, False)
MARGINS = (Fraction(1, 1000), Fraction(1, 2))  # shares of a number by which a guessed bound is wider than it


class Position(NamedTuple):
    """The loop before a trial. `height` is |x|, and `moves` is counted only until the opening is over."""

    height: Any
    reach: Any
    radius_state: Any
    reference_state: Any
    moves: int


class _Trial(NamedTuple):
    origin: Iterate
    point: Iterate
    reference: Any
    radius: Any
    length: Any
    predicted: Any
    f: Any
    ratio: Any
    accepted: Any
    moved: Any


def _rounded(value: Fraction, up: bool) -> Fraction:
    """To about four digits, since long numbers slow z3 down."""
    if not value:
        return value
    unit = Fraction(2) ** (abs(value.numerator).bit_length() - value.denominator.bit_length() - 14)
    return unit * (math.ceil if up else math.floor)(value / unit)


def _outlasting(numbers: dict[Any, Any], first: dict[Any, Fraction], second: dict[Any, Fraction]) -> Facts:
    """That all which the height, or the reference, has yet to lose is a multiple of some number that fades."""
    fading = [name for name in numbers if 0 < second[name] < first[name] and name[-1] != "less f"]
    spare = {"height": first["height"] / 2, "reference": first["reference", "less f"] / 100}
    facts = Facts()
    for (name, allowed), other in product(spare.items(), fading):
        if allowed > 0 and name in numbers and other != name:
            multiple, least = _rounded(allowed / first[other] / 2, up=False), _rounded(first[name] - allowed, up=False)
            facts[name, "outlasts", other] = numbers[name] - multiple * numbers[other] >= least
    return facts


class Stall:
    """One method under one script, on symbols."""

    def __init__(self, world: World, method: Method, script: Script, setting: Setting) -> None:
        self.world, self.script, self.setting, self.search = world, script, setting, search_of(method.recovery)
        exact = lifted(world, method)
        self.accept, self.radius, self.reference = exact.accept, as_recurrence(exact.radius), exact.reference
        self.reads: set[str] = set()
        self.slope = world.number(script.slope)
        height = world.number(script.start)
        reach = first_reach(script, method) if isinstance(method.radius, AdaptiveRule) else 1
        start = self._iterate(height, world.number(float(f"{reach:.12g}")))
        self.f0, shown = start.f, view(world, start, set())
        radius_state = self._only(lambda: self.radius.first(shown), True)
        self.first = Position(
            height, start.reach, radius_state, self._only(lambda: self.reference.first(shown), True), 0
        )

    def _iterate(self, height: Any, reach: Any) -> Iterate:
        return Iterate(self.script.offset + self.slope * height, self.slope, reach)

    def _only(self, code: Any, given: Any) -> Any:
        cases = call(self.world, code, given)
        if len(cases) > 1:
            raise Undecided("the shape of a state depends on the run")
        return cases[0][1]

    def _values(self, at: Position) -> tuple[Any, Any]:
        """The radius and the reference."""
        world = self.world
        radius = joined(world, call(world, lambda: world.number(self.radius.value(at.radius_state)), True))
        return radius, joined(world, call(world, lambda: world.number(self.reference.value(at.reference_state)), True))

    def _reach(self, moves: int, height: Any) -> Any:
        """In one variable all the library's measures agree. A curvature of 0 is made 1."""
        if self.script.is_newton(moves):
            return self.script.length(moves, height, None)
        return self.slope / (self.script.curvature(moves, height) or 1)

    def _is_admissible(self, at: Position, radius: Any, length: Any, predicted: Any) -> Any:
        """Whether B and the step meet the hypotheses. A share that is the same for all steps is a τ."""
        world, script, (low, high, brackets) = self.world, self.script, self.setting.eigenvalues
        if not script.is_newton(at.moves):
            assert isinstance(script.tail, Creep)
            curvature = script.tail.curvature
            best = lesser(radius, self.slope / curvature) if curvature else radius
            tau = self.setting.cauchy or script.tail.share / 2
            return world.all(self.setting.eigenvalues.holds(float(curvature)), predicted >= tau * (self.slope * best))
        fair = (self.setting.cauchy or 0) <= 0.5  # Newton's step earns half of ‖g‖²/B
        above = low <= 0 or (low * length <= self.slope if brackets[0] == "[" else low * length < self.slope)
        below = high == math.inf or (self.slope <= high * length if brackets[1] == "]" else self.slope < high * length)
        return world.all(fair, above, below, length >= script.width, length <= radius)

    def advance(self, at: Position) -> tuple[Position, Any, Any]:
        """The next position; whether the loop goes on; and whether the trial keeps to the script."""
        world, script = self.world, self.script
        radius, reference = self._values(at)
        length = world.number(script.length(at.moves, at.height, radius))
        predicted, landing = script.predicted(at.moves, at.height, length), abs(at.height - length)
        origin, f = self._iterate(at.height, at.reach), self._iterate(landing, None).f
        if (goes_on := radius > 0) is False:
            return at, False, True
        accepted = world.all(reference - f >= self.accept * predicted, reference > f)
        moves = min(at.moves + 1, len(script.opening))
        height = world.choose(accepted, landing, at.height)
        point = self._iterate(height, world.choose(accepted, self._reach(moves, landing), at.reach))
        ratio = quotient(reference - f, predicted)
        trial = _Trial(origin, point, reference, radius, length, predicted, f, ratio, accepted, accepted)
        shown, is_sent = view(world, trial, self.reads), world.any(accepted, self.search.null_step)
        radius_state = self._only(lambda: self.radius.after(at.radius_state, shown), goes_on)
        reference_state = at.reference_state
        if is_sent is not False:
            sent = self._only(lambda: self.reference.after(at.reference_state, shown), world.all(goes_on, is_sent))
            # A state that has not filled cannot be chosen between with the next, so then there must be no move.
            if is_sent is True:
                reference_state = sent
            elif shape(sent) == shape(reference_state):
                pairs = zip(leaves(sent), leaves(reference_state))
                reference_state = refill(sent, (world.choose(is_sent, new, old) for (_, new), (_, old) in pairs))
            else:
                world.hazard(world.all(goes_on, is_sent), "a state that grows")
        may_be_rejected = not self.search.bound and at.moves == len(script.opening)
        keeps = self._is_admissible(at, radius, length, predicted), landing >= script.width
        after = Position(height, point.reach, radius_state, reference_state, moves)
        return after, goes_on, world.all(*keeps, world.any(accepted, may_be_rejected))

    def _quantities(self, at: Position, in_detail: bool) -> dict[Any, Any]:
        """The numbers of a position, by themselves and as seen from f and from the step.

        Without detail, nothing is followed of the reference but how far it is above f.
        """
        radius, reference = self._values(at)
        f, number = self._iterate(at.height, None).f, self.world.number
        room = radius - self.script.length(at.moves, at.height, radius)
        found: dict[Any, Any] = {"height": at.height, "reach": at.reach, "radius": radius, "room": room}
        found |= {"above the limit": at.height - self._limit, ("reference", "less f"): reference - f}
        found |= {("radius", i): number(x) for i, (_, x) in enumerate(leaves(at.radius_state))}
        if in_detail:
            kept: dict[Any, Any] = {("reference", i): number(x) for i, (_, x) in enumerate(leaves(at.reference_state))}
            found["reference"] = reference
            found |= kept | {(name, "less f"): x - f for name, x in kept.items()}
        return found

    @property
    def _limit(self) -> Fraction:
        return self.script.tail.limit if isinstance(self.script.tail, Hop) else Fraction(0)

    def _numbers(self, terms: dict[Any, Any]) -> dict[Any, Fraction]:
        values = [self.world.number(x).exact for x in terms.values()]
        if None in values:  # there is a root among them
            values = self.world.possible(show=tuple(terms.values())) or []
        return dict(zip(terms, map(Fraction, values)))  # type: ignore[arg-type]

    def _guesses(self, at: Position, samples: list[dict[Any, Fraction]]) -> Facts:
        """What the rules state, and bounds near what each number has been."""
        f, facts = self._iterate(at.height, None).f, Facts()
        numbers = self._quantities(at, in_detail="reference" in samples[0])
        for rule, state in (self.radius, at.radius_state), (self.reference, at.reference_state):
            own = stated(self.world, rule, state, f, self.f0)
            facts |= {(rule is self.radius, name): fact for name, fact in own.items()}
        for i, (_, x) in enumerate(leaves(at.reference_state)):
            facts["stays above f", i] = self.world.number(x) >= f
        for name, x in numbers.items():
            low, high = min(each[name] for each in samples), max(each[name] for each in samples)
            facts |= {(name, "> 0"): x > 0, (name, "≥ 0"): x >= 0, (name, "≤ 0"): x <= 0}
            if low == high:
                facts[name, "constant"] = x == low
            for margin in MARGINS:
                facts[name, "above", margin] = x >= _rounded(low - margin * abs(low), up=False)
                facts[name, "below", margin] = x <= _rounded(high + margin * abs(high), up=True)
        return facts | _outlasting(numbers, *samples[:2])

    def _periods(self, positions: list[Position]) -> Iterator[int]:
        """1, and the period with which the height, the radius and the reference rise and fall."""
        rows = [self._numbers(dict(enumerate([at.height, *self._values(at)]))) for at in positions]
        signs = [[(b[i] > a[i]) - (b[i] < a[i]) for i in a] for a, b in pairwise(rows)]
        period = next((p for p in range(1, LONGEST_PERIOD + 1) if signs[p:] == signs[:-p]), 1)
        yield from dict.fromkeys([1, period])

    def _is_closed(self, entry: Position, samples: list[dict[Any, Fraction]], period: int) -> bool:
        world = self.world
        states = (refill(state, (world.fresh(shape(x)) for _, x in leaves(state))) for state in entry[2:4])
        general = at = Position(world.fresh(), world.fresh(), *states, moves=entry.moves)  # type: ignore[misc]
        world.hazards, going, leaves_script = [], [], []
        for _ in range(period):
            at, goes_on, keeps = self.advance(at)
            going.append(goes_on)
            leaves_script.append(world.all(*going, world.no(keeps)))
        if shape(at[2:4]) != shape(entry[2:4]):
            return False
        leaves_script += [world.all(going[0], hazard.condition) for hazard in world.hazards]
        before, after = self._guesses(general, samples), self._guesses(at, samples)
        kept = implied(
            world, True, {name: fact for name, fact in self._guesses(entry, samples).items() if name in before}
        )
        size = None
        while size != (size := len(kept)):
            given = world.all(*(before[name] for name in kept))
            if world.possible(given, world.any(*leaves_script)) is not None:
                return False
            kept = implied(world, world.all(given, *going), {name: after.get(name, False) for name in kept})
        return True

    def lasts(self) -> bool:
        """Whether the run keeps to the script for ever, or until its radius is no longer positive."""
        world, positions = self.world, [self.first]
        world.hazards = []
        for _ in range(len(self.script.opening) + SETTLING):
            at, goes_on, keeps = self.advance(positions[-1])
            if "choose" in self.reads:  # a run makes one choice, and the symbols follow them all
                return False
            failures = [hazard.condition for hazard in world.hazards]
            if world.possible(world.any(world.no(keeps), *failures)) is not None:
                return False
            if goes_on is False:
                return True
            positions.append(at)
        periods = list(self._periods(positions[-2 * LONGEST_PERIOD - 1 :]))
        for (in_detail, is_linear), period in product(TRIES, periods):
            sampled = positions[-2 * period - 1 :: period]
            if len({shape(at[2:4]) for at in sampled}) == 1 and (is_linear or world.equations):
                samples = [self._numbers(self._quantities(at, in_detail)) for at in sampled]
                with world.linear(is_linear):
                    if self._is_closed(sampled[0], samples, period):
                        return True
        return False

"""The loop on symbols: the method's own rules, between trials of which only the acceptance test is known."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

from ntrlib.checks.proofs.lifting import View, lifted
from ntrlib.checks.proofs.purity import impurity
from ntrlib.checks.proofs.smt import Undecided
from ntrlib.checks.proofs.symbols import Symbol, World, greater, is_condition, lesser
from ntrlib.parts import Backtrack, FixedStep, Shrink, WolfeSearch
from ntrlib.parts.recovery import CompoundHalving
from ntrlib.parts.recurrence import AdaptiveRule, RadiusRule, Recurrence, ReferenceRule, runs
from ntrlib.parts.reference import OpeningSearch
from ntrlib.solver.method import Method

COLUMNS = "f reference gnorm radius step_norm predicted f_trial ratio outcome f_next gnorm_next".split()  # noqa: SIM905
Cases = list[tuple[Any, Any]]
"""Values, each with the condition under which it is the one."""


class Outcome:
    """The trace's word for what became of a trial."""

    def __init__(self, world: World, accepted: Any, moved: Any) -> None:
        self.world, recovered = world, world.all(moved, world.no(accepted))
        self.words = {"accepted": accepted, "recovered": recovered, "rejected": world.no(moved)}

    def __eq__(self, word: Any) -> Any:
        if not (isinstance(word, str) and word in self.words):
            self.world.refuse(f"an outcome is one of {', '.join(map(repr, self.words))}")
        return self.words[word]

    def __ne__(self, word: Any) -> Any:
        return self.world.no(self == word)


class Row(NamedTuple):
    """One trial."""

    f: Any
    gnorm: Any
    reference: Any
    radius: Any
    step_norm: Any
    predicted: Any
    f_trial: Any
    accepted: Any
    moved: Any
    f_next: Any
    gnorm_next: Any
    followed: tuple = ()
    assumed: Any = True  # all that is known of the run up to here
    reach_next: Any = None  # what an `AdaptiveRule` reads of the next model

    @property
    def ratio(self) -> Symbol:
        return quotient(self.reference - self.f_trial, self.predicted)

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.f.world, self.accepted, self.moved)


class Search(NamedTuple):
    """What a recovery may do: find a point whose value is below `bound(f, reference)`, or else stay."""

    words: str
    bound: Callable[[Any, Any], Any] | None = None
    null_step: bool = False
    known: bool = True


ANY_SEARCH = Search("", lambda f, reference: math.inf, known=False)


def search_of(recovery: Any) -> Search:
    if hasattr(recovery, "recoveries"):
        return ANY_SEARCH
    if runs(recovery, "recover", Shrink):
        return Search("", null_step=bool(recovery.null_step))
    if runs(recovery, "recover", Backtrack):
        return Search("below f_k", lambda f, reference: f)
    if runs(recovery, "recover", WolfeSearch) or runs(recovery, "recover", FixedStep):
        return Search("below the reference", lambda f, reference: reference)
    if runs(recovery, "recover", CompoundHalving) and (recovery.newton or (recovery.theta == 0) is True):
        return Search("below f_k or the reference", greater)
    return ANY_SEARCH


def has_wolfe_search(method: Method) -> bool:
    """Of the library's searches, only this one is sure to gain a fixed amount."""
    return search_of(method.recovery).known and runs(method.recovery, "recover", WolfeSearch)


def closed(part: Any, verb: str = "track") -> str:
    """Why induction cannot look into this rule, or ""."""
    owner = ReferenceRule if verb == "track" else RadiusRule
    if runs(part, verb, AdaptiveRule):
        if not str(getattr(part.measure, "__module__", "")).startswith("ntrlib.parts."):
            return f"{type(part).__name__}.measure is not one of the library's, so nothing is known of the reach"
    elif not runs(part, verb, owner):
        return f"{type(part).__name__}.{verb} is a plain generator, not a parts.{owner.__name__}"
    if type(part) is OpeningSearch and not vars(part).keys() - {"base"}:
        return closed(part.base)
    return (why := impurity(part)) and f"{type(part).__name__} has no induction: {why}"


def leaves(state: Any, field: str = "") -> Iterator[tuple[str, Any]]:
    """The numbers and conditions in a state, each with the name of its field, if it has one."""
    if isinstance(state, tuple):
        for name, each in zip(getattr(state, "_fields", [""] * len(state)), state):
            yield from leaves(each, name)
    elif shape(state) in ("Real", "Bool"):
        yield field, state


def shape(state: Any) -> Any:
    if isinstance(state, tuple):
        return type(state), *map(shape, state)
    if is_condition(state):
        return "Bool"
    if isinstance(state, Symbol) or (isinstance(state, Real) and math.isfinite(state)):
        return "Real"
    if state is None or isinstance(state, str | float):
        return (repr(state),)
    raise Undecided(f"a state must be made of numbers and tuples, not of a {type(state).__name__}")


def refill(state: Any, values: Iterator[Any]) -> Any:
    """A state of the same shape, with these leaves."""
    if isinstance(state, tuple):
        return tuple.__new__(type(state), [refill(each, values) for each in state])
    return next(values) if shape(state) in ("Real", "Bool") else state


def merged(world: World, cases: Cases) -> Cases:
    """One case for each shape. The conditions must exclude each other."""
    groups: dict[Any, tuple[Any, Any]] = {}
    for condition, state in cases:
        if condition is False:
            continue
        if (key := shape(state)) in groups:
            others, old = groups[key]
            chosen = (world.choose(condition, a, b) for (_, a), (_, b) in zip(leaves(state), leaves(old)))
            condition, state = world.any(condition, others), refill(state, chosen)
        groups[key] = condition, state
    return list(groups.values())


def joined(world: World, cases: Cases) -> Any:
    """One term for cases that are single values. Where a condition meets a number it counts as 0 or 1."""
    *others, (_, result) = cases
    for condition, value in others:
        result = world.choose(condition, value, result)
    return result


def call(world: World, code: Callable[[], Any], given: Any, prune: bool = False) -> Cases:
    """What the code returns, over all its paths. A path that raises is a hazard."""
    cases, failure = [], ""
    for path, result in world.explore(code, given, prune):
        if isinstance(result, Exception):
            failure = f"{type(result).__name__}: {result}"
            world.hazard(world.all(given, path), failure)
        else:
            cases.append((path, result))
    if not (cases := merged(world, cases)):
        raise Undecided(f"on symbols a rule raised {failure}")
    return cases if len(cases) > 1 else [(True, cases[0][1])]


def quotient(top: Symbol, bottom: Symbol) -> Symbol:
    """A ratio whose denominator is known to be positive, so that a comparison can multiply it out."""
    if bottom.exact is not None:
        return top / bottom
    ratio = top.world.term("Real", "/", top, bottom)
    ratio.quotient = top, bottom
    top.world.add_hints(ratio)
    return ratio


def free_choice(world: World, trial: Symbol, low: Any, high: Any, name: str) -> Any:
    """What `any_between` gives. `trial` is a symbol of that trial alone, so each run of a rule chooses alike."""
    key = f"choice {name} of {trial.name} from {world.text(low)}"
    if key not in world.symbols:
        world.symbols[key] = world.fresh()
    return lesser(greater(world.symbols[key], low), high)


def is_ours(part: Any, verb: str) -> bool:
    """Whether the library wrote both the part's class and this method of it."""
    modules = type(part).__module__, getattr(getattr(part, verb), "__module__", "")
    return all(str(module).startswith(("ntrlib.parts.", "ntrlib.methods.", "ntrlib.auto.")) for module in modules)


class Replayed(Recurrence):
    """A plain generator. Its state is the trials so far, and its value comes from sending them to it afresh."""

    def __init__(self, begin: Callable[[], Any]) -> None:
        self.begin = begin

    def first(self, start: Any) -> tuple:
        return ()

    def after(self, state: tuple, trial: Any) -> tuple:
        return *state, trial.row._replace(followed=(), assumed=True)


class Reading(Recurrence):
    """An `AdaptiveRule` as a plain recurrence, which finds the reach among the numbers of the iterate."""

    def __init__(self, rule: AdaptiveRule) -> None:
        self.rule = rule

    def first(self, start: Any) -> Any:
        return self.rule.first(start, start.reach)

    def after(self, state: Any, trial: Any) -> Any:
        return self.rule.after(state, trial, trial.point.reach)

    def value(self, state: Any) -> Any:
        return self.rule.value(state)

    def invariant(self, state: Any, f: Any, f0: Any) -> Any:
        return self.rule.invariant(state, f, f0)


def as_recurrence(rule: Any) -> Any:
    return Reading(rule) if isinstance(rule, AdaptiveRule) else rule


class Unknown(Recurrence):
    """A rule that may yield anything."""

    def first(self, start: Any) -> None:
        return None

    def after(self, state: None, trial: Any) -> None:
        return None


class Machine:
    """A method's runs. Its state holds those of the radius rule, the reference, and the rules that a claim follows."""

    def __init__(self, world: World, method: Method, domain: Any) -> None:
        self.world, self.method, self.search = world, lifted(world, method), search_of(method.recovery)
        self.reference = method.reference  # as it was given
        self.closed = {"radius": closed(method.radius, "radii"), "reference": closed(method.reference)}
        self.f0, self.gnorm0, reach0 = world.fresh(), world.fresh(), world.fresh()
        self.is_adaptive = isinstance(method.radius, AdaptiveRule) and not self.closed["radius"]
        self.domain = world.all(domain, self.gnorm0 > 0, reach0 > 0 if self.is_adaptive else True)
        self.start = self._view(f=self.f0, gnorm=self.gnorm0, reach=reach0)
        self.fits = is_ours(method.step, "solve")
        self.own_radius = not is_ours(method.radius, "radii")
        self.reads: set[str] = set()  # the columns that the claim has asked for
        self.with_radius = False  # until something asks for it, the radius is any positive number
        self.followed: list[tuple[Any, str | None]] = []
        self.rules: list[Any] = []

    @property
    def assumes_radius(self) -> bool:
        """Whether induction takes the radius to be any positive number, and does not show that it is positive.

        That is too much to assume of a user's rule, if the claim is about the radius.
        """
        is_about_radius = bool(self.reads & {"radius", "step_norm"})
        return not self.with_radius or bool(self.closed["radius"] and not (self.own_radius and is_about_radius))

    def read(self, name: str) -> str:
        if name not in COLUMNS:
            self.world.refuse(f"the claim reads {name}, and a proof knows only {', '.join(COLUMNS)}")
        self.reads.add(name)
        self.with_radius |= name in ("radius", "step_norm")
        return name

    @property
    def is_algebraic(self) -> bool:
        """Whether the claim turns on many products of few numbers."""
        return False

    @property
    def reads_reach(self) -> bool:
        return self.is_adaptive and self.with_radius

    def cell(self, row: Row, name: str) -> Any:
        return getattr(row, name)

    def constant(self, name: str) -> Any:
        """A number that belongs to the run as a whole, such as the Lipschitz constant."""
        return self.world.refuse(f"the claim reads the run's {name}, of which a proof knows nothing here")

    def follow(self, rule: Any, field: str | None) -> int:
        rule = self.reference if rule is self.method.reference else rule
        if why := closed(rule) or ("" if self.search.known else "the recovery is not one of the library's"):
            self.world.refuse(why)
        self.followed.append((lifted(self.world, rule), field))
        return len(self.followed) - 1

    def initial(self, name: str) -> Any:
        if name in ("f", "gnorm"):
            return getattr(self.start, name)
        if self.closed[name]:
            self.world.refuse(self.closed[name])
        rule = as_recurrence(getattr(self.method, name))
        return rule.value(rule.first(self.start))

    def _view(self, **known: Any) -> Any:
        def get(name: str) -> Any:
            self.with_radius |= name in ("radius", "length")
            if name == "ratio" and "row" in known:
                return known["row"].ratio
            return known[name] if name in known else self.world.refuse(f"a rule reads {name}, which is no scalar")

        return View(get)

    def _trial(self, row: Row) -> Any:
        return self._view(
            origin=self._view(f=row.f, gnorm=row.gnorm),
            point=self._view(f=row.f_next, gnorm=row.gnorm_next, reach=row.reach_next),
            reference=row.reference, radius=row.radius, length=row.step_norm, predicted=row.predicted, f=row.f_trial,
            accepted=row.accepted, moved=row.moved, noise=0.0, row=row,
            choose=partial(free_choice, self.world, row.step_norm),
        )  # fmt: skip

    def begin(self, replay: bool) -> Cases:
        """The first state. A plain generator is run if `replay`, and may otherwise yield anything."""
        radius, reference = as_recurrence(self.method.radius), self.method.reference
        if self.closed["radius"]:
            radius = Replayed(lambda: self.method.radius.radii(self._view(point=self.start))) if replay else Unknown()
        if self.closed["reference"]:
            reference = Replayed(lambda: self.method.reference.track(self.start)) if replay else Unknown()
        self.rules = [radius if self.with_radius else Unknown(), reference, *(rule for rule, _ in self.followed)]
        return call(self.world, lambda: tuple(rule.first(self.start) for rule in self.rules), self.domain)

    def value(self, i: int, states: Cases, given: Any, field: str | None = None) -> Any:
        """What rule i yields, or a field of its state."""
        world, rule, cases = self.world, self.rules[i], []
        if isinstance(rule, Unknown):
            return world.fresh()

        def value(state: Any) -> Any:
            if not isinstance(rule, Replayed):
                found = getattr(state, field) if field else rule.value(state)
                return found if field and is_condition(found) else world.number(found)
            values = rule.begin()
            return world.number([next(values), *(values.send(self._trial(row)) for row in state)][-1])

        for condition, state in states:
            own = call(self.world, lambda s=state: value(s[i]), world.all(given, condition), isinstance(rule, Replayed))  # type: ignore[misc]
            cases.append((condition, joined(world, own)))
        return joined(world, cases)

    def followed_values(self, states: Cases, given: Any) -> tuple:
        return tuple(self.value(i, states, given, field) for i, (_, field) in enumerate(self.followed, 2))

    def advance(self, states: Cases, f: Any, gnorm: Any, given: Any, retries: bool = True) -> tuple[Row, Cases]:
        """One more trial, and the states after it. Without `retries`, each trial ends an iteration."""
        world, search = self.world, self.search
        radius, reference = self.value(0, states, given), self.value(1, states, given)
        followed = self.followed_values(states, given)
        length, predicted, f_trial, f_found, gnorm_found = (world.fresh() for _ in range(5))
        drop = reference - f_trial
        accepted = moved = world.all(drop >= self.method.accept * predicted, drop > 0)
        if not self.assumes_radius:
            world.hazard(world.all(given, gnorm > 0, radius <= 0), "a radius that is zero or negative")
        known = [given, gnorm > 0, radius > 0, length > 0, predicted > 0, gnorm_found >= 0]
        known += [length <= radius] * self.fits
        reach = world.fresh() if self.reads_reach else None
        known += [] if reach is None else [world.any(gnorm_found <= 0, reach > 0)]
        if search.bound:
            moved = world.any(accepted, world.all(world.fresh("Bool"), f_found < search.bound(f, reference)))
        sent = world.any(moved, search.null_step if search.known else world.fresh("Bool"))
        if not retries:
            known.append(sent)
            sent, moved = True, moved if search.null_step or not search.known else True
            accepted = accepted if search.bound or search.null_step else True
        f_next = world.choose(accepted, f_trial, world.choose(moved, f_found, f) if search.bound else f)
        row = Row(
            f, gnorm, reference, radius, length, predicted, f_trial, accepted, moved, f_next,
            world.choose(moved, gnorm_found, gnorm), followed, world.all(*known), reach,
        )  # fmt: skip
        trial, after = self._trial(row), []
        for condition, state in states:
            here = world.all(row.assumed, condition)
            steps = [
                call(self.world, lambda r=rule, s=own: r.after(s, trial), world.all(here, sent if i else True))  # type: ignore[misc]
                for i, (rule, own) in enumerate(zip(self.rules, state))
            ]
            for cases in product(*steps):
                paths, new = zip(*cases)
                after.append((world.all(condition, sent, *paths), new))
            after += [(world.all(condition, world.no(sent), path), (new, *state[1:])) for path, new in steps[0]]
        return row, merged(world, after)

    def reached(self, rows: list[Row]) -> tuple[Any, Any, Any]:
        """f, ‖g‖ and all that is known, after these trials."""
        return (rows[-1].f_next, rows[-1].gnorm_next, rows[-1].assumed) if rows else (self.f0, self.gnorm0, self.domain)

    def unroll(self, states: Cases, f: Any, gnorm: Any, given: Any) -> Iterator[Row]:
        while True:
            row, states = self.advance(states, f, gnorm, given)
            yield row
            f, gnorm, given = row.f_next, row.gnorm_next, row.assumed

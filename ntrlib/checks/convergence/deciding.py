"""`converges`: the three facts and a second opinion if it can, and otherwise a search for a run that stalls."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ntrlib.checks.attacks.cases import Build
from ntrlib.checks.claims.hypotheses import Hypotheses
from ntrlib.checks.claims.ranges import Domains, Interval, Ranges, builder, combinations, defaults, parse, whole_ends
from ntrlib.checks.convergence import words
from ntrlib.checks.convergence.bound import Bound, Falling, Steady
from ntrlib.checks.convergence.ceiling import Ceiling, Reference
from ntrlib.checks.convergence.contracts import Setting, prove_contracts, setting_of
from ntrlib.checks.convergence.cycles import Cycle, find_cycle
from ntrlib.checks.convergence.radius import NO_FLOOR, Radius, radius_facts
from ntrlib.checks.convergence.result import Convergence
from ntrlib.checks.convergence.second_opinion import dissent
from ntrlib.checks.convergence.walk import Walk, why_closed
from ntrlib.checks.findings.explaining import with_parameters
from ntrlib.checks.findings.verdicts import ProofVerdict
from ntrlib.checks.proofs import scope
from ntrlib.checks.proofs.building import Branch, inside, validating_symbols
from ntrlib.checks.proofs.inquiry import MORE
from ntrlib.checks.proofs.lifting import lifted
from ntrlib.checks.proofs.machine import has_wolfe_search
from ntrlib.checks.proofs.purity import ASKS_FOR_TYPE, asks_for_type
from ntrlib.checks.proofs.second_opinion import points
from ntrlib.checks.proofs.smt import PATH, SECONDS, WORK, Exhausted, Undecided
from ntrlib.checks.proofs.symbols import World
from ntrlib.core import validate
from ntrlib.named import resolve
from ntrlib.solver.method import Method
from ntrlib.user_code.guards import Late, cpu_alarm, limited

SHARES = 1.75  # of WORK, for a call: it makes two proofs, where `prove` makes one
PROVING = 0.9  # the share of the work in hand for a proof; a search for a cycle may follow it
SCREENING, SIMPLEST = 0.5, 60  # the share of WORK, and the scripts, for the search that comes before it
OPINIONS = 8  # the fewest runs of a second opinion
SUSPECTS = 5  # the points of the ranges at which a cycle is sought
GIVE_FLOOR = 'to assume one, pass within=Hypotheses("[0.01, 100]") or the like'
NO_CEILING = "the fall of the ceiling is missing"
UNREAD = "none of the three facts can be sought"


class Goal(NamedTuple):
    """The theorem; or, with `counting`, only that the ceiling falls within N successes of some kind.

    `counting` says of the reference's next state whether a success is of that kind, and `counted` names the kind.
    """

    counting: Callable[[Any], Any] | None = None
    counted: str = "successes"


class Certificate(NamedTuple):
    ceiling: Ceiling
    radius: Radius | None


@contextmanager
def _missing(fact: str) -> Iterator[None]:
    """Name the fact in the reason why there is no proof."""
    try:
        yield
    except Undecided as why:
        more = f" ({MORE})" if isinstance(why, Exhausted) else ""
        raise Undecided(f"{fact}: {why}{more}") from None


class Decision:
    """One call. It takes the concrete choices in turn, and keeps what it has found in case it is cut short."""

    def __init__(self, world: World, build: Build, domains: Domains, within: Hypotheses | None, goal: Goal) -> None:
        self.world, self.build, self.domains, self.within, self.goal = world, build, domains, within, goal
        self.intervals = {name: each for name, each in domains.items() if isinstance(each, Interval)}
        self.choices = {name: each for name, each in domains.items() if not isinstance(each, Interval)}
        self.symbols = {name: world.fresh() for name in self.intervals}
        self.usual = {name: value for name, value in defaults(build).items() if name in domains}
        self.refusals: list[ValueError] = []
        self.assumed: dict[str, None] = {}
        self.done, self.is_finished = 0, False
        self.method: Method | None = None  # that of the example
        self.example: tuple[dict[str, Any], Certificate] | None = None
        self.cycle: Cycle | None = None
        self.doubt = ""

    def run(self) -> None:
        domain = inside(self.world, self.symbols, self.intervals)
        try:
            for chosen in combinations(self.choices):
                branches, refusals = Branch(self.world, self.build, chosen, self.symbols, domain).split()
                self.refusals += refusals
                for branch in branches:
                    self._examine(branch)
                    if self.cycle:
                        return
                self.done += 1
        except Exhausted:
            return
        except Undecided as why:
            self.doubt = self.doubt or str(why)
        if not (self.method or self.doubt):
            raise self.refusals[0]
        if self.intervals and asks_for_type(self.build):
            self.doubt = self.doubt or ASKS_FOR_TYPE
        self.is_finished = True

    def _is_on(self, branch: Branch, parameters: dict[str, Any]) -> bool:
        """Whether the builder takes this branch for these parameters."""
        if parameters.keys() != self.domains.keys() or any(parameters[name] != x for name, x in branch.chosen.items()):
            return False
        pinned = (x == parameters[name] for name, x in self.symbols.items())
        return self.world.possible(branch.domain, *pinned) is not None

    def _points(self, branch: Branch) -> list[dict[str, Any]]:
        """Parameters on this branch: the builder's own or else round ones, and then a spread of others."""
        spread = [branch.chosen | each for each in points(self.intervals)] if self.intervals else []
        usual = self.usual | branch.chosen
        return [usual if self._is_on(branch, usual) else branch.point(), *filter(partial(self._is_on, branch), spread)]

    def _examine(self, branch: Branch) -> None:
        """The simplest cycles are sought first, since that is quick, and a proof that must fail is not."""
        first = (samples := self._points(branch))[0]
        self.method = self.method or resolve(self.build(**first))
        with suppress(Exhausted), self.world.allowing(min(SCREENING * WORK * self.world.effort, self.world.work)):
            self._seek_cycle(first, SIMPLEST)
        if not (self.cycle or self.doubt):
            try:
                with self.world.allowing(PROVING * self.world.work):
                    certificate = self._certificate(branch)
                self._second_opinion(certificate, samples)
            except Undecided as why:
                self.doubt = f"with {scope.one_point(branch.chosen)}, {why}" if branch.chosen else str(why)
            else:
                if not self.example or first == self.usual:
                    self.example, self.method = (first, certificate), resolve(self.build(**first))
        for parameters in samples[:SUSPECTS] if self.doubt else ():
            self._seek_cycle(parameters)

    def _seek_cycle(self, parameters: dict[str, Any], most: int | None = None) -> None:
        method, settings = resolve(self.build(**parameters)), with_parameters(parameters, self.usual)
        if not (self.cycle or self.goal.counting or why_closed(method)):
            setting = setting_of(method, self.within)
            self.cycle = find_cycle(self.world, method, setting, parameters, settings, most)

    def _certificate(self, branch: Branch) -> Certificate:
        world, built = self.world, branch.method()
        if why := why_closed(built):
            raise Undecided(f"{UNREAD}: {why}")
        method, setting = lifted(world, built), setting_of(built, self.within)
        self.assumed |= dict.fromkeys(words.assumptions(built))
        with _missing(NO_CEILING):
            if world.possible(branch.domain, method.accept <= 0) is not None:
                raise Undecided("with accept = 0 a success may give no decrease")
            references = partial(Reference, Walk(world, method, "reference", branch.domain), self.symbols)
            ceiling = world.linear_first(lambda: references().ceiling(self.goal.counting))
        if self.goal.counting:
            return Certificate(ceiling, None)
        with _missing(NO_FLOOR):
            walk = Walk(world, method, "radius", branch.domain)
        radius, recovers = world.linear_first(lambda: radius_facts(walk, self.symbols, setting))
        if radius.needs_curvature and not setting.least_curvature:
            with _missing(f"{NO_FLOOR}, unless the curvature has one ({GIVE_FLOOR})"):
                if not recovers:
                    raise Undecided("without it, a run of rejections may leave the radius as small as it likes")
                world.linear_first(lambda: references().after_one_gain(ceiling))
        return Certificate(ceiling, radius)

    def _facts_at(self, certificate: Certificate, parameters: dict[str, Any]) -> tuple[Falling, Steady | None]:
        point = {x.name: parameters[name] for name, x in self.symbols.items()}
        return Falling.at(certificate.ceiling, point), certificate.radius and Steady.at(certificate.radius, point)

    def _second_opinion(self, certificate: Certificate, samples: list[dict[str, Any]]) -> None:
        for seed in range(max(OPINIONS, len(samples))):
            self.world.spend(30 * PATH)
            parameters = samples[seed % len(samples)]
            method, (falling, steady) = resolve(self.build(**parameters)), self._facts_at(certificate, parameters)
            if found := dissent(method, falling, steady, setting_of(method, self.within), seed, self.goal.counting):
                raise Undecided(f"the real loop disagrees with the symbols: on invented values, {found}")

    def conclusion(self) -> Convergence:
        if self.domains or not self.method:
            covers = scope.ranges(self.domains, bool(self.refusals)) if self.domains else "nothing"
        else:
            covers = scope.one_method(self.method, with_radius=not self.goal.counting)
        setting = setting_of(self.method, self.within) if self.method else Setting()
        found: dict[str, Any] = {"covers": covers, "hypotheses": words.hypotheses(self.method, setting)}
        if self.cycle:
            found["covers"] = scope.one_point(self.cycle.parameters) or covers
            return Convergence(ProofVerdict.REFUTED, **found, counterexample=self.cycle)
        if self.doubt or not (self.is_finished and self.example and self.method):
            return Convergence(ProofVerdict.UNKNOWN, **found, reason=self._reason())
        (parameters, certificate), trusts = self.example, words.trusts(self.assumed, self.world.constants.adjusted)
        falling, steady = self._facts_at(certificate, parameters)
        found |= {"trusts": trusts, "N": falling.within, "example": scope.one_point(parameters)}
        if not steady:
            return Convergence(
                ProofVerdict.PROVED, **found, facts=(falling.words(self.goal.counted),), statement="the ceiling falls"
            )
        search: Any = self.method.recovery
        wolfe = (search.theta, search.sigma) if has_wolfe_search(self.method) else None
        bound = Bound(falling, steady, setting, self.method.accept, wolfe)
        return Convergence(ProofVerdict.PROVED, **found, facts=words.facts(bound), bound=bound)

    def _reason(self) -> str:
        ran_out = f"the {'time' if self.world.is_late() else 'work'} allowed ran out"
        if self.doubt:
            searched = "No run that stalls was found either" + ("" if self.is_finished else f" before {ran_out}")
            return self.doubt if UNREAD in self.doubt else f"{self.doubt}. {searched}"
        total = math.prod(map(len, self.choices.values()))
        if not self.done:
            return f"{ran_out} before anything was covered; {MORE}"
        return f"{ran_out}: it is proved for only the first {self.done:,} of the {total:,} choices; {MORE}"


def decide(
    method: Method | str | Build, ranges: Ranges | None, within: Hypotheses | None, effort: float, goal: Goal
) -> Convergence:
    validate.within("effort", effort, "(0, inf)")
    if not isinstance(within, Hypotheses | None):
        raise ValueError(f"within must be a checks.Hypotheses, not {within!r}")
    if not (isinstance(method, Method | str) or callable(method)):
        raise ValueError(f"the method must be a Method, its name or a function that builds one, not {method!r:.60}")
    domains, build = parse(ranges), builder(method, ranges)
    with closing(World(effort, names_products=True)) as world, validating_symbols(world):
        world.work = SHARES * WORK * effort
        decision = Decision(world, build, domains, within, goal)
        with suppress(Late), cpu_alarm(SECONDS * effort):
            limited(decision.run, SECONDS * effort)
    found = decision.conclusion()
    if found.verdict == ProofVerdict.PROVED:
        prove_contracts()
    return replace(found, remarks=tuple(whole_ends(build, ranges)))


def converges(
    method: Method | str | Callable[..., Method],
    ranges: Ranges | None = None,
    within: Hypotheses | None = None,
    *,
    effort: float = 1,
) -> Convergence:
    """Prove that liminf ‖g_k‖ = 0, with a bound on the trials, or find a run on which ‖g‖ stays large for ever.

    `method` and `ranges` are as for `prove`. Only the reference, the radius rule, the recovery and `accept` are read.
    The model and the step are replaced by hypotheses: f is bounded below with a Lipschitz gradient, B_k is any bounded
    matrix, and the step is any that gives a fixed share τ of the Cauchy decrease. `within` may fix τ, limit the
    eigenvalues of B_k, or make the model conic.

    The call does a few seconds' work at most, and ends after 25 s in any case. `effort` multiplies both.
    It returns a `Convergence`.
    """
    return decide(method, ranges, within, effort, Goal())

"""One call of `prove`: which choices it examines, how it shares out its work, and what it concludes."""

import math
from contextlib import suppress
from typing import Any, NamedTuple

from ntrlib.checks.attacks.cases import Build
from ntrlib.checks.claims.claim import Claim
from ntrlib.checks.claims.ranges import Domains, Interval, combinations
from ntrlib.checks.findings.verdicts import ProofVerdict
from ntrlib.checks.proofs import scope
from ntrlib.checks.proofs.building import Branch, inside
from ntrlib.checks.proofs.examples import Example
from ntrlib.checks.proofs.induction import STATED, VALUES, WEIGHTS, has_guesses
from ntrlib.checks.proofs.obligation import Obligation
from ntrlib.checks.proofs.purity import ASKS_FOR_TYPE, asks_for_type, inspects
from ntrlib.checks.proofs.second_opinion import Dissent, points, second_opinion
from ntrlib.checks.proofs.smt import PATH, WORK, Exhausted, Undecided
from ntrlib.checks.proofs.symbols import World
from ntrlib.named import resolve
from ntrlib.solver.method import Method

TRIAL = PATH / 5  # the work of one trial in floating point
KEPT = 0.15  # the share of the work that no search may use, so that a counterexample can be made round
GUESSING = 0.35  # the share of the work in hand for an induction with guessed facts; a search may follow it
SHARES = 8  # a search with no sign of success leaves work for this many, itself included, if so many are to come
MOST_DOUBTS = 8  # after so many choices that could not be decided, the rest are not tried for a counterexample
MORE = "a larger `effort` allows more"


class Conclusion(NamedTuple):
    """The fields of a `Proof` that an inquiry settles."""

    verdict: ProofVerdict
    covers: str
    trusts: str
    steps: int = 0
    reason: str = ""
    counterexample: Example | None = None


class Inquiry:
    """It takes the concrete choices in turn, and keeps what it has found in case it is cut short."""

    def __init__(self, claim: Claim, build: Build, domains: Domains, steps: int, world: World) -> None:
        self.claim, self.build, self.domains, self.steps, self.world = claim, build, domains, steps, world
        self.intervals = {name: each for name, each in domains.items() if isinstance(each, Interval)}
        self.choices = {name: each for name, each in domains.items() if not isinstance(each, Interval)}
        self.total = math.prod(map(len, self.choices.values()))
        self.inspecting = False  # whether the claim can tell symbols from floats
        self.cut_by = "time"  # what ran out; "" once the inquiry has come to its end

        # What it covers.
        self.done, self.last = 0, dict[str, Any]()  # how many choices have been examined, and the last of them
        self.method: Method | None = None  # the only one, if there are no ranges
        self.admitted, self.refusals = False, list[ValueError]()  # what the builder made of the ranges
        self.assumed: dict[str, None] = {}
        self.with_radius = False

        # What it has found.
        self.exercised = False  # whether a premise can be met
        self.example: Example | None = None
        self.example_steps = 0
        self.doubt = ""  # the first reason for "unknown"
        self.obstacle = ""  # the first reason for "bounded"
        self.depth = steps  # within which there is no counterexample

    def run(self) -> None:
        self.method = None if self.domains else resolve(self.build())
        if self.claim.allowance < 0:
            self.doubt, self.cut_by = "a negative allowance asks for more than lhs ≤ rhs", ""
            return
        self.inspecting = inspects(self.claim.inequalities)
        try:
            self._examine_all()
        except Exhausted:
            self.cut_by = "time" if self.world.is_late() else "work"
            return
        if not (self.example or self.doubt):
            self.doubt = self._last_doubt()
        self.cut_by = ""

    def _examine_all(self) -> None:
        symbols = {name: self.world.fresh() for name in self.intervals}
        domain, doubts = inside(self.world, symbols, self.intervals), 0
        for chosen in combinations(self.choices):
            try:
                self._examine(Branch(self.world, self.build, chosen, symbols, domain))
            except Exhausted:
                raise
            except Undecided as why:
                self.doubt, doubts = self.doubt or self._placed(str(why), chosen), doubts + 1
            self.done, self.last = self.done + 1, chosen
            if doubts == MOST_DOUBTS:
                return

    def _last_doubt(self) -> str:
        """About an inquiry that has met no counterexample and no doubt on the way."""
        if not self.admitted:
            raise self.refusals[0]
        if self.intervals and asks_for_type(self.build):
            return ASKS_FOR_TYPE
        return "" if self.exercised else f"its premises cannot be met within {self.depth} steps"

    def _placed(self, reason: str, parameters: dict[str, Any]) -> str:
        return f"with {scope.one_point(parameters)}, {reason}" if parameters else reason

    def _examine(self, whole: Branch) -> None:
        """One set of concrete choices."""
        branches, refusals = whole.split()
        self.refusals += refusals
        obligations = [Obligation(self.claim, branch, self.inspecting) for branch in branches]
        if not obligations:
            return
        self.admitted = True
        obstacles = self._obstacles(obligations, STATED)
        dissent = self._second_opinion(obligations)
        may_be_proved = not (dissent or self.example or self.doubt or self.obstacle)
        for guessing in (VALUES, WEIGHTS) if may_be_proved else ():
            hopeful = [each for each in obstacles if has_guesses(each.statement, guessing)]
            for proved in set(hopeful) - set(self._obstacles(hopeful, guessing)):
                del obstacles[proved]
        for obligation in obligations:
            self.assumed |= dict.fromkeys(scope.assumptions(obligation.machine))
            self.with_radius |= obligation.machine.with_radius
        for obligation, why in obstacles.items():
            self._search(obligation, promising=bool(dissent) and not self.example)
            self.obstacle = self.obstacle or self._placed(why, whole.chosen)
        if self.example:
            return
        trials = min((each.depth for each in obstacles), default=self.steps + obligations[0].spare)
        if obstacles:  # "bounded" speaks of short runs only
            dissent = self._second_opinion(obligations, trials)
        if dissent:
            self._follow(dissent)
        elif not self.exercised:
            self.exercised = any(each.meets_premises(trials) for each in obligations)

    def _obstacles(self, obligations: list[Obligation], guessing: int) -> dict[Obligation, str]:
        found = {}
        for obligation in obligations:
            with self.world.allowing(self._spare_work() * (1 if guessing == STATED else GUESSING)):
                if why := obligation.obstacle(guessing):
                    found[obligation] = why
        return found

    def _spare_work(self) -> float:
        return self.world.work - KEPT * WORK * self.world.effort

    def _second_opinion(self, obligations: list[Obligation], trials: int | None = None) -> Dissent | None:
        chosen = obligations[0].branch.chosen
        choices = [*(each.branch.point() for each in obligations), *(chosen | each for each in points(self.intervals))]
        own_radius = not all(each.machine.assumes_radius for each in obligations)
        may_raise = any(each.machine.closed["reference"] for each in obligations)  # induction lets it yield anything
        opinion = second_opinion(self.claim, self.build, choices, own_radius, may_raise=may_raise, trials=trials)
        self.exercised |= opinion.exercised
        self.world.work -= TRIAL * opinion.trials
        return opinion.dissent

    def _search(self, obligation: Obligation, promising: bool) -> None:
        """For a counterexample, or for a shorter one than that in hand."""
        steps = self.example_steps - 1 if self.example else self.steps
        if steps + obligation.spare < 1:
            return
        shares = 1 if promising else min(self.total - self.done, SHARES)
        if example := obligation.search(steps + obligation.spare, self._spare_work() / shares):
            self.example, self.example_steps = example, len(example.trace) - obligation.spare
        else:
            self.depth = min(self.depth, obligation.depth - obligation.spare)

    def _follow(self, dissent: Dissent) -> None:
        """The symbols have misread something. If it was the builder, the method that it gives there can be refuted."""
        with suppress(Undecided):
            branch = Branch(self.world, self.build, dissent.parameters, {}, True)
            self._search(Obligation(self.claim, branch, self.inspecting), promising=True)
        if not self.example:
            words = f"the real loop disagrees with the symbols: on invented values, {dissent.words}"
            self.doubt = self.doubt or self._placed(words, dissent.parameters)

    def covered(self) -> str:
        if self.method:
            return scope.one_method(self.method, self.with_radius)
        return scope.ranges(self.domains, bool(self.refusals))

    def conclusion(self) -> Conclusion:
        covers, trusts = self.covered(), scope.trusts(self.assumed, self.world.constants.adjusted)
        if self.example:
            covers = scope.one_point(self.example.parameters) or covers
            return Conclusion(ProofVerdict.REFUTED, covers, trusts, self.example_steps, counterexample=self.example)
        if self.doubt:
            return Conclusion(ProofVerdict.UNKNOWN, covers, trusts, reason=self.doubt)
        if self.cut_by:
            return self._cut_short(covers, trusts)
        if self.obstacle:
            more = f"; the search ran out of work, and {MORE}" if self.depth < self.steps else ""
            return Conclusion(
                ProofVerdict.BOUNDED, covers, trusts, max(self.depth, 0), f"not a proof: {self.obstacle}{more}"
            )
        return Conclusion(ProofVerdict.PROVED, covers, trusts)

    def _cut_short(self, asked: str, trusts: str) -> Conclusion:
        ran_out = f"the {self.cut_by} allowed ran out"
        if not (self.done and self.choices and self.exercised) or (self.intervals and asks_for_type(self.build)):
            return Conclusion(
                ProofVerdict.UNKNOWN, "nothing", trusts, reason=f"{ran_out} before anything was covered; {MORE}"
            )
        first = f"only the first {self.done:,} of the {self.total:,} choices, as far as {scope.one_point(self.last)}"
        found = f"there is no counterexample within {max(self.depth, 0)} steps" if self.obstacle else "it is proved"
        reason = f"{ran_out}: {found} for {first}. Narrow the ranges; {MORE}"
        return Conclusion(ProofVerdict.UNKNOWN, f"{first}, among {asked}", trusts, reason=reason)

"""`prove`: by induction and a second opinion if it can, and otherwise a search for the shortest counterexample."""

import math
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

from ntrlib.checks.claims import Claim, Inequality
from ntrlib.checks.explanation import Explained, Explanation
from ntrlib.checks.proofs import scope
from ntrlib.checks.proofs.building import Branch, Build, inside, validating_symbols
from ntrlib.checks.proofs.examples import Example
from ntrlib.checks.proofs.induction import STATED, VALUES, WEIGHTS, has_guesses
from ntrlib.checks.proofs.obligation import Obligation
from ntrlib.checks.proofs.purity import asks_for_type, inspects
from ntrlib.checks.proofs.second_opinion import Dissent, points, second_opinion
from ntrlib.checks.proofs.smt import PATH, SECONDS, WORK, Exhausted, Undecided
from ntrlib.checks.proofs.symbols import World
from ntrlib.checks.ranges import Domains, Interval, Ranges, builder, combinations, parse, whole_ends
from ntrlib.checks.runs import Run
from ntrlib.core import validate
from ntrlib.core.guards import Late, cpu_alarm, limited
from ntrlib.methods import resolve
from ntrlib.solver.method import Method

TRIAL = PATH / 5  # the work of one trial in floating point
KEPT = 0.15  # the share of the work that no search may use, so that a counterexample can be made round
GUESSING = 0.35  # the share of the work in hand for an induction with guessed facts; a search may follow it
SHARES = 8  # a search with no sign of success leaves work for this many, itself included, if so many are to come
MOST_DOUBTS = 8  # after so many choices that could not be decided, the rest are not tried for a counterexample
MORE = "a larger `effort` allows more"


@dataclass(frozen=True, repr=False)
class Proof(Explained):
    """What became of a claim: "proved", "refuted", "bounded" or "unknown".

    `steps` is the length of the counterexample, or the K within which there is none. `reason` says why there is no
    proof. `covers` names the parameters that the verdict is for. A pickled proof keeps its claim's name and
    statement, and not its code.
    """

    claim: Claim
    verdict: str
    covers: str
    trusts: str = ""
    steps: int = 0
    reason: str = ""
    counterexample: Example | None = None
    remarks: tuple[str, ...] = ()  # on ranges that may not say what was meant

    @property
    def headline(self) -> str:
        steps = f"{self.steps} step{'' if self.steps == 1 else 's'}"
        verdict, *lines = {
            "proved": ["proved for every k", f"covers {self.covers}", f"trusts {self.trusts}"],
            "refuted": [f"refuted in {steps}"],
            "bounded": [f"bounded, no counterexample within {steps}", f"covers {self.covers}", self.reason],
            "unknown": ["unknown", self.reason],
        }[self.verdict]
        remarks = "".join(f". But {remark}" for remark in self.remarks)
        return "\n    ".join([f"{self.claim.name}, {self.claim.statement}: {verdict}{remarks}", *lines])

    @property
    def explanation(self) -> Explanation | None:
        """The counterexample, as it is shown."""
        return self.counterexample.explanation if self.counterexample else None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"claim": Claim(self.claim.name, self.claim.statement, _not_kept, self.claim.allowance)}


def _not_kept(run: Run) -> Iterator[Inequality]:
    raise ValueError("a stored proof does not keep the code of its claim")


def prove(
    claim: Claim,
    method: Method | str | Callable[..., Method],
    ranges: Ranges | None = None,
    *,
    steps: int = 12,
    effort: float = 1,
) -> Proof:
    """Prove a claim for every k and all values that the acceptance test allows, or refute it within `steps` trials.

    `method` may be a function that builds one from keywords. `ranges` then gives each keyword a pair (low, high), an
    interval such as "[0, 1)" or a list of choices. Integer ends mean each integer; other ranges stay symbolic.

    The whole call does a few seconds' work at most, and ends after 25 s in any case. `effort` multiplies both.
    """
    validate.whole("steps", steps, 1)
    validate.within("effort", effort, "(0, inf)")
    if not isinstance(claim, Claim):
        raise ValueError(f"the claim must be a checks.Claim, not {claim!r}")
    domains, build = parse(ranges), builder(method, ranges)
    with closing(World(effort)) as world, validating_symbols(world):
        inquiry = _Inquiry(claim, build, domains, steps, world)
        with suppress(Late), cpu_alarm(SECONDS * effort):
            limited(inquiry.run, SECONDS * effort)
    return inquiry.proof(tuple(whole_ends(build, ranges)))


class _Inquiry:
    """One call of `prove`. It takes the concrete choices in turn, and keeps what it has found if it is cut short."""

    def __init__(self, claim: Claim, build: Build, domains: Domains, steps: int, world: World) -> None:
        self.claim, self.build, self.domains, self.steps, self.world = claim, build, domains, steps, world
        self.intervals = {name: each for name, each in domains.items() if isinstance(each, Interval)}
        self.choices = {name: each for name, each in domains.items() if not isinstance(each, Interval)}
        self.total = math.prod(map(len, self.choices.values()))
        self.done, self.last = 0, dict[str, Any]()  # how many choices have been examined, and the last of them
        self.method: Method | None = None  # the one that is covered, if there are no ranges
        self.first: Obligation | None = None
        self.refusals: list[ValueError] = []
        self.assumed: dict[str, None] = {}
        self.with_radius = self.exercised = self.ended = False
        self.example: Example | None = None
        self.example_steps = 0
        self.doubt = ""  # the first reason for "unknown"
        self.obstacle = ""  # the first reason for "bounded"
        self.depth = steps  # within which there is no counterexample

    def run(self) -> None:
        world = self.world
        self.method = None if self.domains else resolve(self.build())
        self.symbols = {name: world.fresh() for name in self.intervals}
        self.inspecting = inspects(self.claim.inequalities)
        if self.claim.allowance < 0:
            self.doubt, self.done = "a negative allowance asks for more than lhs ≤ rhs", self.total
        else:
            with suppress(Exhausted):
                self._examine_all()
        self.ended = True

    def _examine_all(self) -> None:
        domain, doubts = inside(self.world, self.symbols, self.intervals), 0
        for chosen in combinations(self.choices):
            try:
                self._examine(Branch(self.world, self.build, chosen, self.symbols, domain))
            except Undecided as why:
                if isinstance(why, Exhausted):
                    raise
                self.doubt, doubts = self.doubt or self._placed(str(why), chosen), doubts + 1
            self.done, self.last = self.done + 1, chosen
            if doubts == MOST_DOUBTS:
                self.done = self.total
                return
        if self.example or self.doubt:
            return
        if not self.first:
            raise self.refusals[0]
        if self.intervals and asks_for_type(self.build):
            self.doubt = "the builder calls `type`, which tells a symbol from a float; `isinstance` does not"
        elif not self.exercised:
            self.doubt = f"its premises cannot be met within {self.depth} steps"

    def _placed(self, reason: str, parameters: dict[str, Any]) -> str:
        return f"with {scope.one_point(parameters)}, {reason}" if parameters else reason

    def _examine(self, whole: Branch) -> None:
        """One set of concrete choices."""
        branches, refusals = whole.split()
        self.refusals += refusals
        obligations = [Obligation(self.claim, branch, self.inspecting) for branch in branches]
        if not obligations:
            return
        self.first = self.first or obligations[0]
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

    def proof(self, remarks: tuple[str, ...]) -> Proof:
        trusts = scope.trusts(self.assumed, self.world.constants.adjusted)
        if self.method:
            covers = scope.one_method(self.method, self.with_radius)
        else:
            covers = scope.ranges(self.domains, bool(self.refusals))
        if self.example:
            covers = scope.one_point(self.example.parameters) or covers
            return Proof(self.claim, "refuted", covers, trusts, self.example_steps, "", self.example, remarks)
        if self.done < self.total or not self.ended:
            covers, reason = self._cut_short()
            return Proof(self.claim, "unknown", covers, trusts, reason=reason, remarks=remarks)
        if self.doubt:
            return Proof(self.claim, "unknown", covers, trusts, reason=self.doubt, remarks=remarks)
        if self.obstacle:
            more = f"; the search ran out of work, and {MORE}" if self.depth < self.steps else ""
            reason = f"not a proof: {self.obstacle}{more}"
            return Proof(self.claim, "bounded", covers, trusts, max(self.depth, 0), reason, remarks=remarks)
        return Proof(self.claim, "proved", covers, trusts, remarks=remarks)

    def _cut_short(self) -> tuple[str, str]:
        """What was covered, and the reason for "unknown"."""
        ran_out = f"the {'work' if self.ended and self.world.work > -math.inf else 'time'} allowed ran out"
        if self.doubt:
            return "nothing", f"{self.doubt}; then {ran_out}"
        if not (self.done and self.choices and self.exercised):
            return "nothing", f"{ran_out} before anything was covered; {MORE}"
        whole = scope.ranges(self.domains, bool(self.refusals))
        covers = f"only the first {self.done:,} of the {self.total:,} choices, as far as {scope.one_point(self.last)}"
        found = f"there is no counterexample within {max(self.depth, 0)} steps" if self.obstacle else "it is proved"
        return f"{covers}, among {whole}", f"{ran_out}: {found} for {covers}. Narrow the ranges; {MORE}"

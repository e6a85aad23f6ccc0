"""A claim about one branch of a builder: its induction, and the search for its shortest counterexample."""

from collections.abc import Iterator
from itertools import islice

from ntrlib.checks.claims.claim import Claim, Inequality
from ntrlib.checks.proofs.building import Branch
from ntrlib.checks.proofs.columns import Statement
from ntrlib.checks.proofs.examples import Example, confirmed, roundest
from ntrlib.checks.proofs.induction import induct
from ntrlib.checks.proofs.machine import Machine, Row
from ntrlib.checks.proofs.smt import Exhausted, Undecided

KNOWN_BEFORE = {"f", "gnorm", "reference", "radius"}  # the columns that do not depend on the trial


class Obligation:
    """Each task builds the method afresh. `depth` is the number of trials within which a search found nothing."""

    def __init__(self, claim: Claim, branch: Branch, inspecting: bool) -> None:
        self.claim, self.branch, self.world, self.inspecting = claim, branch, branch.world, inspecting
        self.depth = 0
        self._begin()

    def _begin(self) -> None:
        self.machine = Machine(self.world, self.branch.method(), self.branch.domain)
        self.statement = Statement(self.claim, self.machine, self.inspecting)
        self.hazards = list(self.world.hazards)  # of the claim's scalars

    @property
    def spare(self) -> int:
        """A claim about values that are known before a trial needs one more row of the trace than it needs steps."""
        return int(self.statement.even and self.machine.reads <= KNOWN_BEFORE)

    def obstacle(self, guessing: int) -> str:
        """Why induction does not prove the claim, or ""."""
        try:
            self._begin()
            induct(self.statement, guessing)
        except Undecided as why:
            return str(why)
        return ""

    def _runs(self, steps: int, retries: bool) -> Iterator[tuple[list[Row], list[Inequality]]]:
        """Every run of one trial, then of two, and so on, with the claim's instances on it."""
        machine, self.world.hazards = self.machine, list(self.hazards)
        states, with_radius = machine.begin(replay=True), machine.with_radius
        # A retry leaves the reference as it was, so a shortest counterexample has one only where the claim looks.
        tail = self.statement.lag + 1 if retries and self.statement.even and not with_radius else 0
        head: list[Row] = []
        for n in range(1, steps + 1):
            if n > tail:
                row, states = machine.advance(states, *machine.reached(head), retries and not tail)
                head.append(row)
            rows = [*head, *islice(machine.unroll(states, *machine.reached(head)), n - len(head))]
            instances = self.statement.instances(rows)
            if machine.with_radius != with_radius:  # something has only now asked for the radius
                yield from self._runs(steps, retries)
                return
            yield rows, instances

    def meets_premises(self, steps: int) -> bool:
        self._begin()
        return any(
            self.world.possible(self.world.any(*(each.premise for each in instances))) is not None
            for _, instances in self._runs(steps, retries=True)
        )

    def search(self, trials: int, work: float) -> Example | None:
        """The shortest counterexample. Runs in which each trial ends an iteration are far fewer, and go first."""
        example, floor = None, self.world.work - work
        for retries in (True,) if self.machine.search.null_step else (False, True):
            self.depth, left = 0, self.world.work - floor
            try:
                with self.world.allowing(left / 4 if example else left if retries else 0.75 * left):
                    example = self._search(len(example.trace) - 1 if example else trials, retries) or example
            except Undecided as why:
                has_got_somewhere = isinstance(why, Exhausted) and (self.depth or not retries)
                if not (example or has_got_somewhere):
                    raise
        return example

    def _search(self, trials: int, retries: bool) -> Example | None:
        """A doubt does not end the search, since a longer run may still be a clear counterexample."""
        self._begin()
        doubt = None
        try:
            for rows, instances in self._runs(trials, retries):
                try:
                    if example := self._example(rows, instances, retries):
                        return example
                except Exhausted:
                    raise
                except Undecided as why:
                    doubt = doubt or why
                if not doubt and (failure := self.world.met(self.world.hazards)):
                    doubt = Undecided(f"the code can meet {failure}")
                self.depth = len(rows)
        except Exhausted:
            if not doubt:
                raise
        if doubt:
            raise doubt
        return None

    def _example(self, rows: list[Row], instances: list[Inequality], retries: bool) -> Example | None:
        world, machine = self.world, self.machine
        safe = world.no(world.any(*(hazard.condition for hazard in world.hazards)))
        broken = world.all(self.statement.broken(instances), safe)
        if world.possible(broken) is None:
            return None
        # Of a part that is not the library's, only what every such part can do may count against the claim.
        sure = [row.accepted for row in rows if not machine.search.known]
        sure += [row.step_norm <= row.radius for row in rows if not machine.fits]
        if sure and world.possible(broken, *sure) is None:
            if retries:
                raise Undecided("it rests on what the recovery or the step does, which is not one of the library's")
            return None
        if machine.reads & {"gnorm", "gnorm_next"}:
            raise Undecided("it does not follow from the rules alone, and the gradients depend on the model and on f")
        self.depth = 0
        branch = self.branch
        witness = roundest(machine, rows, instances, world.all(safe, *sure), self.claim.allowance, branch.symbols)
        try:
            return confirmed(self.claim, branch.build, branch.chosen | witness.parameters, witness, machine)
        except Undecided:
            hazards = world.hazards
            branch.method()  # the builder has run on floats, and the search may go on
            world.hazards = hazards
            raise

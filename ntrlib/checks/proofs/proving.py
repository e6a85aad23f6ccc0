"""`prove`: by induction if it can, and otherwise a search for the shortest counterexample."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, is_dataclass, replace
from itertools import islice, product
from textwrap import indent
from typing import Any

import numpy as np

from ntrlib.checks.claims import Claim, Inequality, inequalities_of
from ntrlib.checks.proofs.columns import Statement
from ntrlib.checks.proofs.examples import ROUND, Choices, Example, roundest
from ntrlib.checks.proofs.induction import induct
from ntrlib.checks.proofs.machine import COLUMNS, Machine, Row
from ntrlib.checks.proofs.replay import replay, wandering
from ntrlib.checks.proofs.smt import Exhausted, Undecided
from ntrlib.checks.proofs.symbols import Symbol, World
from ntrlib.checks.ranges import Interval, Ranges, builder, parse
from ntrlib.checks.runs import Run
from ntrlib.core import validate
from ntrlib.methods import resolve
from ntrlib.solver.method import Method

WORK = 15_000_000  # z3's resource units for each stage: the induction, a search, and the rounding of an example
REHEARSAL = 100  # trials in floating point, which a claim must also pass before it is called proved


@dataclass(frozen=True, repr=False)
class Proof:
    """What became of a claim: "proved", "refuted", "bounded" or "unknown".

    `steps` is the length of the counterexample, or the K within which there is none. `reason` says why there is no
    proof. A pickled proof keeps its claim's name and statement, and not its code.
    """

    claim: Claim
    verdict: str
    covers: str
    trusts: str = ""
    steps: int = 0
    reason: str = ""
    counterexample: Example | None = None

    def __repr__(self) -> str:
        steps = f"{self.steps} step{'s' * (self.steps != 1)}"
        verdict, *lines = {
            "proved": ["proved for every k", f"covers {self.covers}", f"trusts {self.trusts}"],
            "refuted": [f"refuted in {steps}", str(self.counterexample)],
            "bounded": [f"bounded, no counterexample within {steps}", f"covers {self.covers}", self.reason],
            "unknown": ["unknown", self.reason],
        }[self.verdict]
        return f"{self.claim.name}, {self.claim.statement}: {verdict}\n" + indent("\n".join(lines), "    ")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"claim": Claim(self.claim.name, self.claim.statement, _not_kept, self.claim.allowance)}


def _not_kept(run: Run) -> Iterator[Inequality]:
    raise ValueError("a stored proof does not keep the code of its claim")


class Case:
    """The methods that a builder gives for one set of concrete choices, along one path through its code."""

    def __init__(
        self, claim: Claim, machine: Machine, build: Callable, chosen: dict[str, Any], symbols: dict[str, Symbol]
    ) -> None:
        self.claim, self.machine, self.world = claim, machine, machine.world
        self.build, self.chosen, self.symbols = build, chosen, symbols
        self.stage()
        self.statement, self.hazards = Statement(claim, machine), list(self.world.hazards)
        self.exercised, self.depth = False, 0

    def stage(self, work: float = WORK) -> None:
        self.world.budget, self.world.refusal = work, ""
        self.world.hazards = list(getattr(self, "hazards", ()))

    def obstacle(self) -> str:
        """Why the claim is not proved, or ""."""
        self.stage()
        try:
            induct(self.statement)
            self.stage()
            return self._rehearse()
        except Undecided as why:
            return str(why)

    def _rehearse(self) -> str:
        """A safeguard against code that treats symbols and floats differently. It also tends to meet the premises."""
        machine = self.machine
        if machine.closed["reference"] or (machine.with_radius and machine.closed["radius"]):
            return ""
        choices = Choices(self.world, self.symbols.values(), machine.domain)
        choices.prefer()
        choices.fix(self.symbols.values(), ROUND[1:])
        method = self.build(**self.chosen, **{name: float(choices[x]) for name, x in self.symbols.items()})
        instances = _instances(self.claim, replay(method, 100.0, 1.0, wandering(REHEARSAL), machine.with_radius))
        self.exercised = bool(instances)
        wrong = any(not lhs <= rhs + 1e-9 * max(100, abs(rhs)) and lhs != rhs for lhs, rhs in instances)
        return "the code does not do on floats what it does on symbols" * wrong

    def runs(self, steps: int, retries: bool, work: float = WORK) -> Iterator[tuple[list[Row], list[Inequality]]]:
        """Every run of one trial, then of two, and so on, with the claim's instances on it."""
        self.stage(work)
        machine = self.machine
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
                yield from self.runs(steps, retries, work)
                return
            yield rows, instances

    def meet_premises(self, steps: int) -> bool:
        for _, instances in () if self.exercised else self.runs(steps, retries=True):
            if self.world.possible(self.world.any(*(each.premise for each in instances))) is not None:
                return True
        return self.exercised

    def search(self, steps: int) -> Example | None:
        """The shortest counterexample. Runs in which each trial ends an iteration are far fewer, and go first."""
        example, search = None, self.machine.search
        for retries in (True,) if search.null_step else (False, True):
            self.depth = 0
            try:
                limit, work = (len(example.trace) - 1, WORK / 4) if example else (steps, WORK)
                example = self._search(limit, retries, work) or example
            except Undecided as why:
                if not (example or (isinstance(why, Exhausted) and (self.depth or not retries))):
                    raise
        return example

    def _search(self, steps: int, retries: bool, work: float) -> Example | None:
        world, machine = self.world, self.machine
        for rows, instances in self.runs(steps, retries, work):
            hazard, broken = world.any(*world.hazards), self.statement.broken(instances)
            if world.possible(broken, world.no(hazard)) is not None:
                # Of a part that is not the library's, only what every such part can do may count against the claim.
                sure = [row.accepted for row in rows if not machine.search.known]
                sure += [row.step_norm <= row.radius for row in rows if not machine.fits]
                if not sure or world.possible(broken, world.no(hazard), *sure) is not None:
                    self.depth, world.budget = 0, WORK
                    return self._example(rows, [i._replace(premise=world.all(i.premise, *sure)) for i in instances])
                if retries:
                    raise Undecided("it rests on what the recovery or the step does, which is not one of the library's")
            if world.possible(hazard) is not None:
                raise Undecided(f"the code can meet {machine.failure}")
            self.depth = len(rows)
        return None

    def _example(self, rows: list[Row], instances: list[Inequality]) -> Example:
        machine = self.machine
        if machine.reads & {"gnorm", "gnorm_next"}:
            raise Undecided("it does not follow from the rules alone, and the gradients depend on the model and on f")
        values, f0, gnorm0, moves = roundest(machine, rows, instances, self.claim.allowance, self.symbols)
        parameters = self.chosen | values
        run = replay(self.build(**parameters), f0, gnorm0, moves, machine.with_radius)
        if not (self.claim.margins(run)[1] < -self.claim.allowance).any():
            raise Undecided("a counterexample in real arithmetic did not replay in floating point")
        lhs, rhs = max(_instances(self.claim, run), key=lambda sides: sides[0] - sides[1])
        shown = machine.reads | {"f", "reference"}
        shown |= {"radius", "step_norm"} if machine.with_radius else set()
        shown |= {"outcome"} if any(row.outcome != "accepted" for row in run.trace) else set()
        shown |= {"predicted"} if any(move.predicted != 1 for move in moves) else set()
        shown |= {"gnorm"} if any(row.gnorm != 1 for row in run.trace) else set()
        return Example(parameters, run.trace, tuple(name for name in COLUMNS if name in shown), lhs, rhs)


def _instances(claim: Claim, run: Run) -> list[tuple[float, float]]:
    with np.errstate(all="ignore"):
        sides = [np.broadcast_arrays(*map(np.atleast_1d, each)) for each in inequalities_of(claim, run)]
    return [(float(a), float(b)) for lhs, rhs, premise, _ in sides for a, b, met in zip(lhs, rhs, premise) if met]


def _cases(claim: Claim, build: Callable, ranges: dict[str, Any], refusals: list[Exception]) -> Iterator[Case]:
    lists = {name: each for name, each in ranges.items() if not isinstance(each, Interval)}
    world = World()
    symbols = {name: world.fresh() for name in ranges if name not in lists}
    inside = world.all(*(_inside(symbol, ranges[name]) for name, symbol in symbols.items()))

    def read(value: Any) -> Any:
        known = world.symbols.get(value.strip()) if isinstance(value, str) else value
        return known if isinstance(known, Symbol) else float(value)

    for values in product(*lists.values()):
        chosen, token = dict(zip(lists, values)), validate.READ.set(read)
        world.printable, world.budget, world.refusal, world.hazards = True, WORK, "", []
        try:
            paths = world.explore(lambda: resolve(build(**chosen, **symbols)), inside, prune=True)  # noqa: B023
            if world.possible(world.any(*world.hazards)) is not None:
                raise Undecided("the builder can divide by zero")
            built: list[tuple[Any, Method]] = []
            for path, method in paths:
                if isinstance(method, Exception):
                    if not isinstance(method, ValueError):
                        raise method
                    refusals.append(method)
                elif built and _same(method, built[-1][1]):
                    built[-1] = world.any(path, built[-1][0]), method
                else:
                    built.append((path, method))
        finally:
            world.printable = False
            validate.READ.reset(token)
        for path, method in built:
            world.hazards = []
            yield Case(claim, Machine(world, method, world.all(inside, path)), build, chosen, symbols)


def _inside(x: Symbol, interval: Interval) -> Any:
    low, high, (left, right) = interval.low, interval.high, tuple(interval.brackets)
    return x.world.all(x >= low if left == "[" else x > low, x <= high if right == "]" else x < high)


def _same(a: Any, b: Any) -> bool:
    if a is b or type(a) is not type(b):
        return a is b
    if isinstance(a, Symbol):
        return a.name == b.name
    if is_dataclass(a) and hasattr(a, "__dict__"):
        return vars(a).keys() == vars(b).keys() and all(_same(x, vars(b)[name]) for name, x in vars(a).items())
    return isinstance(a, int | float | str) and a == b


def _written(part: Any) -> str:
    """A part with all its parameters."""
    if not is_dataclass(part):
        return repr(part) if part is None or isinstance(part, int | float | str) else type(part).__name__
    values = {each.name: getattr(part, each.name) for each in fields(part)}
    return f"{type(part).__name__}({', '.join(f'{name}={_written(x)}' for name, x in values.items())})"


def _covers(method: Any, ranges: dict[str, Any], cases: list[Case], refused: bool) -> str:
    if ranges:
        spans = (
            f"{name} in {each}" if isinstance(each, Interval) else f"{name} in {{{', '.join(map(str, each))}}}"
            for name, each in ranges.items()
        )
        return f"{', '.join(spans)}{', where the method admits them' * refused}; other parameters as built"
    roles = ["reference", *["radius"] * any(case.machine.with_radius for case in cases), "recovery"]
    parts = ", ".join(_written(getattr(method, role)) for role in roles)
    hessian = ", without a Hessian" * hasattr(method.reference, "with_hessian")
    return f"only these parameters: {parts}, accept={method.accept}{hessian}"


def _trusts(cases: list[Case]) -> str:
    machines = [case.machine for case in cases]
    steps = ["‖d‖ ≤ Δ"] * any(each.with_radius and each.fits for each in machines)
    searches = sorted({f"that a search ends {each.search.words}" for each in machines if each.search.words})
    return ", ".join(["the acceptance test", "pred > 0", *steps, *searches, "real arithmetic", "z3"])


def prove(
    claim: Claim, method: Method | str | Callable[..., Method], ranges: Ranges | None = None, *, steps: int = 12
) -> Proof:
    """Prove a claim for every k and all values that the acceptance test allows, or refute it within `steps` trials.

    `method` may be a function that builds one from keywords. `ranges` then gives each keyword a pair (low, high), an
    interval such as "[0, 1)" or a list of choices. Integer ends mean each integer; other ranges stay symbolic.
    """
    validate.whole("steps", steps, 1)
    if not isinstance(claim, Claim):
        raise ValueError(f"the claim must be a checks.Claim, not {claim!r}")
    spans = parse(ranges)
    build = builder(method, ranges)
    plain, cases, refusals = None if spans else resolve(build()), list[Case](), list[Exception]()
    try:
        if claim.allowance < 0:
            raise Undecided("a negative allowance asks for more than lhs ≤ rhs")
        cases += _cases(claim, build, spans, refusals)
        if not cases:
            raise refusals[0]
        proof = _decide(Proof(claim, "", ""), cases, steps)
    except Undecided as why:
        proof = Proof(claim, "unknown", "", reason=str(why))
    return replace(proof, covers=_covers(plain, spans, cases, bool(refusals)), trusts=_trusts(cases))


def _decide(proof: Proof, cases: list[Case], steps: int) -> Proof:
    obstacles = [(case, why) for case in cases if (why := case.obstacle())]
    example, doubts = None, []
    # A claim about values that are known before a trial needs one more row of the trace than it needs steps.
    spare = all(case.statement.even and case.machine.reads <= {"f", "gnorm", "reference", "radius"} for case in cases)
    for case, _ in obstacles:
        try:
            example = case.search(len(example.trace) - 1 if example else steps + spare) or example
        except Undecided as doubt:
            doubts.append(doubt)
    if example:
        return replace(proof, verdict="refuted", steps=len(example.trace) - spare, counterexample=example)
    if doubts:
        raise doubts[0]
    depth = min((case.depth for case, _ in obstacles), default=steps + spare)
    if not any(case.exercised for case in cases) and not any(case.meet_premises(depth) for case in cases):
        raise Undecided(f"its premises cannot be met within {depth - spare} steps")
    if obstacles:
        return replace(proof, verdict="bounded", steps=depth - spare, reason=f"not a proof: {obstacles[0][1]}")
    return replace(proof, verdict="proved")

"""A search over starts and parameters for the run on which a claim comes nearest to failing."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import differential_evolution

from ntrlib.checks.claims import Claim, Finding, check
from ntrlib.checks.runs import Run, run
from ntrlib.core.arrays import Array
from ntrlib.core.validate import whole
from ntrlib.methods import resolve
from ntrlib.problems import Problem, get
from ntrlib.problems.problem import bowl
from ntrlib.solver.method import Method

Ranges = Mapping[str, tuple[float, float]]
GROUND = (bowl(), *map(get, ("rosenbrock", "freudenstein-roth")), get("broyden-tridiagonal", 3), get("wood"))
REACH = 3.0  # how far each entry of a start may be from the problem's own
POPULATION = 20


class Case(NamedTuple):
    """All that is needed to repeat one run of a hunt."""

    problem: Problem
    parameters: dict[str, float]
    steps: int

    def run(self, build: Callable[..., Method]) -> Run:
        return run(build(**self.parameters), self.problem, maxiter=self.steps)

    def __str__(self) -> str:
        settings = "".join(f", {name}={value:g}" for name, value in self.parameters.items())
        return f"{self.problem.name} from ({', '.join(f'{x:g}' for x in self.problem.x0)}){settings}"


@dataclass(frozen=True, repr=False)
class Hunt:
    """The least margin that a hunt met. `case` has it, or is the shrunk counterexample; `finding` is on that case."""

    margin: float
    case: Case
    finding: Finding

    @property
    def verdict(self) -> str:
        return self.finding.verdict

    def __repr__(self) -> str:
        head = f"{self.finding.claim.name}, {self.finding.claim.statement}: {self.verdict}"
        if example := self.finding.counterexample:
            return f"{head}\n    on {self.case}, at trial {example.trial}"
        return head + f"; the least margin is {max(0.0, self.margin):.2g}" * math.isfinite(self.margin)


def hunt(
    claim: Claim,
    method: Method | str | Callable[..., Method],
    ranges: Ranges | None = None,
    problems: Iterable[Problem | str] = GROUND,
    *,
    runs: int = 200,
    steps: int = 12,
    seed: int = 0,
) -> Hunt:
    """Search about `runs` runs of `steps` steps for the claim's least margin, by differential evolution.

    `method` may be a function that builds one from keywords; `ranges` gives each keyword's ends, and integer ends make
    it an integer. A violation is shrunk: to an earlier problem, fewer parameters, rounder numbers and fewer steps.
    """
    whole("runs", runs, POPULATION)
    whole("steps", steps, 1)
    ranges, ground = dict(ranges or {}), [get(each) if isinstance(each, str) else each for each in problems]
    if not ground:
        raise ValueError("a hunt needs at least one problem")
    if ranges and isinstance(method, Method | str):
        raise ValueError("to vary parameters, pass a function that builds the method from them")
    for name, ends in ranges.items():
        if np.shape(ends) != (2,) or not -math.inf < ends[0] < ends[1] < math.inf:
            raise ValueError(f"the range of {name} must be a pair (low, high), not {ends!r}")
    build = (lambda: resolve(method)) if isinstance(method, Method | str) else method
    bounds = [(0, len(ground) - 1), *ranges.values(), *[(-REACH, REACH)] * max(problem.n for problem in ground)]
    integers = [all(isinstance(end, int) for end in ends) for ends in bounds]
    refusals: list[Exception] = []

    def decode(point: Array) -> Case:
        index, *numbers = (int(x) if integer else round(float(x), 3) for x, integer in zip(point, integers))
        problem = ground[int(index)]
        x0 = (np.ravel(problem.x0) + numbers[len(ranges) :][: problem.n]).round(3)
        return Case(replace(problem, x0=x0), dict(zip(ranges, numbers)), steps)

    def examine(case: Case) -> Finding:
        try:
            build(**case.parameters)
        except (ValueError, TypeError) as refusal:  # ranges may overlap what the method forbids, such as θ ≥ σ
            refusals.append(refusal)
            return check(claim, [])
        return check(claim, [case.run(build)])

    low, high = np.transpose(bounds)
    first = np.random.default_rng(seed).uniform(low, high, (POPULATION, len(bounds)))
    first[:, 0] = np.arange(POPULATION) % len(ground)
    errors: list[Exception] = []

    def margin(point: Array) -> float:
        try:
            return 2.0 if errors else min(examine(decode(point)).margin, 2.0)
        except Exception as error:  # SciPy would put an error of its own in place of the claim's
            errors.append(error)
            return 2.0

    best = differential_evolution(
        margin, bounds, maxiter=runs // POPULATION - 1, init=first, integrality=integers, polish=False, tol=0, seed=seed
    )
    if errors or len(refusals) == best.nfev:
        raise (errors or refusals)[0]
    case = decode(best.x)
    least = examine(case)
    if least.violations:
        case = _shrink(case, ground, lambda case: examine(case).violations > 0)
    return Hunt(least.margin, case, examine(case))


def _shrink(case: Case, ground: list[Problem], fails: Callable[[Case], bool]) -> Case:
    while simpler := next(filter(fails, _simpler(case, ground)), None):
        case = simpler
    return case


def _simpler(case: Case, ground: list[Problem]) -> Iterator[Case]:
    problem, parameters, steps = case
    for other in ground[: [each.fun for each in ground].index(problem.fun)]:
        yield from (case._replace(problem=replace(other, x0=x0)) for x0 in (np.ravel(other.x0), np.ones(other.n)))
    for name, value in parameters.items():
        yield case._replace(parameters={key: kept for key, kept in parameters.items() if key != name})
        yield from (case._replace(parameters=parameters | {name: rounder}) for rounder in _rounder(value))
    for i, value in enumerate(problem.x0):
        for rounder in _rounder(float(value)):
            yield case._replace(problem=replace(problem, x0=np.where(np.arange(problem.n) == i, rounder, problem.x0)))
    yield from (case._replace(steps=fewer) for fewer in range(1, steps))


def _rounder(value: float) -> list[float]:
    """Numbers near this one that are shorter to write, or as short and smaller."""

    def size(number: float) -> tuple[int, float]:
        return len(f"{number:g}"), abs(number)

    cuts = (cut(value * 10**digits) / 10**digits for digits in range(3) for cut in (round, math.trunc))
    shorter = {0, 1} if isinstance(value, int) else {0.0, 1.0, *(cut + 0.0 for cut in cuts)}
    return sorted((number for number in shorter if size(number) < size(value)), key=size)

"""A search for the run on which a claim comes nearest to failing."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from random import Random
from typing import Any

import numpy as np

from ntrlib.checks.attacks import values
from ntrlib.checks.attacks.cases import GROUND, SMOOTH, Arena, Build, Case, arena
from ntrlib.checks.attacks.shrinking import shrink, simpler_cases, simpler_parameters
from ntrlib.checks.claims import hypotheses
from ntrlib.checks.claims.claim import Claim
from ntrlib.checks.claims.hypotheses import GENES, LAWS, Hypotheses, Play
from ntrlib.checks.claims.ranges import Domains, Ranges, builder, defaults, parse, pick
from ntrlib.checks.claims.runs import Run
from ntrlib.checks.findings.explaining import explain, on_problem, with_parameters
from ntrlib.checks.findings.explanation import Explained, Explanation
from ntrlib.checks.findings.finding import Finding, check
from ntrlib.checks.findings.verdicts import ClaimVerdict
from ntrlib.core.arrays import ROUNDING, Array
from ntrlib.core.validate import whole
from ntrlib.problems import Problem, get
from ntrlib.solver.method import Method

REACH = 3.0  # how far each entry of a start may be from the problem's own
FEWEST = 20  # runs
ATTEMPTS = 10  # draws for each run, since one that is refused or repeated does not count
CHOSEN = 120  # the values of f that the adversary may choose for each of `runs`
CONVERGING = 0.01  # a run whose gradient falls below this share of the first does not look like a stall
SHORT = 12  # steps; a longer run is taken to be about a limit
BITS = 9  # every pattern of this many rises and falls is tried


@dataclass(frozen=True, repr=False)
class Hunt(Explained):
    """The least margin that a hunt met. `case` has it, or is the shrunk counterexample; `finding` is on that case.

    `runs` were tried, with `steps` trial steps in all.
    """

    margin: float
    case: Case
    finding: Finding
    runs: int = 0
    steps: int = 0
    defaults: tuple[tuple[str, Any], ...] = ()  # the builder's own values of the parameters

    @property
    def verdict(self) -> ClaimVerdict:
        return self.finding.verdict

    @property
    def headline(self) -> str:
        if self.verdict == ClaimVerdict.FAILS:
            return self.finding.headline
        tried = f" in {self.runs:,} runs with {self.steps:,} steps in all" if self.runs else ""
        least = f"; the least margin is {max(0.0, self.margin):.2g}" if math.isfinite(self.margin) else ""
        return self.finding.headline + tried + least

    @property
    def explanation(self) -> Explanation | None:
        """The counterexample, as it is shown."""
        if not (example := self.finding.counterexample):
            return None
        setting = on_problem(example.run, with_parameters(self.case.parameters, dict(self.defaults)))
        return explain(self.finding.claim, example.run, setting, ".case.run(method)")


def hunt(
    claim: Claim,
    method: Method | str | Build,
    ranges: Ranges | None = None,
    problems: Iterable[Problem | str] | None = None,
    *,
    runs: int = 200,
    steps: int = 12,
    seed: int = 0,
    within: Hypotheses | None = None,
) -> Hunt:
    """Search runs of `steps` steps for the least margin of the `claim`. A counterexample is replayed and shrunk.

    `method` may be a function that builds one from keywords, and `ranges` gives each keyword's range. `within` leaves
    the models and steps to the adversary too. About `runs` runs vary all these and the start. If the claim survives,
    and no `problems` were named, the adversary goes on to choose the values of f. The `seed` decides every draw.

    Returns a `Hunt`, with the `verdict`, the least `margin`, and the `case` that repeats it.
    """
    whole("runs", runs, FEWEST)
    whole("steps", steps, 1)
    if not isinstance(within, Hypotheses | None):
        raise ValueError(f"within must be a checks.Hypotheses, not {within!r}")
    named = (SMOOTH if within else GROUND) if problems is None else problems
    ground = [get(each) if isinstance(each, str) else each for each in named]
    if not ground:
        raise ValueError("a hunt needs at least one problem")
    ranges = {name: _paired(x) for name, x in (ranges or {}).items()}
    build, domains = builder(method, ranges), parse(ranges)
    search = _Search(claim, build, domains, within, steps, np.random.default_rng(seed))
    found = search.on_problems(ground, runs)
    if problems is None and found.verdict != ClaimVerdict.FAILS:
        drawn = search.on_values(runs * CHOSEN // max(steps, SHORT) // (4 if within else 1))
        if drawn and (drawn.verdict == ClaimVerdict.FAILS or search.rank(drawn.margin) < search.rank(found.margin)):
            found = drawn
    usual = tuple((name, value) for name, value in defaults(build).items() if name in domains)
    return replace(found, runs=search.runs_tried, steps=search.steps_tried, defaults=usual)


def short_hunt(claim: Claim, build: Build, domains: Domains, within: Hypotheses) -> Hunt:
    """The fewest runs, on the functions whose constants are known."""
    return _Search(claim, build, domains, within, SHORT, np.random.default_rng(0)).on_problems(SMOOTH, FEWEST)


def _standing(run: Run, margin: float) -> tuple[Hashable, float]:
    """The kind of a run, and its rank among those of its kind.

    Kinds do not compete, or a search that has learnt to creep downhill would never try overshooting. A long run that
    converges says little by its margin, which it has from its first steps: it is ranked by how near it is to a stall.
    """
    trace: Any = run.trace
    if len(trace) <= SHORT or not isinstance(run.problem, Arena):
        return run.problem.n, margin
    left = min(each.gnorm_next for each in trace) / trace[0].gnorm
    overshoots = 2 * sum(each.g_next @ each.step > 0 for each in trace) > len(trace)
    accepted = all(each.outcome == "accepted" for each in trace)
    if left < CONVERGING:
        return ("slow", -float(f"{left:.6g}")) if overshoots and accepted else (run.problem.n, margin)
    return (run.problem.n, overshoots, accepted), margin


@dataclass
class _Search:
    """The adversary's choices are coded as genes in [0, 1]: the parameters, the play, the start and the problem."""

    claim: Claim
    build: Build
    domains: Domains
    within: Hypotheses | None
    steps: int
    rng: np.random.Generator
    refusal: Exception | None = None
    runs_tried: int = 0  # those of the shrinking are not counted
    steps_tried: int = 0

    def count(self, run: Run) -> None:
        self.runs_tried += 1
        self.steps_tried += len(run.trace)

    def rank(self, margin: float) -> float:
        """A margin that holds loses its last digits, so that the search takes the same path where rounding differs."""
        return float(f"{margin:.9g}") if margin < -self.claim.allowance else max(0.0, round(margin, 11))

    def choices(self, genes: Array, problem: Problem) -> tuple[dict[str, Any], Play | None]:
        parameters = {name: pick(domain, u) for (name, domain), u in zip(self.domains.items(), genes.tolist())}
        laws = genes[len(parameters) :][: LAWS * GENES]
        return parameters, hypotheses.decode(self.within, problem, laws) if self.within else None

    def genes(self, n: int = 0) -> Array:
        return self.rng.random(len(self.domains) + LAWS * GENES * bool(self.within) + n)

    def method(self, parameters: dict[str, Any]) -> Method | None:
        try:
            return self.build(**parameters)
        except (ValueError, TypeError) as refusal:  # ranges may overlap what the method forbids, such as θ ≥ σ
            self.refusal = self.refusal or refusal
            return None

    def examine(self, case: Case) -> Finding:
        method = self.method(case.parameters)
        return check(self.claim, [case._replace(parameters={}).run(method)] if method else [])

    def offspring(self, genes: Array, other: Array) -> Array:
        """The genes, with a few of them moved, drawn afresh or taken from the `other`."""
        rng = self.rng
        moved = (genes + rng.normal(size=genes.size) * 10 ** rng.uniform(-2.2, -0.5)).clip(0, 1)
        changed = (moved, moved, rng.random(genes.size), other if other is not genes else moved)[rng.integers(4)]
        ends = sorted({0, len(self.domains), len(self.domains) + LAWS * GENES * bool(self.within), genes.size})
        chosen = rng.random(genes.size) < rng.choice((0.0, 0.0, 0.1, 0.3))
        low, high = list(pairwise(ends))[rng.integers(len(ends) - 1)]  # the parameters, the play or the start
        chosen[low:high] |= rng.random(high - low) < 0.3
        return np.where(chosen, changed, genes)

    def case(self, genes: Array, ground: Sequence[Problem]) -> Case:
        problem = ground[min(int(genes[-1] * len(ground)), len(ground) - 1)]
        parameters, play = self.choices(genes, problem)
        x0 = (np.ravel(problem.x0) + REACH * (2 * genes[-1 - problem.n : -1] - 1)).round(3)
        return Case(arena(replace(problem, x0=x0), play), parameters, self.steps)

    def on_problems(self, ground: Sequence[Problem], runs: int) -> Hunt:
        """Random draws, and then evolution from the best run of each kind, with more and more bias to the very best."""
        n, rng = max(problem.n for problem in ground), self.rng
        best: dict[Hashable, tuple[float, float, Array]] = {}
        least: tuple[float, Case] | None = None
        seen: set[str] = set()
        failed: list[Case] = []
        for i in range(ATTEMPTS * runs):
            if len(seen) == runs:
                break
            if len(seen) < max(FEWEST, runs // 6) or not best:
                genes = np.append(self.genes(n), (i % len(ground) + 0.5) / len(ground))
            else:
                ranked, bias = sorted(best.values(), key=lambda x: x[1]), 1 + 8 * (len(seen) / runs) ** 3
                genes = self.offspring(*(ranked[int(len(ranked) * rng.random() ** bias)][2] for _ in range(2)))
            case = self.case(genes, ground)
            if (text := str(case)) in seen or not (method := self.method(case.parameters)):
                continue
            seen.add(text)
            run = case._replace(parameters={}).run(method)
            self.count(run)
            margin = check(self.claim, [run]).margin
            kind, rank = _standing(run, self.rank(margin))
            if kind not in best or rank <= best[kind][0]:
                best[kind] = rank, self.rank(margin), genes
            if not least or self.rank(margin) < self.rank(least[0]):
                least = margin, case
            failed += [case] * (margin < -self.claim.allowance)
        if not least:
            raise self.refusal or AssertionError
        margin, case = least
        if failed and self.within and self.steps > SHORT:
            # A statement about a limit is broken by more the longer the stall lasts, and a stall is what to keep.
            case = self.simplest(case, ground, 0.9 * margin)
        elif failed:  # the worst case tends to need extreme parameters, so the first may shrink further
            case = min((self.simplest(each, ground) for each in (case, failed[0])), key=lambda each: len(str(each)))
        return Hunt(margin, case, self.examine(case))

    def simplest(self, case: Case, ground: Sequence[Problem], margin: float = 0.0) -> Case:
        return shrink(
            case,
            lambda case: simpler_cases(case, ground, self.domains, self.build),
            lambda case: self.examine(case).margin < min(margin, -self.claim.allowance),
        )

    def attempt(
        self, script: values.Script, parameters: dict[str, Any], play: Play | None, steps: int
    ) -> tuple[Finding, Case, values.Script, Run] | None:
        """What a script comes to, unless that is nothing or a violation that cancellation could explain."""
        method = self.method(parameters)
        if not (method and (performed := values.perform(script, method, play, steps))):
            return None
        run, written = performed
        finding = check(self.claim, [run])
        if example := finding.counterexample:
            trace = run.trace[: example.trial + 2]
            largest, least = max(abs(each.f) for each in trace), min(abs(each.reference) for each in trace[-2:])
            if least and -finding.margin * least <= 10 * ROUNDING * largest:
                return None
        return finding, Case(run.problem, parameters, max(1, min(steps, run.result.nit + 1))), written, run

    def on_values(self, count: int) -> Hunt | None:
        """Scripts in turn: each pattern of rises and falls, random ones, and variations of the best so far."""
        rng, slopes = Random(int(self.rng.integers(2**32))), list(values.SLOPES)
        patterns, best = rng.sample(range(2**BITS), 2**BITS), None
        for i in range(count):
            genes, slope = self.genes(), rng.choice(slopes)
            if i % 8 == 7 and best:
                script, genes = values.vary(rng, best[1]), self.offspring(best[2], genes) if genes.size else genes
            elif i % 2:
                script = values.draw(rng, slope, self.steps)
            else:
                pattern = patterns[i // 2 % 2**BITS] | rng.getrandbits(self.steps) << BITS
                script = values.draw(rng, min(slope, *rng.choices(slopes, k=2)), self.steps, pattern)
            parameters, play = self.choices(genes, SMOOTH[0])
            if not (attempt := self.attempt(script, parameters, play, self.steps)):
                continue
            finding, case, written, run = attempt
            self.count(run)
            if finding.violations:
                if (replayed := self.examine(case)).violations:
                    return self.shrunk(finding, written, parameters, play) or Hunt(finding.margin, case, replayed)
            elif not best or self.rank(finding.margin) <= self.rank(best[0]):
                best = finding.margin, script, genes, case
            if case.steps == self.steps:  # a slope on which the method gets far is drawn more often
                slopes.append(script.slope)
        return best and Hunt(best[0], best[3], self.examine(best[3]))

    def shrunk(
        self, found: Finding, script: values.Script, parameters: dict[str, Any], play: Play | None
    ) -> Hunt | None:
        def simpler(choice: tuple[values.Script, dict[str, Any]]) -> Iterator[tuple[values.Script, dict[str, Any]]]:
            script, parameters = choice
            yield from ((script._replace(moves=script.moves[:n]), parameters) for n in range(1, len(script.moves)))
            yield from ((script, each) for each in simpler_parameters(parameters, self.domains, self.build))
            yield from ((each, parameters) for each in values.simpler(script) if each.moves)

        def failure(choice: tuple[values.Script, dict[str, Any]]) -> Case | None:
            attempt = self.attempt(*choice, play, min(self.steps, len(choice[0].moves)))
            return attempt[1] if attempt and attempt[0].violations else None

        case = failure(shrink((script, parameters), simpler, lambda choice: failure(choice) is not None))
        return Hunt(found.margin, case, finding) if case and (finding := self.examine(case)).violations else None


def _paired(given: Any) -> Any:
    """Two numbers are the ends of a range, in a list or an array too."""
    listed = isinstance(given, list | np.ndarray) and len(given) == 2
    return tuple(given) if listed and np.asarray(given).dtype.kind in "iuf" else given

"""Mo et al. (2006): the checks of its lemmas and theorems. `make refresh` copies them into its notebook."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from ntrlib import parts, problems
from ntrlib.checks import Claim, Hypotheses, Inequality, Run, along, measures, run
from ntrlib.checks.controls import near_misses
from ntrlib.checks.measures import approach, is_newton, lengths, rowdot
from ntrlib.checks.measures.rates import quadratic
from ntrlib.checks.measures.statements import cauchy_decrease, in_level_set
from ntrlib.core.arrays import Array
from ntrlib.methods.mo2006 import mo2006
from ntrlib.papers import Family, Lemma, NearMiss, about, theorem
from ntrlib.papers.theorems import Theorem

from . import examples
from .empirical import table_runs
from .examples import METHOD, NEWTON
from .gaps import any_radius

ZETA = 0.9  # assumed: the paper asks only for some ζ < 1
PRINTED = about.read(Path(__file__).parent, "mo2006")["ranges"]
# Assumption 3.2 and (2.2), with β = 10 and δ = 1/4. (2.1) is a premise of the check that needs it.
HYPOTHESES = Hypotheses("[-10, 10]", cauchy=0.25)
OWN = Family(mo2006, PRINTED)  # with our own model and step
# An attack keeps μ, v and ω small, so that a short run has resets and a full window.
BRIEF = Family(mo2006, PRINTED | {"mu": (1, 3), "v": (1, 3), "omega": (0, 3)}, HYPOTHESES)
REPAIRED = BRIEF._replace(ranges=BRIEF.ranges | {"omega": (1, 3)})
OF_THE_PAPER = (4, 20, 10)  # μ, v and ω
SMALL = list(product([1, 4], [1, 20], [0, 1, 2]))
VALLEYS = {"problems": ["rosenbrock", "freudenstein-roth", "wood"], "runs": 100}


def _covering(*sizes: tuple[int, int, int], within: Hypotheses | None = None) -> Family:
    """A proof takes the whole numbers μ, v and ω one by one, and the other parameters over all their ranges."""
    reals = {name: each for name, each in PRINTED.items() if name not in ("mu", "v", "omega")}
    return Family(any_radius, {"sizes": list(sizes), **reals, "c2": "(0, 1)"}, within)


COVERED = _covering(OF_THE_PAPER, *SMALL)
SEARCHING = _covering(OF_THE_PAPER, within=HYPOTHESES)
WITHOUT_WINDOW = Family(mo2006, {"omega": [0]})  # with the paper's other values
WITH_WINDOW = _covering(OF_THE_PAPER, (1, 1, 1), (2, 3, 2))


@cache
def runs() -> list[Run]:
    sizes = {"broyden-tridiagonal": 32, "linear-rank-1": 12, "discrete-integral-equation": 36, "helical-valley": 36}
    drawn = *OWN.runs(27, maxiter=100), *BRIEF.runs(18, maxiter=100, seed=1)
    return [*(run(METHOD, problems.get(*size)) for size in sizes.items()), *drawn]


@cache
def printed_runs() -> list[Run]:
    return [examples.stall(omega=0), *runs()]


@cache
def repaired_runs() -> list[Run]:
    return [examples.stall(omega=1), *(each for each in runs() if getattr(each.method.reference, "memory", 0))]


@cache
def newton_runs() -> list[Run]:
    return measures.local_runs(NEWTON)


@cache
def tight_runs() -> list[Run]:
    """In one variable the error lies along the greatest curvature, so Lemma 4.1 has no slack."""
    return [*newton_runs(), run(NEWTON, near_misses.CURVED)]


def searches(run: Run) -> tuple[Array, Array]:
    t = run.trace
    s = t.x_next - t.x  # the move of each iteration
    measurable = lengths(s) > 1e-8 * lengths(t.x)  # a shorter move is mostly rounding
    return s, (t.outcome == "recovered") & measurable


def wolfe_constants(run: Run) -> tuple[float, float]:
    """θ and σ, which are ours if the run's recovery has none."""
    search: Any = run.method.recovery if hasattr(run.method.recovery, "sigma") else METHOD.recovery
    return search.theta, search.sigma


def eq_2_1(run: Run) -> Iterator[Inequality]:
    t = run.trace
    yield Inequality(lengths(t.model_step + t.g), ZETA * t.gnorm)


def attainable(run: Run) -> Iterator[Inequality]:
    """In one variable with B ≤ 0, a step that meets (2.1) for any ζ < 1 goes uphill on the model, against (2.2)."""
    yield Inequality(0, run.trace.model_least, premise=run.problem.n == 1, scale=1)


def eqs_2_4_and_2_5(run: Run) -> Iterator[Inequality]:
    """A trace shows αd and not d, so this is their quotient, which is all that (3.25) uses."""
    t, (s, searched) = run.trace, searches(run)
    a1, a2 = 1 / t.model_norm, 1 / t.model_least
    yield Inequality(rowdot(t.g, s), -a1 / a2 * t.gnorm * lengths(s), premise=searched)


def wolfe_conditions(run: Run) -> Iterator[Inequality]:
    t, (s, searched), (θ, σ) = run.trace, searches(run), wolfe_constants(run)
    yield Inequality(t.f_next, t.reference + θ * rowdot(t.g, s), premise=searched)
    yield Inequality(σ * rowdot(t.g, s), rowdot(t.g_next, s), premise=searched)


def eq_3_2(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f_next, run.trace.reference)


def lemma_3_2(run: Run) -> Iterator[Inequality]:
    yield Inequality(run.trace.f, run.trace.reference)


def lemma_3_3(run: Any) -> Iterator[Inequality]:
    t, (s, searched), σ = run.trace, searches(run), run.method.recovery.sigma
    L = lengths(t.g_next - t.g) / lengths(s)
    yield Inequality((1 - σ) / L * abs(rowdot(t.g, s)), lengths(s) ** 2, premise=searched)


def eq_3_12(run: Any) -> Iterator[Inequality]:
    t, (s, searched), wolfe = run.trace, searches(run), run.method.recovery
    L = lengths(t.g_next - t.g) / lengths(s)
    decrease = wolfe.theta * (1 - wolfe.sigma) / L * (rowdot(t.g, s) / lengths(s)) ** 2
    yield Inequality(t.f_next, t.reference - decrease, premise=searched)


def ceiling_never_rises(run: Any) -> Iterator[Inequality]:
    f_r, rule = run.trace.reference, run.method.reference
    p, f_max = along(run, rule, "since_reset"), along(run, parts.WindowMax(rule.memory))
    yield Inequality(f_r[1:], f_r[:-1], premise=p[1:] > 0)
    yield Inequality(f_r, f_max, premise=p == 0)
    ceiling = np.maximum(f_r, f_max)
    yield Inequality(ceiling[1:], ceiling[:-1])


def catches_up(run: Any) -> Iterator[Inequality]:
    f, f_r, rule = run.trace.f, run.trace.reference, run.method.reference
    p, f_max = along(run, rule, "since_reset"), along(run, parts.WindowMax(rule.memory))
    yield Inequality(f_r[1:], f_max[1:], premise=(p[1:] > rule.age) & (f[1:] < f[:-1]))


def lemma_4_1(run: Run) -> Iterator[Inequality]:
    t, limit = run.trace, run.result.x
    e, L = lengths(t.x - limit), 1.01 * np.linalg.norm(measures.hessian(run, limit), 2)
    yield Inequality(t.gnorm, L * e, premise=(e < 1e-3) & is_newton(run))


def lemma_4_2(run: Run) -> Iterator[Inequality]:
    t, (k, _, _) = run.trace, approach(run)
    monotone_ratio = (t.f - t.f_trial) / t.predicted
    middle, last = measures.thirds(abs(monotone_ratio[k] - 1))
    yield Inequality(last, max(middle / 2, 1e-12), premise=is_newton(run))
    yield Inequality(run.method.accept, t.ratio[k[-3:]].min(initial=np.inf), premise=is_newton(run))


def _of_our_parts(claim: Claim, control: NearMiss) -> Lemma:
    return Lemma(claim, control, family=OWN, proof=False, attack=VALLEYS)


def _as_printed(name: str, statement: str, fact: str | None = None) -> Lemma:
    """The runs are for a check that a reader puts in its place."""
    return theorem(name, statement, WITHOUT_WINDOW, fact=fact)._replace(runs=printed_runs, attack=False)


def _repaired(name: str, statement: str, fact: str | None = None) -> Lemma:
    return theorem(name, statement, WITH_WINDOW, fact=fact)._replace(runs=repaired_runs, family=REPAIRED)


def _is_reset(state: parts.DaiZhang.State) -> bool:
    return state.since_reset == 0


def _local(claim: Claim, control: NearMiss) -> Lemma:
    return Lemma(claim, control, newton_runs, "evidence")


_creeping = near_misses.creeping(METHOD)
_follows = "if p > v and f falls, then f^r ≤ f^max"
_falls = "if each iteration ends a fixed amount below f^r, then f^r falls without end"
LEMMAS = (
    Lemma(
        Claim("Eq. 2.1", f"our dogleg steps have ‖Bs + g‖ ≤ {ZETA}‖g‖ on the table's problems", eq_2_1),
        examples.SHORT,
        table_runs,
        proof=False,
        attack=False,
    ),
    Lemma(
        Claim("Eq. 2.1 is attainable", "some step meets (2.1) and (2.2), which for n = 1 needs B > 0", attainable),
        examples.CONCAVE,
        runs,
        proof=False,
        attack={"runs": 20},
    ),
    _of_our_parts(Claim("Eq. 2.2", "pred ≥ ½‖g‖ min(Δ, ‖g‖/‖B‖)", cauchy_decrease, 1e-9), near_misses.timid(METHOD)),
    _of_our_parts(Claim("Eqs. 2.4, 2.5", "g'd ≤ −(a1/a2)‖g‖‖d‖", eqs_2_4_and_2_5, 1e-6), examples.ASKEW),
    _of_our_parts(Claim("Eqs. 2.6, 2.7", "each search meets both Wolfe conditions", wolfe_conditions, 1e-6), _creeping),
    Lemma(Claim("Eq. 3.2", "f_{k+1} ≤ f^r_k", eq_3_2), examples.UPHILL, proof=COVERED),
    Lemma(Claim("Lemma 3.1", "f_k ≤ f_0", in_level_set), near_misses.inflated(METHOD), proof=COVERED),
    Lemma(Claim("Lemma 3.2", "f_k ≤ f^r_k", lemma_3_2), near_misses.deflated(METHOD), proof=COVERED),
    Lemma(Claim("Lemma 3.3", "α ≥ (1 − σ)|g'd| / (L‖d‖²)", lemma_3_3, 1e-6), _creeping, runs, proof=SEARCHING),
    Lemma(
        Claim("Eq. 3.12", "f_{k+1} ≤ f^r_k − θ(1 − σ)(g'd)² / (L‖d‖²)", eq_3_12),
        near_misses.creeping(METHOD, 0.055),
        runs,
        proof=SEARCHING,
    ),
    Lemma(
        Claim("Eqs. 3.14–3.17", "only a reset raises f^r, and max(f^r, f^max) never rises", ceiling_never_rises),
        examples.RISING,
        runs,
        proof=COVERED,
    ),
    Lemma(Claim("Step to 3.6", _follows, catches_up), examples.LAGGING, printed_runs, proof=False, attack=False),
    Lemma(
        Claim("Step to 3.6, ω≥1", _follows, catches_up),
        examples.LAGGING,
        repaired_runs,
        family=REPAIRED,
        proof=_covering(OF_THE_PAPER, *(sizes for sizes in SMALL if sizes[2])),
    ),
    _as_printed("Lemma 3.4", f"{_falls}, even without resets", "ceiling"),
    _repaired("Lemma 3.4, ω≥1", f"{_falls}, even without resets", "ceiling"),
    Lemma(
        Claim("Lemma 3.5", f"{_falls}, if resets keep coming", Theorem("ceiling", _is_reset, "resets")),
        runs=runs,
        family=BRIEF,
        proof=_covering(OF_THE_PAPER, (4, 20, 0), (1, 1, 0), (1, 1, 1)),
    ),
    _as_printed("Theorem 3.1", "liminf ‖g_k‖ = 0"),
    _repaired("Theorem 3.1, ω≥1", "liminf ‖g_k‖ = 0"),
    Lemma(
        Claim("Lemma 4.1", "‖g_k‖ ≤ L‖x_k − x*‖ near the limit x*", lemma_4_1),
        near_misses.stalling(METHOD, 1e-100),
        tight_runs,
        "evidence",
    ),
    _local(Claim("Lemma 4.2", "the monotone ratio tends to 1 (4.8), and r_k ≥ c0", lemma_4_2), examples.BOASTFUL),
    _local(
        Claim("Theorem 4.1", "e_{k+1} ≤ C e_k², with Newton's constant C", quadratic), near_misses.subquadratic(METHOD)
    ),
)

"""Mo et al. (2006): the checks of its lemmas and theorems. Its notebook holds the same checks, line for line."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ntrlib import parts, problems
from ntrlib.checks import Claim, Hypotheses, Inequality, Run, along, measures, near_misses, run
from ntrlib.checks.measures import approach, is_newton, lengths, rowdot
from ntrlib.checks.measures.rates import quadratic
from ntrlib.checks.measures.statements import cauchy_decrease, in_level_set
from ntrlib.core.arrays import Array
from ntrlib.methods.mo2006 import mo2006
from ntrlib.papers import Family, Lemma, NearMiss, about

from . import examples
from .empirical import table_runs
from .examples import METHOD, NEWTON

ZETA = 0.9  # assumed: the paper asks only for some ζ < 1
PRINTED = about.read(Path(__file__).parent, "mo2006")["ranges"]
# Assumption 3.2 and (2.2), with β = 10 and δ = 1/4. (2.1) is a premise of the check that needs it.
HYPOTHESES = Hypotheses("[-10, 10]", cauchy=0.25)
OWN = Family(mo2006, PRINTED)  # with our own model and step
# The limits are checked over periods of ω + v + μ iterations. Their attacks keep those short, to see several.
BRIEF = Family(mo2006, PRINTED | {"mu": (1, 3), "v": (1, 3), "omega": (0, 3)}, HYPOTHESES)
REPAIRED = BRIEF._replace(ranges=BRIEF.ranges | {"omega": (1, 3)})
# A proof takes the whole numbers one by one, and γ1 and c0 over all their ranges. It leaves the radius free.
COVERED = {"mu": [1, 4], "v": [1, 20], "omega": [0, 1, 2], "gamma": PRINTED["gamma"], "c0": PRINTED["c0"]}
LONG = {"steps": 30}
VALLEYS = {"problems": ["rosenbrock", "freudenstein-roth", "wood"], "runs": 100}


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
    """The moves s = αd, and which of them came from a search and are long enough for x to resolve."""
    t = run.trace
    s = t.x_next - t.x
    return s, (t.outcome == "recovered") & (lengths(s) > 1e-8 * lengths(t.x))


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


def gains(run: Any) -> Array:
    """How far below f^r each iteration must end, by (3.10) or (3.12). It is 0 where rounding defeats a search."""
    t, (s, searched), wolfe = run.trace, searches(run), run.method.recovery
    L, δ = lengths(t.g_next - t.g) / lengths(s), measures.cauchy_share(run)
    by_step = run.method.accept * δ * measures.cauchy_bound(run)
    by_search = wolfe.theta * (1 - wolfe.sigma) / L * (rowdot(t.g, s) / lengths(s)) ** 2
    return np.select([t.outcome == "accepted", searched], [by_step, by_search])


def eq_3_12(run: Run) -> Iterator[Inequality]:
    t, (_, searched) = run.trace, searches(run)
    yield Inequality(t.f_next, t.reference - gains(run), premise=searched)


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


def falls_fit(run: Run, falls: Array, gain: Array, low: Any) -> Inequality:
    """So many falls, each by the least gain so far, fit between f_0 and `low`."""
    return Inequality(low + falls * np.minimum.accumulate(gain), run.trace.f[0], premise=falls > 0)


def lemma_3_5(run: Any) -> Iterator[Inequality]:
    rule = run.method.reference
    resets = np.cumsum(along(run, rule, "since_reset") == 0) - 1
    yield falls_fit(run, resets // (rule.memory + 1), gains(run), low=run.trace.reference)


def lemma_3_4(run: Any, low: Any = 0) -> Iterator[Inequality]:
    """`low` is by default a lower bound on f, which is 0 for all our problems."""
    rule = run.method.reference
    periods = along(run, rule, "since_reset") // (rule.memory + rule.age + rule.patience)
    yield falls_fit(run, periods, gains(run), low)


def theorem_3_1(run: Any, low: Any = 0) -> Iterator[Inequality]:
    t, rule, δ = run.trace, run.method.reference, measures.cauchy_share(run)
    periods = np.arange(len(t)) // (rule.memory + rule.age + rule.patience)
    ζ = np.maximum.accumulate(lengths(t.model_step + t.g) / t.gnorm)
    by_step = run.method.accept * δ * (1 - ζ) * t.gnorm**2 / t.model_norm
    gain = np.where(t.outcome == "accepted", by_step, gains(run))
    yield falls_fit(run, periods * (ζ < 1), gain, low)


def repaired_3_4(run: Run) -> Iterator[Inequality]:
    """The repairs are held to more: f^r itself has fallen that far. An attack breaks that easily if it is false."""
    yield from lemma_3_4(run, low=run.trace.reference)


def repaired_3_1(run: Run) -> Iterator[Inequality]:
    yield from theorem_3_1(run, low=run.trace.reference)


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


def _as_printed(claim: Claim) -> Lemma:
    """The counterexample is among its runs, so no attack is needed."""
    return Lemma(claim, examples.UNLOWERED, printed_runs, proof=False, attack=False)


def _repaired(claim: Claim) -> Lemma:
    return Lemma(claim, examples.UNLOWERED, repaired_runs, family=REPAIRED, proof=False, attack=LONG)


def _local(claim: Claim, control: NearMiss) -> Lemma:
    return Lemma(claim, control, newton_runs, "evidence")


_creeping = near_misses.creeping(METHOD)
_follows, _fits = "if p > v and f falls, then f^r ≤ f^max", "times the least gain is at most f_0 −"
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
    Lemma(Claim("Lemma 3.3", "α ≥ (1 − σ)|g'd| / (L‖d‖²)", lemma_3_3, 1e-6), _creeping, runs, proof=False),
    Lemma(
        Claim("Eq. 3.12", "f_{k+1} ≤ f^r_k − θ(1 − σ)(g'd)² / (L‖d‖²)", eq_3_12),
        near_misses.creeping(METHOD, 0.055),
        runs,
        proof=False,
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
        proof=COVERED | {"omega": [1, 2]},
    ),
    _as_printed(Claim("Lemma 3.4", f"the number of periods since a reset {_fits} f_low", lemma_3_4)),
    _repaired(Claim("Lemma 3.4, ω≥1", f"the number of periods since a reset {_fits} f^r_k", repaired_3_4)),
    Lemma(
        Claim("Lemma 3.5", f"the number of groups of ω + 1 resets {_fits} f^r_k", lemma_3_5),
        examples.UNRESET,
        runs,
        family=BRIEF,
        proof=False,
        attack=LONG,
    ),
    _as_printed(Claim("Theorem 3.1", f"the number of periods with ‖g‖ ≥ ε {_fits} f_low", theorem_3_1)),
    _repaired(Claim("Theorem 3.1, ω≥1", f"the number of periods with ‖g‖ ≥ ε {_fits} f^r_k", repaired_3_1)),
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

"""Two convergence theorems in the finite form that their proofs give, with the papers' ranges and hypotheses."""

import numpy as np

from ntrlib.checks import Claim, Hypotheses, Inequality

TAU, BOUND = 0.25, 10.0  # τ or δ, and the bound on ‖B‖


def ye_theorem_1(run):
    """At most (f_0 - f_low) / d(ε) successes while ‖g‖ ≥ ε.

    By (11) and (40) a rejected step is at least κ‖g‖ long: κ = 2τ(1 - μ)/(L + β), as τ ≤ 1/2. The proof's last step
    takes it that no success shrinks the radius, so Δ ≥ min(Δ_0, c1 κ ε). Then (33) lowers D by d(ε) at each success.
    """
    t, L, μ, η = run.trace, run.problem.lipschitz, run.method.accept, run.method.reference.eta
    ε, β = np.minimum.accumulate(t.gnorm), np.maximum.accumulate(t.model_norm)
    κ = 2 * TAU * (1 - μ) / (L + β)
    d = (1 - η) * μ * TAU * ε * np.minimum(t.radius[0], run.method.radius.shrink * κ * ε)
    yield Inequality(np.cumsum(t.outcome == "accepted") * d, t.f[0] - run.problem.floor)


def mo_decrease(run):
    """What each iteration gains on f^r at least: (3.10) with (3.24), or (3.12). And whether (2.1) has held so far.

    ζ, δ and β are the best that the iterations so far meet.
    """
    t, L, search = run.trace, run.problem.lipschitz, run.method.recovery
    ε, β = np.minimum.accumulate(t.gnorm), np.maximum.accumulate(t.model_norm)
    ζ = np.maximum.accumulate(np.linalg.norm(t.model_step + t.g, axis=1) / t.gnorm)
    δ = np.minimum.accumulate(t.predicted / (t.gnorm * np.minimum(t.radius, t.gnorm / t.model_norm)))
    s = t.x_next - t.x
    searched = search.theta * (1 - search.sigma) / L * ((t.g * s).sum(axis=1) / np.linalg.norm(s, axis=1)) ** 2
    d = np.where(t.outcome == "accepted", run.method.accept * δ * (1 - ζ) * ε**2 / β, searched)
    return np.minimum.accumulate(d), (ζ < 1) & np.logical_and.accumulate(t.outcome != "rejected")


def mo_period(run):
    """After ω + 1 iterations f^max is below f^r by d. Within v + μ + 1 more, (1.3) or (1.4) brings f^r down to it."""
    rule = run.method.reference
    return rule.memory + rule.age + rule.patience + 2


def mo_eq_3_6(run):
    """f^r follows f down: in each period, the larger of f^r and f^max falls by d."""
    t, T, ω, (d, premise) = run.trace, mo_period(run), run.method.reference.memory, mo_decrease(run)
    f = t.f
    W = np.maximum(t.reference, [f[max(0, k - ω) : k + 1].max() for k in range(len(f))])
    yield Inequality(W[T:], W[:-T] - d[T:], premise[T:])


def mo_theorem_3_1(run):
    """At most (f_0 - f_low) / d(ε) whole periods while ‖g‖ ≥ ε."""
    t, (d, premise) = run.trace, mo_decrease(run)
    yield Inequality(np.arange(len(t)) // mo_period(run) * d, t.f[0] - run.problem.floor, premise)


YE_THEOREM = Claim("Theorem 1", "‖g‖ ≥ ε at no more than (f_0 - f_low) / d(ε) successes", ye_theorem_1)
YE_RANGES = {"eta": "(0, 1)", "mu": "(0, 1)", "delta0": "(0, inf)", "c1": "(0, 1)", "c2": "(1, inf)"}
YE_ANY_STEP = Hypotheses(f"[-{BOUND}, {BOUND}]", cauchy=TAU)
DEFINITE = Hypotheses(f"(0, {BOUND}]")

MO_EQ_3_6 = Claim("Eq. 3.6", "max(f^r, f^max) falls by d in each period", mo_eq_3_6)
MO_THEOREM = Claim("Theorem 3.1", "‖g‖ ≥ ε for no more than (f_0 - f_low) / d(ε) periods", mo_theorem_3_1)
MO_RANGES = {
    "mu": (1, 10), "v": (1, 30), "omega": (0, 20), "gamma": "[1, inf)", "delta0": "(0, inf)", "c0": "(0, 1)",
    "c1": "(1, inf)", "c3": "(0, 1)", "theta": "(0.5, 1)", "sigma": "(0.5, 1)",
}  # fmt: skip

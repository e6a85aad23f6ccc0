"""The three facts of a proof as numbers and words, and the count of trials that follows from them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ntrlib.checks.claims.runs import Run
from ntrlib.checks.convergence.ceiling import Ceiling
from ntrlib.checks.convergence.contracts import Setting, error_constant, safe_share, search_gain
from ntrlib.checks.convergence.numbers import value_at
from ntrlib.checks.convergence.radius import Radius
from ntrlib.checks.measures.trace import cauchy_share, lengths, rowdot
from ntrlib.core.arrays import Array
from ntrlib.core.validate import within
from ntrlib.solver.loop import MAX_RADIUS


def _times(factor: float, text: str) -> str:
    return text if factor == 1 else f"{factor:.4g} {text}"


@dataclass(frozen=True)
class Falling:
    """A `Ceiling` at one point of the ranges."""

    within: int
    share: float
    filling: int
    covers: str

    @classmethod
    def at(cls, ceiling: Ceiling, point: Mapping[str, float]) -> "Falling":
        return cls(ceiling.within, value_at(ceiling.share, point), ceiling.filling, ceiling.covers)

    def words(self, counted: str = "successes") -> str:
        ceiling = f"the largest of the reference and {self.covers}" if self.covers else "the reference"
        is_at_once = (self.within, counted) == (1, "successes")
        when = "at each success (N = 1)" if is_at_once else f"within N = {self.within} {counted}"
        fall = f"If each success ends d below the reference, the ceiling falls by {_times(self.share, 'd')} {when}"
        return f"The ceiling is {ceiling}, and is never below f. {fall}."

    def successes(self, gain: float, gap: float) -> float:
        fall = self.share * gain
        return self.filling + self.within * (1 + gap / fall) if fall else math.inf


@dataclass(frozen=True)
class Steady:
    """A `Radius` at one point of the ranges. `first` is None if it depends on the problem."""

    power: int
    share: float
    smallest: float
    ratio: float
    failures: int
    shrink: float
    grow: float | None
    first: float | None
    largest: float | None
    needs_curvature: bool

    @classmethod
    def at(cls, radius: Radius, point: Mapping[str, float]) -> "Steady":
        values = {name: value_at(term, point) for name, term in radius._asdict().items()}
        return cls(**values, needs_curvature=radius.needs_curvature)

    def least_rank(self, sigma: float, eps: float) -> float:
        return self.share * min(sigma**self.power if self.power else sigma * eps, self.smallest)

    def least_radius(self, sigma: float, eps: float) -> float:
        least_scale = min(sigma ** (self.power - 1) * eps, self.smallest) if self.power else 1
        return self.least_rank(sigma, eps) * least_scale

    @property
    def rank_text(self) -> str:
        return _times(self.share, f"min({('σε', 'σ', 'σ²')[self.power]}, {self.smallest:.4g})")

    @property
    def floor_text(self) -> str:
        return self.rank_text + (f" min({'σ' * (self.power - 1)}ε, {self.smallest:.4g})" if self.power else "")

    @property
    def reads_largest(self) -> bool:
        """Whether the count needs to know how large the radius can be."""
        return self.grow is None or self.first is None

    def words(self) -> tuple[str, str]:
        short = f"A step no longer than σ‖g‖ has a ratio of at least {self.ratio:.4g}"
        rank = "a factor of the radius" if self.power else "the radius"
        p = self.failures
        failing = "Each rejection multiplies" if p == 1 else f"Any {p} rejections in a row multiply"
        if self.grow is not None:
            growth = f"no trial multiplies it by more than {self.grow:.4g}"
        else:
            growth = "a success may raise it as far as Δ_max"
        return (
            f"{short}, so the radius stays above the floor δ = {self.floor_text}.",
            f"{failing} {rank} by {self.shrink:.4g} or less, and {growth}.",
        )

    def failed(self, successes: float, sigma: float, eps: float, largest: float) -> float:
        """The failures that fit between so many successes. Each shrinking must be paid for by some growth."""
        floor = self.least_rank(sigma, eps)
        if not floor or math.isinf(successes):
            return math.inf
        p, largest, rate = self.failures, min(largest, self.largest or math.inf), -math.log(self.shrink)
        unfinished = (p - 1) * (successes + 1)
        if self.grow is None:
            return p * (successes + 1) * max(math.log(largest) - math.log(floor), 0) / rate + unfinished
        height = max(math.log(self.first or largest) - math.log(floor), 0)
        return p * (p * (successes + 1) * math.log(self.grow) + height) / rate + unfinished

    def failed_text(self) -> str:
        p, rate = self.failures, f"ln {1 / self.shrink:.4g}"
        floor = f"({self.rank_text})" if self.power else "δ"
        largest = f"{self.largest:.4g}" if self.largest else "Δ_max"
        unfinished = f" + {_times(p - 1, '(S + 1)')}" if p > 1 else ""
        if self.grow is None:
            return _times(p, f"(S + 1) ln({largest}/{floor}) / {rate}") + unfinished
        first = f"{self.first:.4g}" if self.first else largest
        return _times(p, f"({_times(p, '(S + 1)')} ln {self.grow:.4g} + ln({first}/{floor})) / {rate}") + unfinished


def constants_of(run: Run) -> dict[str, float]:
    """The arguments of a `Bound`, other than ε, at the best values that this run allows."""
    t, problem, searched = run.trace, run.problem, run.trace.outcome == "recovered"
    moves = (t.x_next - t.x)[searched]
    cosines = -rowdot(t.g[searched], moves) / t.gnorm[searched] / lengths(moves)
    return {
        "L": problem.lipschitz,
        "M": t.model_norm.max(),
        "gap": t.f[0] - problem.floor,
        "tau": min(cauchy_share(run), 0.99),
        "horizon": lengths(t.horizon).max(),
        "curvature": t.model_least.min(),
        "cosine": min(cosines.min(initial=1.0), 1.0),
        "largest": t.radius.max(),
    }


@dataclass(frozen=True)
class Bound:
    """At most so many trials are made before ‖g‖ < ε. Call it for the number, and print it for the formula."""

    falling: Falling
    steady: Steady
    setting: Setting
    accept: float
    wolfe: tuple[float, float] | None  # θ and σ of the search, if there is one

    def __call__(
        self,
        eps: float,
        L: float,
        M: float,
        gap: float,
        *,
        tau: float | None = None,
        horizon: float | None = None,
        curvature: float | None = None,
        cosine: float = 1.0,
        largest: float = MAX_RADIUS,
    ) -> float:
        """`L` is the gradient's Lipschitz constant, `M` bounds ‖B‖, and `gap` is f0 - f_low.

        The keywords matter only where the formula has them: τ, A, κ_low, a and Δ_max. It says what they are.
        """
        tau = self.usual_tau if tau is None else tau
        for name, value in {"eps": eps, "L": L, "M": M, "largest": largest}.items():
            within(name, value, "(0, inf)")
        within("gap", gap, "[0, inf)")
        within("tau", tau, f"[{self.setting.cauchy}, 1)" if self.setting.cauchy else "(0, 1)")
        within("cosine", cosine, "(0, 1]")
        within("horizon", horizon := M if horizon is None else horizon, "[0, inf)")

        sigma = self._sigma(L, M, gap, tau, horizon, curvature)
        gain = self.accept * tau * eps * self.steady.least_radius(sigma, eps)
        if self.wolfe:
            gain = min(gain, search_gain(*self.wolfe, cosine, eps, L))
        successes = self.falling.successes(gain, gap)
        return 1 + successes + self.steady.failed(successes, sigma, eps, largest)

    def _sigma(self, L: float, M: float, gap: float, tau: float, horizon: float, curvature: float | None) -> float:
        steepest = math.sqrt(2 * L * gap)  # no ‖g‖ is larger where f ≤ f0
        sigma = safe_share(self.steady.ratio, tau, M, error_constant(L, M, steepest * horizon, self.setting.is_conic))
        return min(sigma, self._least_curvature(curvature)) if self.steady.needs_curvature else sigma

    def _least_curvature(self, given: float | None) -> float:
        if given is None and not self.setting.least_curvature:
            raise ValueError("to count the trials of this radius rule, pass `curvature`, a lower bound on it")
        within("curvature", least := self.setting.least_curvature if given is None else given, "(0, inf)")
        return least

    def on(self, run: Run) -> Array:
        """At each trial, the bound for the least ‖g‖ so far, with the run's own constants; or else infinity."""
        constants, least_gnorms = constants_of(run), np.minimum.accumulate(run.trace.gnorm).tolist()
        try:
            return np.array([self(eps, **constants) for eps in least_gnorms])
        except ValueError:  # the run is outside the hypotheses
            return np.full(len(least_gnorms), np.inf)

    def floor(self, eps: float, constants: Mapping[str, float]) -> float:
        """δ, which the radius stays above while ‖g‖ ≥ `eps`, for the `constants` of a run."""
        sigma = self._sigma(*(constants[name] for name in ("L", "M", "gap", "tau", "horizon", "curvature")))
        return self.steady.least_radius(sigma, eps)

    @property
    def usual_tau(self) -> float:
        """That of the hypotheses, or else what the Cauchy point earns."""
        return self.setting.cauchy or (0.25 if self.setting.is_conic else 0.5)

    def __str__(self) -> str:
        falling, steady, is_conic = self.falling, self.steady, self.setting.is_conic
        filling = f"{falling.filling} + " if falling.filling else ""
        fall = "d" if falling.share == 1 else f"({_times(falling.share, 'd')})"
        gain = f"{self.accept:.4g} τεδ"
        if self.wolfe:
            gain = f"min({gain}, {search_gain(*self.wolfe, 1, 1, 1):.4g} a²ε²/L)"
        error = "(L/2 + 2M + 2A √(2L(f₀ − f_low)))" if is_conic else "((L + M)/2)"
        lines = [
            "at most S + F + 1 trials are made while ‖g‖ ≥ ε, with",
            f"S = {filling}{_times(falling.within, f'(1 + (f₀ − f_low)/{fall})')} successes",
            f"F = {steady.failed_text()} rejections",
            f"d = {gain}, the least decrease of a success",
            f"δ = {steady.floor_text}, the floor of the radius",
            f"σ = min(1, 1/M, {1 - steady.ratio:.4g} τ/{error}{', κ_low' * steady.needs_curvature})",
        ]
        meanings = [
            "L is the gradient's Lipschitz constant, and M bounds ‖B‖",
            f"τ is the share of the Cauchy decrease (by default {self.usual_tau:g})",
        ]
        if is_conic:
            meanings.append("A bounds ‖α‖ (by default M)")
        if steady.needs_curvature:
            meanings.append("κ_low is a lower bound on the curvature")
        if self.wolfe:
            meanings.append("a is the least cosine between a search and −g (by default 1)")
        if steady.reads_largest and not steady.largest:
            meanings.append(f"Δ_max bounds the radius (by default {MAX_RADIUS:g}, the solver's cap)")
        return "\n    ".join([*lines, *meanings])

    __repr__ = __str__

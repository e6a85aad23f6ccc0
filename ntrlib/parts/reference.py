"""References: which value is the trial compared with?"""

from collections import deque
from dataclasses import dataclass

from ntrlib.core.objective import Point
from ntrlib.core.validate import known, whole, within
from ntrlib.parts.protocols import Reference, Rule


@dataclass(frozen=True)
class Monotone:
    """f_k itself: the standard ratio (amini2014, eq. 3)."""

    def track(self, start: Point) -> Rule:
        trial = yield start.f
        while True:
            trial = yield trial.point.f


@dataclass(frozen=True)
class WindowMax:
    """Grippo's f_l(k), the largest of f_k and the `memory` values before it (amini2014, eq. 5)."""

    memory: int = 10

    def __post_init__(self) -> None:
        whole("memory", self.memory, 0)

    def track(self, start: Point) -> Rule:
        window = deque([start.f], maxlen=int(self.memory) + 1)
        while True:
            trial = yield max(window)
            window.append(trial.point.f)


@dataclass(frozen=True)
class ZhangHager:
    """C_k = (η Q_{k-1} C_{k-1} + f_k) / Q_k with Q_k = η Q_{k-1} + 1 (amini2014, eq. 7)."""

    eta: float = 0.85

    def __post_init__(self) -> None:
        within("eta", self.eta, "[0, 1]")

    def track(self, start: Point) -> Rule:
        C, Q = start.f, 1.0
        while True:
            trial = yield C
            C, Q = (self.eta * Q * C + trial.point.f) / (self.eta * Q + 1), self.eta * Q + 1


@dataclass(frozen=True)
class GuMo:
    """D_k = η D_{k-1} + (1 - η) f_k (ye2018, eq. 10)."""

    eta: float = 0.2

    def __post_init__(self) -> None:
        within("eta", self.eta, "[0, 1)")

    def track(self, start: Point) -> Rule:
        D = start.f
        while True:
            trial = yield D
            D = self.eta * D + (1 - self.eta) * trial.point.f


@dataclass(frozen=True)
class WeightedMean:
    """M_k, the larger of f_k and the mean of the last `memory` values (cui2014, eq. 14, equal weights)."""

    memory: int = 4

    def __post_init__(self) -> None:
        whole("memory", self.memory, 1)

    def track(self, start: Point) -> Rule:
        window = deque([start.f], maxlen=int(self.memory))
        while True:
            trial = yield max(window[-1], sum(window) / len(window))
            window.append(trial.point.f)


@dataclass(frozen=True)
class DaiZhang:
    """f^r, reset when the best value is `patience` iterations old (mo2006, eqs. 1.3-1.5 and Step 6)."""

    patience: int = 4  # μ
    age: int = 20  # v
    memory: int = 10  # ω
    gamma: float = 10.0  # γ1

    def __post_init__(self) -> None:
        whole("patience", self.patience, 1)
        whole("age", self.age, 0)
        whole("memory", self.memory, 0)
        within("gamma", self.gamma, "[1, inf)")

    def track(self, start: Point) -> Rule:
        f_r = f_min = f_c = start.f
        window = deque([start.f], maxlen=int(self.memory) + 1)
        since_best = since_reset = 0  # l and p
        while True:
            f = (yield f_r).point.f
            window.append(f)
            f_max = max(window)
            f_min, f_c, since_best = (f, f, 0) if f < f_min else (f_min, max(f_c, f), since_best + 1)
            since_reset += 1
            if since_best == self.patience:
                # (1.3) multiplied out, so that f^c = f^min divides nothing by zero.
                f_r = f_c if f_max - f_min > self.gamma * (f_c - f_min) else f_max
                since_best = since_reset = 0
            elif since_reset > self.age and f_r > f_max > f:
                f_r = f_max


@dataclass(frozen=True)
class Blend:
    """R_k = η_k f_l(k) + (1 - η_k) f_k: a reconstruction of the amini2014 hybrid's reference.

    Both schedules are assumed. "averaged" has η_1 = η_0 / 2 and then the mean of the last two;
    "gradient" has η_k = η_0 min(1, ‖g_k‖ / ‖g_0‖)^(1/2), which vanishes at a solution.
    """

    eta: float = 0.15
    memory: int = 10
    schedule: str = "averaged"

    def __post_init__(self) -> None:
        within("eta", self.eta, "[0, 1]")
        whole("memory", self.memory, 0)
        known("schedule", self.schedule, ("averaged", "gradient"))

    def track(self, start: Point) -> Rule:
        maxima = WindowMax(self.memory).track(start)
        f, f_max, eta, previous = start.f, next(maxima), self.eta, 0.0
        while True:
            trial = yield f + eta * (f_max - f)
            f, f_max = trial.point.f, maxima.send(trial)
            if self.schedule == "averaged":
                eta, previous = (eta + previous) / 2, eta
            else:
                eta = self.eta * min(1.0, trial.point.gnorm / start.gnorm) ** 0.5


@dataclass(frozen=True)
class Toint:
    """Toint's rule (1997, as recalled): a trial may also earn its decrease since an earlier iterate r.

    With σ_r the reductions predicted since r, (f_r - f⁺) / (σ_r + pred) ≥ μ is the usual test against
    the value f_r - μ σ_r. So `accept` should be the method's own μ.
    """

    patience: int = 5
    accept: float = 1e-4

    def __post_init__(self) -> None:
        whole("patience", self.patience, 1)
        within("accept", self.accept, "[0, 1)")

    def track(self, start: Point) -> Rule:
        f = f_min = f_r = f_c = start.f
        sigma_r, sigma_c, since_best = 0.0, 0.0, 0
        while True:
            trial = yield max(f, f_r - self.accept * sigma_r)
            f, gain = trial.point.f, trial.predicted if trial.accepted else 0.0
            sigma_r, sigma_c = sigma_r + gain, sigma_c + gain
            since_best = 0 if f < f_min else since_best + 1
            if f < f_min or f > f_c:
                f_min, f_c, sigma_c = min(f, f_min), f, 0.0
            if since_best == self.patience:
                f_r, sigma_r = f_c, sigma_c


@dataclass(frozen=True)
class OpeningSearch:
    """`base`, but at most 0 for the first trial, which a sum of squares cannot pass.

    The counts in mo2006's table suggest a search in the first iteration. This is one way to get it; the table
    cannot say how the authors' program did.
    """

    base: Reference

    def track(self, start: Point) -> Rule:
        values = self.base.track(start)
        trial = yield min(next(values), 0.0)
        while True:
            trial = yield values.send(trial)

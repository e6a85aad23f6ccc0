"""References: which value is the trial compared with?"""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

from ntrlib.core.objective import Point
from ntrlib.core.validate import known, whole, within
from ntrlib.parts.protocols import Reference, Rule, Trial
from ntrlib.parts.recurrence import Recurrence, ReferenceRule, runs

Window = tuple[float, ...]
Facts = tuple[bool, ...]
Schedule = Literal["averaged", "gradient"]
SCHEDULES = get_args(Schedule)


def _slid(window: Window, f: float, size: int) -> Window:
    return (*window, f)[-int(size) :]


def _of_window(window: Window, f: float, f0: float) -> Facts:
    return window[-1] == f, max(window) <= f0


@dataclass(frozen=True)
class Monotone(ReferenceRule):
    """f_k itself: the standard ratio (amini2014, eq. 3)."""

    def first(self, start: Point) -> float:
        return start.f

    def after(self, state: float, trial: Trial) -> float:
        return trial.point.f

    def invariant(self, state: float, f: float, f0: float) -> Facts:
        return (state == f,)


@dataclass(frozen=True)
class WindowMax(ReferenceRule):
    """Grippo's f_l(k), the largest of f_k and the `memory` values before it (amini2014, eq. 5)."""

    memory: int = 10

    def __post_init__(self) -> None:
        whole("memory", self.memory, 0)

    def first(self, start: Point) -> Window:
        return (start.f,)

    def after(self, state: Window, trial: Trial) -> Window:
        return _slid(state, trial.point.f, self.memory + 1)

    def value(self, state: Window) -> float:
        return max(state)

    def invariant(self, state: Window, f: float, f0: float) -> Facts:
        return _of_window(state, f, f0)


@dataclass(frozen=True)
class ZhangHager(ReferenceRule):
    """C_k = (η Q_{k-1} C_{k-1} + f_k) / Q_k with Q_k = η Q_{k-1} + 1 and η = `eta` (amini2014, eq. 7)."""

    eta: float = 0.85

    def __post_init__(self) -> None:
        within("eta", self.eta, "[0, 1]")

    class State(NamedTuple):
        C: float
        Q: float

    def first(self, start: Point) -> State:
        return self.State(start.f, 1.0)

    def after(self, state: State, trial: Trial) -> State:
        C, Q = state
        return self.State((self.eta * Q * C + trial.point.f) / (self.eta * Q + 1), self.eta * Q + 1)

    def value(self, state: State) -> float:
        return state.C

    def invariant(self, state: State, f: float, f0: float) -> Facts:
        return (state.Q >= 1,)


@dataclass(frozen=True)
class GuMo(ReferenceRule):
    """D_k = η D_{k-1} + (1 - η) f_k with η = `eta` (ye2018, eq. 10)."""

    eta: float = 0.2

    def __post_init__(self) -> None:
        within("eta", self.eta, "[0, 1)")

    def first(self, start: Point) -> float:
        return start.f

    def after(self, state: float, trial: Trial) -> float:
        return self.eta * state + (1 - self.eta) * trial.point.f


@dataclass(frozen=True)
class WeightedMean(ReferenceRule):
    """M_k, the larger of f_k and the mean of the last `memory` values (cui2014, eq. 14, equal weights)."""

    memory: int = 4

    def __post_init__(self) -> None:
        whole("memory", self.memory, 1)

    def first(self, start: Point) -> Window:
        return (start.f,)

    def after(self, state: Window, trial: Trial) -> Window:
        return _slid(state, trial.point.f, self.memory)

    def value(self, state: Window) -> float:
        return max(state[-1], sum(state) / len(state))

    def invariant(self, state: Window, f: float, f0: float) -> Facts:
        return _of_window(state, f, f0)


@dataclass(frozen=True)
class DaiZhang(ReferenceRule):
    """f^r, reset when the best value is `patience` iterations old (mo2006, eqs. 1.3-1.5 and Step 6).

    It becomes the largest of the last `memory` + 1 values, or the worst since the best if the former is over `gamma`
    times as far above the best. After `age` iterations without a reset, it may fall to that largest value.
    """

    patience: int = 4  # μ
    age: int = 20  # v
    memory: int = 10  # ω
    gamma: float = 10.0  # γ1

    def __post_init__(self) -> None:
        whole("patience", self.patience, 1)
        whole("age", self.age, 0)
        whole("memory", self.memory, 0)
        within("gamma", self.gamma, "[1, inf)")

    class State(NamedTuple):
        f_r: float
        f_min: float
        f_c: float
        window: Window
        since_best: int  # l
        since_reset: int  # p

    def first(self, start: Point) -> State:
        return self.State(start.f, start.f, start.f, (start.f,), 0, 0)

    def after(self, state: State, trial: Trial) -> State:
        f_r, f_min, f_c, window, since_best, since_reset = state
        f = trial.point.f
        window = _slid(window, f, self.memory + 1)
        f_max = max(window)
        f_min, f_c, since_best = (f, f, 0) if f < f_min else (f_min, max(f_c, f), since_best + 1)
        since_reset += 1
        if since_best == self.patience:
            # (1.3) multiplied out, so that f^c = f^min divides nothing by zero.
            f_r = f_c if f_max - f_min > self.gamma * (f_c - f_min) else f_max
            since_best = since_reset = 0
        elif since_reset > self.age and f_r > f_max > f:
            f_r = f_max
        return self.State(f_r, f_min, f_c, window, since_best, since_reset)

    def value(self, state: State) -> float:
        return state.f_r

    def invariant(self, state: State, f: float, f0: float) -> Facts:
        f_r, f_min, f_c, window, _, since_reset = state
        reset = since_reset > 0 or f_r <= max(window)
        return f_min <= f, f <= f_c, f_c <= f0, since_reset >= 0, reset, *_of_window(window, f, f0)


@dataclass(frozen=True)
class Blend(ReferenceRule):
    """R_k = η_k f_l(k) + (1 - η_k) f_k: a reconstruction of the amini2014 hybrid's reference.

    η_0 is `eta`, and f_l(k) is that of `WindowMax` with this `memory`. Either `schedule` is assumed:
    "averaged" has η_1 = η_0 / 2 and then the mean of the last two;
    "gradient" has η_k = η_0 min(1, ‖g_k‖ / ‖g_0‖)^(1/2), which vanishes at a solution.
    """

    eta: float = 0.15
    memory: int = 10
    schedule: Schedule = "averaged"

    def __post_init__(self) -> None:
        within("eta", self.eta, "[0, 1]")
        whole("memory", self.memory, 0)
        known("schedule", self.schedule, SCHEDULES)

    class State(NamedTuple):
        window: Window
        eta: float
        previous: float  # the η before
        gnorm0: float

    def first(self, start: Point) -> State:
        return self.State((start.f,), self.eta, 0.0, start.gnorm)

    def after(self, state: State, trial: Trial) -> State:
        window, eta, previous, gnorm0 = state
        if self.schedule == "averaged":
            eta, previous = (eta + previous) / 2, eta
        else:
            eta = self.eta * min(1.0, trial.point.gnorm / gnorm0) ** 0.5
        return self.State(_slid(window, trial.point.f, self.memory + 1), eta, previous, gnorm0)

    def value(self, state: State) -> float:
        f = state.window[-1]
        return f + state.eta * (max(state.window) - f)

    def invariant(self, state: State, f: float, f0: float) -> Facts:
        return 0 <= state.eta <= 1, 0 <= state.previous <= 1, state.gnorm0 > 0, *_of_window(state.window, f, f0)


@dataclass(frozen=True)
class Toint(ReferenceRule):
    """Toint's rule (1997, as recalled): a trial may also earn its decrease since an earlier iterate r.

    With σ_r the reductions predicted since r, (f_r - f⁺) / (σ_r + pred) ≥ μ is the usual test against
    the value f_r - μ σ_r. So `accept` should be the method's own μ.
    After `patience` iterations without a new best value, r moves to the worst iterate since the best.
    """

    patience: int = 5
    accept: float = 1e-4

    def __post_init__(self) -> None:
        whole("patience", self.patience, 1)
        within("accept", self.accept, "[0, 1)")

    class State(NamedTuple):
        f: float
        f_min: float
        f_r: float
        f_c: float
        sigma_r: float
        sigma_c: float
        since_best: int

    def first(self, start: Point) -> State:
        return self.State(start.f, start.f, start.f, start.f, 0.0, 0.0, 0)

    def after(self, state: State, trial: Trial) -> State:
        _, f_min, f_r, f_c, sigma_r, sigma_c, since_best = state
        f, gain = trial.point.f, trial.predicted if trial.accepted else 0.0
        sigma_r, sigma_c = sigma_r + gain, sigma_c + gain
        since_best = 0 if f < f_min else since_best + 1
        if f < f_min or f > f_c:
            f_min, f_c, sigma_c = min(f, f_min), f, 0.0
        if since_best == self.patience:
            f_r, sigma_r = f_c, sigma_c
        return self.State(f, f_min, f_r, f_c, sigma_r, sigma_c, since_best)

    def value(self, state: State) -> float:
        return max(state.f, state.f_r - self.accept * state.sigma_r)

    def invariant(self, state: State, f: float, f0: float) -> Facts:
        last, f_min, f_r, f_c, sigma_r, sigma_c, since_best = state
        covered = max(f, f_c - self.accept * sigma_c) <= f_r - self.accept * sigma_r
        harmless = since_best >= self.patience or covered or (f == f_min == f_c and sigma_c == 0)  # is the next reset
        return last == f, max(f_r, f_c) <= f0, min(sigma_r, sigma_c) >= 0, harmless


@dataclass(frozen=True)
class OpeningSearch(ReferenceRule):
    """`base`, but at most 0 for the first trial, which a sum of squares cannot pass.

    The counts in mo2006's table suggest a search in the first iteration. This is one way to get it; the table
    cannot say how the authors' program did.
    """

    base: Reference

    def first(self, start: Point) -> tuple[bool, Any]:
        return True, self.rule.first(start)

    def after(self, state: tuple[bool, Any], trial: Trial) -> tuple[bool, Any]:
        return False, self.rule.after(state[1], trial)

    def value(self, state: tuple[bool, Any]) -> float:
        value = self.rule.value(state[1])
        return min(value, 0.0) if state[0] else value

    def invariant(self, state: tuple[bool, Any], f: float, f0: float) -> Facts:
        return f <= self.rule.value(state[1]) <= f0, *self.rule.invariant(state[1], f, f0)

    @property
    def rule(self) -> Any:
        return self.base if runs(self.base, "track", ReferenceRule) else _Running(self.base)


@dataclass(frozen=True)
class _Running(Recurrence):
    """Any reference as a recurrence, though not a pure one: the state holds its generator."""

    base: Reference

    def first(self, start: Point) -> tuple[Rule, float]:
        values = self.base.track(start)
        return values, next(values)

    def after(self, state: tuple[Rule, float], trial: Trial) -> tuple[Rule, float]:
        return state[0], state[0].send(trial)

    def value(self, state: tuple[Rule, float]) -> float:
        return state[1]

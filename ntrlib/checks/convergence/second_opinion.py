"""The three facts, held to the real loop in floating point on invented values that keep the contracts.

Nothing here depends on how the symbols read a rule.
"""

import math
from collections.abc import Callable
from random import Random
from typing import Any

import numpy as np

from ntrlib.checks.claims.claim import states_along
from ntrlib.checks.claims.runs import Run
from ntrlib.checks.convergence.bound import Falling, Steady
from ntrlib.checks.convergence.contracts import Setting, shortest_share
from ntrlib.checks.proofs.machine import has_wolfe_search
from ntrlib.checks.proofs.replay import Chooser, Move, replay
from ntrlib.solver.method import Method
from ntrlib.solver.trace import Trace

TRIALS = 100  # in a run, besides twice the N of the ceiling
EPS, GAIN = 1.0, 1.0  # the least ‖g‖ and d, in the units of the invented runs
SLACK = 1e-9  # a share of a value that rounding does not reach


def _inventor(rng: Random, method: Method, sigma: float, steady: Steady | None, setting: Setting) -> Chooser:
    """Most successes gain little more than they must, so that a ceiling has no slack."""
    passes, plunges = rng.choice((0.1, 0.6, 1.0, 1.0)), rng.choice((0.0, 0.1, 0.5))
    shares = rng.choice([(1.0,), (0.5,), (0.01,), (1.0, 0.5, 0.01)])
    shortest = shortest_share(setting.cauchy, setting.is_conic) if setting.cauchy else 0.0
    least_curvature = sigma if steady and steady.needs_curvature else 1e-6
    gnorm = EPS

    def choose(f: float, reference: float, radius: float) -> Move:
        nonlocal gnorm
        predicted = GAIN / method.accept * (1 + 10 ** rng.uniform(-3, 0))
        length = max(radius * rng.choice(shares), shortest * min(radius, sigma * gnorm))
        if steady and length <= sigma * gnorm:
            f_trial = f - predicted * (steady.ratio + rng.choice((1e-6, 1e-6, 1.0)))
        elif rng.random() >= passes:
            f_trial = reference - method.accept * predicted * rng.choice((0.99, 0.0, -100.0))
        else:
            level = f if rng.random() < plunges else reference
            f_trial = level - predicted * (method.accept + rng.choice((1e-6, 1e-6, 1e-6, 3.0)))
        f_found = reference - 1.001 * GAIN if has_wolfe_search(method) else rng.choice((f, reference)) - GAIN / 1000
        f_found_or_none = f_found if rng.random() < 0.8 else None
        gnorm_next = EPS * rng.choice((1.0, 1.0, 100.0))
        moves = reference - f_trial >= method.accept * predicted
        gnorm = gnorm_next if moves else max(gnorm, gnorm_next)  # a search may move too; a longer safe step is allowed
        return Move(
            f_trial, predicted, length, gnorm_next, f_found_or_none, rng.choice((least_curvature, 1.0, 1 / sigma))
        )

    return choose


def _against_the_ceiling(trace: Trace, is_success: np.ndarray, falling: Falling) -> str:
    f, R = trace.f, trace.reference
    slack = SLACK * np.maximum.accumulate(abs(f) + GAIN)
    if (broken := (f - slack > R) | (f[0] + slack < R)).any():
        return f"at trial {broken.argmax()} the reference is not between f and f0"
    before = np.cumsum(is_success) - is_success
    falls = np.maximum(before - falling.filling, 0) // falling.within
    if (broken := np.minimum.accumulate(R) > f[0] - falls * falling.share * GAIN + slack).any():
        return f"by trial {broken.argmax()} the reference has not fallen as far as it should"
    return ""


def _against_the_radius(trace: Trace, is_success: np.ndarray, steady: Steady, sigma: float) -> str:
    radii = trace.radius
    if (broken := radii < (1 - SLACK) * steady.least_radius(sigma, EPS)).any():
        return f"at trial {broken.argmax()} the radius is below its floor"
    successes, failures = np.cumsum(is_success).tolist(), np.cumsum(~is_success).tolist()
    for k in range(len(trace) - 1):
        if failures[k] > steady.failed(successes[k], sigma, EPS, radii.max()) + SLACK:
            return f"by trial {k} there have been too many rejections"
    return ""


def _counted(run: Run, counting: Callable[[Any], Any]) -> np.ndarray:
    """Whether the reference's state after each trial is one that counts."""
    return np.array([bool(counting(state)) for state in states_along(run, run.method.reference)[1:]] + [False])


def dissent(
    method: Method,
    falling: Falling,
    steady: Steady | None,
    setting: Setting,
    seed: int,
    counting: Callable[[Any], Any] | None,
) -> str:
    """How one seeded run disagrees with the facts that are given, or ""."""
    rng = Random(seed)
    sigma, f0 = rng.choice((0.3, 1e-3)), rng.choice((1e3, 10.0, 0.0, -100.0))
    radii = None if steady else iter(lambda: 10 ** rng.uniform(-2, 2), math.nan)
    count = TRIALS + 2 * falling.within
    try:
        run = replay(method, f0, EPS, _inventor(rng, method, sigma, steady, setting), count, radii)
    except Exception as error:
        return f"it raises {type(error).__name__}: {error}"
    if not (trace := run.trace):
        return ""
    is_success = trace.outcome != "rejected" if has_wolfe_search(method) else trace.outcome == "accepted"
    words = _against_the_ceiling(trace, is_success & _counted(run, counting) if counting else is_success, falling)
    return words or (_against_the_radius(trace, is_success, steady, sigma) if steady else "")

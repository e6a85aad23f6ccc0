"""A choice that a paper leaves open, so that one rule stands for every way to make it."""

import math
from random import Random
from typing import Any

SPAN = 100.0  # how far a run goes above `low`, as a factor, where there is no upper end


def any_between(low: float, high: float, trial: Any, name: str = "") -> float:
    """Any number from `low` to `high`, chosen anew for each trial and each name.

    A proof covers every choice. A run draws one from the trial's numbers, and often takes an end.
    """
    if choose := getattr(trial, "choose", None):  # the trial is symbolic
        return choose(low, high, name)
    rng = Random(f"{name} {trial.f} {trial.predicted}")
    share = rng.choice((0.0, 1.0, rng.random()))
    highest = low + SPAN * abs(low) if high == math.inf else high
    return min(low + share * (highest - low), high)

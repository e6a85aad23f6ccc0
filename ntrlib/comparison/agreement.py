"""When do two counts, two values of f or two methods' costs agree?"""

from enum import StrEnum
from typing import Any

import numpy as np

from ntrlib.core.arrays import Array

SAME_VALUE = 1e-3  # of max(1, |f|)
RESAMPLES = 2000


class Agreement(StrEnum):
    """How our figure compares with a published one. Each member equals its text."""

    EXACT = "exact"
    """The two are the same, to the digits that were printed."""
    NEAR = "near"
    """They are within 10%, or they are counts within 2."""
    DIFFERS = "differs"
    """They are further apart, or only one of the two runs failed."""
    NOT_COMPARABLE = "not comparable"
    """One is missing, or they do not measure the same thing, as with times on two machines."""

    __repr__ = str.__repr__  # inside a tuple or a dict too, it prints as the plain string


def judge(published: str, ours: str) -> Agreement:
    """A count is near within 10% or within 2."""
    if published == ours:
        return Agreement.EXACT
    near = published.isdigit() and ours.isdigit() and close(int(published), int(ours), 0.1)
    return Agreement.NEAR if near else Agreement.DIFFERS


def close(published: int, ours: int, share: float) -> bool:
    return abs(ours - published) <= max(2, share * published)


def above(f: Any, lowest: Any) -> Array:
    """Whether f is a higher value than `lowest`, and not the same one reached less exactly."""
    with np.errstate(invalid="ignore"):
        return np.asarray(f - lowest > SAME_VALUE * np.maximum(1, np.abs(lowest)))


def like_for_like(costs: Array, values: Array, budget: Any) -> Array:
    """For rows of two runs, the first's cost over the second's; NaN where they cannot be compared.

    A failed run, of infinite cost, is charged the budget if there is one. A run that stops at a higher value than
    its rival has solved another problem, so that pair is left out.
    """
    stopped = np.isfinite(costs)
    elsewhere = (stopped & above(values, values[:, ::-1])).any(axis=1)
    costs = np.where(np.isinf(costs), np.nan if budget is None else budget, costs.clip(1, budget))
    return np.where(elsewhere, np.nan, costs[:, 0] / costs[:, 1])


def mean_ratio(ratios: Any, problems: Any = None) -> tuple[float, float, float]:
    """The geometric mean of the ratios that are not NaN, and the ends of its 95% interval.

    The interval comes from a seeded resampling of problems. Ratios that `problems` labels alike, such as one
    function at several sizes, are not independent: they enter as one, their geometric mean.
    """
    logs = np.log(np.ravel(ratios))
    labels = (np.arange(logs.size) if problems is None else np.ravel(problems))[~np.isnan(logs)]
    logs, groups = logs[~np.isnan(logs)], np.unique(labels, return_inverse=True)[1]
    logs = np.bincount(groups, logs) / np.bincount(groups)
    if logs.size == 0:
        return np.nan, np.nan, np.nan
    means = np.random.default_rng(0).choice(logs, (RESAMPLES, logs.size)).mean(axis=1)
    low, high = np.exp(np.quantile(means, [0.025, 0.975]))
    return float(np.exp(logs.mean())), float(low), float(high)

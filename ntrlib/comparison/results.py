"""What a comparison found: tables, cost ratios and performance profiles."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ntrlib.comparison.referee import Outcome
from ntrlib.core.arrays import Array
from ntrlib.core.table import Table
from ntrlib.core.validate import known

RESAMPLES = 2000


@dataclass(frozen=True, repr=False)
class Comparison:
    """The finished runs, by problem and then by method. Cost is calls of f plus calls of the gradient."""

    methods: tuple[str, ...]
    problems: tuple[str, ...]
    runs: tuple[Outcome, ...]
    interrupted: bool = False
    draw_profiles: ClassVar[Callable[..., Any]]  # the package's `__init__` connects this to `display`

    def costs(self) -> Array:
        """A row for each problem and a column for each method: inf if unsolved, NaN if never run."""
        cost = {(run.problem, run.method): run.cost if run.solved else np.inf for run in self.runs}
        return np.array([[cost.get((p, m), np.nan) for m in self.methods] for p in self.problems], dtype=float)

    def ratio(self, method: str, baseline: str) -> tuple[float, float, float]:
        """The geometric mean of cost over the baseline's, on the problems that both solve.

        With the ends of its 95% interval, from a seeded resampling of those problems.
        """
        for name in (method, baseline):
            known("method", name, self.methods)
        pair = self.costs()[:, [self.methods.index(method), self.methods.index(baseline)]]
        logs = np.log(pair[np.isfinite(pair).all(axis=1)].clip(1)) @ [1, -1]
        if logs.size == 0:
            return np.nan, np.nan, np.nan
        means = np.random.default_rng(0).choice(logs, (RESAMPLES, logs.size)).mean(axis=1)
        low, high = np.exp(np.quantile(means, [0.025, 0.975]))
        return float(np.exp(logs.mean())), float(low), float(high)

    def profile(self) -> tuple[Array, dict[str, Array]]:
        """Dolan and Moré's profile: factors τ, and each method's share of problems within τ of the best.

        Problems that an interrupt left unfinished are not counted.
        """
        costs = self.costs().clip(1)
        costs = costs[~np.isnan(costs).any(axis=1)]
        best = costs.min(axis=1, keepdims=True)
        factors = costs / np.where(np.isfinite(best), best, 1)
        taus = np.unique(np.append(factors[np.isfinite(factors)], 1))
        shares = (factors <= taus[:, None, None]).sum(axis=1) / max(len(costs), 1)
        return taus, dict(zip(self.methods, shares.T))

    def plot(self, title: str = "Performance profiles: higher is better") -> Any:
        """The profiles as a matplotlib figure."""
        return Comparison.draw_profiles(*self.profile(), title)

    def table(self, format: str = "text") -> str:
        """Every run, as "text", "markdown", "latex", "csv" or "html"."""
        header = ["problem", "method", "solved", "nfev", "njev", "f", "message"]
        rows = [
            [r.problem, r.method, "yes" if r.solved else "no", r.nfev, r.njev, f"{r.fun:.6g}", r.message]
            for r in self.runs
        ]
        return Table(header, rows).render(format)

    def summary(self, format: str = "text", baseline: str | None = None) -> str:
        """A row for each method: problems solved, and cost against the baseline (by default the first)."""
        baseline = baseline or self.methods[0]
        rows = []
        for method, costs in zip(self.methods, self.costs().T):
            mean, low, high = self.ratio(method, baseline)
            solved = f"{np.isfinite(costs).sum()} of {(~np.isnan(costs)).sum()}"
            rows.append(
                [method, solved, f"{mean:.2f}".replace("nan", "–"), f"{low:.2f} to {high:.2f}" if low < high else "–"]
            )
        header = ["method", "solved", f"cost against {baseline}", "95% interval"]
        title = "Interrupted: finished runs only" if self.interrupted else ""
        if raised := sum(run.raised for run in self.runs):
            title = f"{raised} of the runs raised an error: see table(). {title}".strip()
        return Table(header, rows, title, loose=True).render(format)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return self.summary("html")

"""What a comparison found: tables, cost ratios and performance profiles."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ntrlib._moved import forward
from ntrlib.comparison.agreement import above, like_for_like, mean_ratio
from ntrlib.comparison.referee import Outcome
from ntrlib.core.arrays import Array
from ntrlib.core.table import Table
from ntrlib.core.validate import known

forward(__name__)


@dataclass(frozen=True, repr=False)
class Comparison:
    """The finished runs, by problem and then by method. Cost is calls of f plus calls of the gradient."""

    methods: tuple[str, ...]
    problems: tuple[str, ...]
    runs: tuple[Outcome, ...]
    interrupted: bool = False
    budget: int = 2000  # what a failed run is charged
    draw_profiles: ClassVar[Callable[..., Any]]  # the package's `__init__` connects this to `display`

    def _grid(self, entry: Callable[[Outcome], float]) -> Array:
        entries = {(run.problem, run.method): entry(run) for run in self.runs}
        return np.array([[entries.get((p, m), np.nan) for m in self.methods] for p in self.problems], dtype=float)

    def _spent(self) -> Array:
        return self._grid(lambda run: run.cost if run.solved else np.inf)

    def values(self) -> Array:
        """The f that each run reached: a row for each problem and a column for each method, NaN if never run."""
        return self._grid(lambda run: run.fun)

    def higher(self) -> Array:
        """Which runs met the gradient test at a higher f than another run reached."""
        values = self.values()
        return np.isfinite(self._spent()) & above(values, np.fmin.reduce(values, axis=1, keepdims=True))

    def costs(self) -> Array:
        """The cost of each run, laid out as `values`: inf if it failed or ended higher."""
        return np.where(self.higher(), np.inf, self._spent())

    def ratios(self, method: str, baseline: str, charged: bool = False) -> Array:
        """For each problem, the method's cost over the baseline's; NaN unless both stop at the same value.

        With `charged`, a failed run enters at the cost of the whole budget.
        """
        for name in (method, baseline):
            known("method", name, self.methods)
        pair = [self.methods.index(method), self.methods.index(baseline)]
        return like_for_like(self._spent()[:, pair], self.values()[:, pair], self.budget if charged else None)

    def ratio(self, method: str, baseline: str, charged: bool = False) -> tuple[float, float, float]:
        """The geometric mean of `ratios`, with the ends of its 95% interval from resampling the problems."""
        return mean_ratio(self.ratios(method, baseline, charged))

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
        higher = {(self.problems[i], self.methods[j]) for i, j in np.argwhere(self.higher())}
        solved = ["higher" if (r.problem, r.method) in higher else "yes" if r.solved else "no" for r in self.runs]
        rows = [[r.problem, r.method, s, r.nfev, r.njev, f"{r.fun:.6g}", r.message] for r, s in zip(self.runs, solved)]
        return Table(header, rows).render(format)

    def summary(self, format: str = "text", baseline: str | None = None) -> str:
        """A row for each method: problems solved, cost against the baseline (by default the first), higher ends."""
        baseline, rows = baseline or self.methods[0], []
        for method, costs, ends in zip(self.methods, self.costs().T, self._higher_ends()):
            mean, low, high = self.ratio(method, baseline)
            means = (f"{each:.2f}".replace("nan", "–") for each in (mean, self.ratio(method, baseline, True)[0]))
            solved = f"{np.isfinite(costs).sum()} of {(~np.isnan(costs)).sum()}"
            rows.append([method, solved, next(means), f"{low:.2f} to {high:.2f}" if low < high else "–", *means, ends])
        header = ["method", "solved", f"cost against {baseline}", "95% interval", "failures charged", "ends higher"]
        title = "Interrupted: finished runs only" if self.interrupted else ""
        if raised := sum(run.raised for run in self.runs):
            title = f"{raised} of the runs raised an error: see table(). {title}".strip()
        return Table(header, rows, title, loose=True).render(format)

    def _higher_ends(self, most: int = 2) -> Iterator[str]:
        """For each method, the values at which it stopped above the lowest."""
        values = self.values()
        for column, higher in zip(values.T, self.higher().T):
            ends = [
                f"{self.problems[i]} at {column[i]:.4g}, not {np.nanmin(values[i]):.4g}" for i in np.flatnonzero(higher)
            ]
            yield "; ".join(ends[:most]) + f"; {len(ends) - most} more" * (len(ends) > most) or "–"

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return self.summary("html")

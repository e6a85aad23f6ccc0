"""Which reading of a paper made its table, and would chance have done as well?"""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ntrlib.comparison.agreement import Agreement, judge
from ntrlib.comparison.jobs import NotRun, run_all
from ntrlib.core.validate import known, whole
from ntrlib.named import resolve
from ntrlib.problems import Problem, get
from ntrlib.tables.table import Format, Table

DECOYS = 2000
COUNTS = ("nit", "ntrial", "nfev", "njev")
Figures = dict[tuple[Any, str], str]  # by row and column


class Score(NamedTuple):
    """Of `total` figures, how many a reading gives exactly, and how many more within 10% or within 2."""

    exact: int
    near: int
    total: int


class Chance(NamedTuple):
    """The exact matches on decoy tables: their mean, their 95th percentile, and how often they reach the real ones."""

    mean: float
    high: int
    p: float

    def __str__(self) -> str:
        p = "p < 0.001" if self.p < 0.001 else f"p = {self.p:.2g}"
        return f"chance gives {self.mean:.1f} on average, and seldom more than {self.high} ({p})"


def _score(published: Figures, ours: Figures) -> Score:
    verdicts = [judge(figure, ours[place]) for place, figure in published.items()]
    return Score(verdicts.count(Agreement.EXACT), verdicts.count(Agreement.NEAR), len(verdicts))


def _gap(published: Figures, ours: Figures) -> float:
    """The sum of the counts' relative errors, each at most 1."""
    pairs = [(figure, ours[place]) for place, figure in published.items() if figure != ours[place]]
    return sum(min(abs(int(b) - int(a)) / max(int(a), 1), 1) if a.isdigit() and b.isdigit() else 1 for a, b in pairs)


def _chance(published: Figures, readings: Iterable[Figures]) -> Chance:
    """The best of these readings on decoy tables, in which each count is redrawn from those that are near it.

    Equal counts in a column move together, since they may have one cause. Text stays, so it is no evidence.
    """
    rng, rivals, drawn = np.random.default_rng(0), list(readings), {}
    for (_, column), figure in published.items():
        if figure.isdigit():
            count = int(figure)
            reach = max(2, count // 10)  # as far as `judge` calls near
            drawn[column, figure] = rng.integers(max(0, count - reach), count + reach + 1, DECOYS).astype(str)
    most = np.zeros(DECOYS, dtype=int)
    for ours in rivals:
        hits = [drawn.get((place[1], figure), figure) == ours[place] for place, figure in published.items()]
        most = np.maximum(most, sum(hits))
    real = max(_score(published, ours).exact for ours in rivals)
    high = np.quantile(most, 0.95, method="higher")
    return Chance(float(most.mean()), int(high), float(((most >= real).sum() + 1) / (DECOYS + 1)))


@dataclass(frozen=True, repr=False)
class Ranking:
    """The readings, best first. Only the `fitted` figures decide the order."""

    fitted: Figures
    held_out: Figures
    figures: dict[str, Figures]  # what each reading gave
    errors: dict[str, str]  # the first error of each reading that raised one
    interrupted: bool = False

    @property
    def best(self) -> str:
        return next(iter(self.figures))

    def score(self, reading: str | None = None, held_out: bool = False) -> Score:
        """The matches of a reading, by default the best, on the fitted figures or on those held out."""
        reading = self.best if reading is None else reading
        known("reading", reading, self.figures)
        return _score(self.held_out if held_out else self.fitted, self.figures[reading])

    @cached_property
    def chance(self) -> Chance:
        """What the best of this many readings would match if the last digits of the table were luck."""
        return _chance(self.fitted, self.figures.values())

    @cached_property
    def held_out_chance(self) -> Chance:
        """The same for the best reading alone, on the figures that played no part in choosing it."""
        return _chance(self.held_out, [self.figures[self.best]])

    def verdict(self) -> str:
        """The best reading's matches beside chance, in a few sentences."""
        best, tried = self.score(), len(self.figures)
        lines = [f"Best of {tried:,}: {self.best}. Exact: {best.exact} of {best.total}; {self.chance}."]
        if level := sum(self.score(reading) == best for reading in self.figures) - 1:
            lines.append(f"Level with it: {level:,} more.")
        if self.held_out:
            held = self.score(held_out=True)
            lines.append(f"Held out: {held.exact} of {held.total} exact; {self.held_out_chance}.")
        else:
            lines.append("Nothing was held out.")
        if self.errors:
            lines.append(f"{len(self.errors):,} of the readings raised an error: see .errors.")
        if self.interrupted:
            lines.append("Interrupted: finished readings only.")
        return " ".join(lines)

    def summary(self, format: Format = "text", top: int = 10) -> str:
        """The verdict and the `top` readings, as "text", "markdown", "latex", "csv" or "html"."""
        whole("top", top, 1)
        header = ["reading", f"exact, of {len(self.fitted)}", "near"]
        header += [f"held out: exact, of {len(self.held_out)}", "held out: near"] if self.held_out else []
        rows = [
            [reading, *self.score(reading)[:2], *self.score(reading, held_out=True)[:2]][: len(header)]
            for reading in list(self.figures)[:top]
        ]
        return Table(header, rows, self.verdict()).render(format)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return self.summary("html")


def rank_readings(
    published: Mapping[Any, Mapping[str, Any]],
    readings: Mapping[str, Any],
    count: Callable[[Any, Any], Mapping[str, Any]] | None = None,
    *,
    held_out: Iterable[Any] = (),
    executor: Executor | None = None,
    progress: bool = True,
) -> Ranking:
    """Rank readings of a paper by how many of its figures they give: exactly, then nearly.

    `published` maps each row to its figures by column: whole numbers, text such as "failed", or None for a blank.
    `readings` maps labels to readings, and `count(reading, row)` gives that row's figures by column.
    Without `count`, a reading is a method, a row is a `Problem`, a name or (name, n), and the columns are
    among "nit", "ntrial", "nfev" and "njev"; a run that does not converge gives "failed".

    `held_out` names rows and columns that play no part in the ranking, and so can confirm it.
    A row on which a reading raises matches nothing. An interrupt ranks the readings that have finished.
    `executor` and `progress` are as for `compare`. Returns a `Ranking`, with the best reading first.
    """
    table = _figures(published)
    if not (isinstance(readings, Mapping) and readings):
        raise ValueError("readings must map labels to readings, and hold at least one")
    if count is None:
        count, readings = _solve, {label: resolve(method) for label, method in readings.items()}
        for row, column in table:
            _problem(row)
            known("column", column, COUNTS)
    held = _held_out(table, [held_out] if isinstance(held_out, str | Problem) else list(held_out))
    fitted = {place: figure for place, figure in table.items() if place not in held}
    if not fitted:
        raise ValueError("no published figure is left to rank the readings by")

    jobs = {str(label): partial(_regenerate, count, reading, list(table)) for label, reading in readings.items()}
    if len(jobs) < len(readings):
        raise ValueError("two readings have labels that print alike")
    done = run_all(jobs, executor, progress, unit="reading")
    lost = [done.pop(label) for label in list(done) if isinstance(done[label], NotRun)]
    if not done:
        raise ValueError(f"no reading was run: {lost[0]}") if lost else KeyboardInterrupt
    blank = dict.fromkeys(table, "")
    found = {
        label: (blank, repr(got)) if isinstance(got, Exception) else (dict(zip(table, got[0])), got[1])
        for label, got in done.items()
    }
    errors = {label: error for label, (_, error) in found.items() if error}
    if all(figures == blank for figures, _ in found.values()):
        raise ValueError(f"no reading gave a figure: {next(iter(errors.values()), 'count left them all blank')}")

    def merit(label: str) -> tuple[float, ...]:
        exact, near, _ = _score(fitted, found[label][0])
        return -exact, -near, _gap(fitted, found[label][0])

    ranked = {label: found[label][0] for label in sorted(found, key=merit)}
    return Ranking(fitted, held, ranked, errors, interrupted=len(done) < len(jobs))


def _text(figure: Any) -> str:
    """44, 44.0 and "44" are one figure. None and NaN are blanks."""
    if figure is None or figure != figure:
        return ""
    if isinstance(figure, Real) and not float(figure).is_integer():
        return str(figure)
    return str(int(float(figure))) if isinstance(figure, Real) else str(figure).strip()


def _figures(published: Mapping[Any, Mapping[str, Any]]) -> Figures:
    if not (isinstance(published, Mapping) and all(isinstance(row, Mapping) for row in published.values())):
        raise ValueError("published must map each row to its figures, as in {'wood': {'nit': 38, 'nfev': 47}}")
    table = {(row, column): _text(figure) for row, figures in published.items() for column, figure in figures.items()}
    for (row, column), text in table.items():
        if isinstance(published[row][column], Real) and text and not text.isdigit():
            raise ValueError(f"{column} of {row!r} is {text}, which is no count; give other figures as text")
    return {place: text for place, text in table.items() if text}


def _held_out(table: Figures, names: list[Any]) -> Figures:
    for name in names:
        if not any(name in place for place in table):
            raise ValueError(f"held_out names {name!r}, which is no row or column with a published figure")
    return {place: figure for place, figure in table.items() if any(name in place for name in names)}


def _regenerate(count: Callable, reading: Any, places: list[tuple[Any, str]]) -> tuple[list[str], str]:
    """A reading's figures and its first error. A list, since a row may be a copy in another process."""
    figures, errors = dict.fromkeys(places, ""), []
    for row in dict.fromkeys(row for row, _ in places):
        try:
            ours = count(reading, row)
            for place in (place for place in places if place[0] == row):
                known("column", place[1], ours)
                figures[place] = _text(ours[place[1]])
        except Exception as error:
            errors.append(f"{error!r} on row {getattr(row, 'name', row)!r}")
    return list(figures.values()), errors[0] if errors else ""


def _problem(row: Any) -> Problem:
    return row if isinstance(row, Problem) else get(*row) if isinstance(row, tuple) else get(row)


def _solve(method: Any, row: Any) -> dict[str, Any]:
    problem = _problem(row)
    result = method(problem.fun, problem.x0, jac=problem.jac, hess=problem.hess, restarts=0)
    return {column: result[column] if result.success else "failed" for column in COUNTS}

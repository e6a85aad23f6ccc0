"""A run beside its monotone twin, as the plain data that explorer.js draws."""

from dataclasses import dataclass, field, replace
from html import escape
from typing import Any, NamedTuple

import numpy as np

from ntrlib import problems
from ntrlib.checks import Run, run
from ntrlib.checks.measures.trace import window
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Point
from ntrlib.core.status import Status
from ntrlib.display.widgets.subject import Source, subject
from ntrlib.parts import LocalModel, Monotone, Step, Trial
from ntrlib.problems import Problem
from ntrlib.solver.method import Method
from ntrlib.tables.table import typeset

MAX_STEPS, MAX_SIZE = 300, 200  # so that a redraw stays quick
ROUNDING = 1e-12  # a relative difference in f that means nothing
COLUMNS = ("f", "reference", "radius", "step_norm", "predicted", "f_trial", "ratio", "f_next")


def named(name: str, n: int) -> Problem:
    if n > MAX_SIZE:
        raise ValueError(f"the widget takes n up to {MAX_SIZE}; call ntrlib.minimize for n = {n}")
    return problems.get(name, n)


@dataclass(frozen=True)
class _Watched:
    """A step that notes each model it is given. A trace holds only B's product with the step."""

    step: Step
    models: list[Array] = field(default_factory=list)

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        alpha = model.horizon(radius)
        self.models.append(np.append(model.matrix(), (0, 0) if alpha is None else alpha))
        return self.step.solve(model, radius)


class Track(NamedTuple):
    """A run, and in two variables the B and α of each trial."""

    run: Run
    models: list[Array]

    @property
    def points(self) -> Array:
        return np.vstack([self.run.trace.x[:1], self.run.trace.x_next])

    @property
    def lenient(self) -> Array:
        """Which trials were accepted, and would have been rejected against f_k."""
        t = self.run.trace
        with np.errstate(all="ignore"):
            strict = (t.f - t.f_trial) / t.predicted
        return (t.outcome == "accepted") & (strict < self.run.method.accept) & (t.predicted > ROUNDING * abs(t.f))


def solve(method: Method, problem: Problem, trace: bool | str = "model") -> Run:
    with np.errstate(all="ignore"):  # the reader's function may overflow at a far trial point
        return run(method, problem, maxiter=MAX_STEPS, trace=trace)


def follow(method: Method, problem: Problem) -> Track:
    watched = _Watched(method.step)
    solved = solve(replace(method, step=watched) if problem.n == 2 else method, problem, "iterates")
    if not solved.trace:
        raise ValueError(f"there is no step to show from this start. {solved.result.message}")
    return Track(solved._replace(method=method), watched.models[: len(solved.trace)])


def twin(method: Method) -> Method:
    """The same method, with f_k as its reference."""
    return replace(method, reference=Monotone())


def _plain(values: Any) -> list[Any]:
    """For JSON, which has no inf or NaN."""
    return np.where(np.isfinite(values), values, np.array(None)).tolist()


def _side(name: str, symbol: str, track: Track) -> dict[str, Any]:
    t, result = track.run.trace, track.run.result
    columns = {column: _plain(getattr(t, column)) for column in COLUMNS}
    columns |= {"outcome": t.outcome.tolist(), "lenient": track.lenient.tolist()}
    if track.models:
        columns |= {column: _plain(getattr(t, column)) for column in ("x", "g", "step", "x_next")}
        columns["model"] = _plain(track.models)
    ending = "converged" if result.success else "cut off" if result.status is Status.MAXITER else "stopped"
    return {
        "name": name,
        "symbol": typeset(symbol),
        "summary": f"{len(t)} trials, {track.lenient.sum()} ▲, {np.sum(t.f_next > t.f)} uphill, {ending}",
        "message": f"{result.message} f = {result.fun:.3g}.",
        "columns": columns,
    }


def _next_references(solved: Run) -> Array:
    """The reference after each trial. A run stops before it asks for the last, so the rule is told the run again."""
    records: list[Any] = list(solved.trace)
    old = Point(records[0].x, records[0].f, records[0].g, records[0].gnorm)
    rule = solved.method.reference.track(old)
    last = next(rule)
    is_told_of_rejections = getattr(solved.method.recovery, "null_step", False)
    for t in records:
        if t.outcome != "rejected" or is_told_of_rejections:
            new = Point(t.x_next, t.f_next, t.g_next, t.gnorm_next)
            test = t.step, t.step_norm, t.predicted, t.f_trial, t.ratio, t.outcome == "accepted"
            last, old = rule.send(Trial(old, t.reference, t.radius, *test, new)), new
    return np.append(solved.trace.reference[1:], last)


def _lemma(name: str, chain: dict[str, str], solved: Run) -> dict[str, Any]:
    """`chain` has an inequality's terms in rising order, each with the column that holds its values."""
    t = solved.trace
    derived = {"reference_next": _next_references, "f_start": lambda _: np.full(len(t), t[0].f), "window": window}
    columns = [derived[c](solved) if c in derived else getattr(t, c) for c in chain.values()]
    if any(column.ndim > 1 or column.dtype.kind not in "fiu" for column in columns):
        raise ValueError(f"each term of the chain in [explorer] must be a column of numbers, unlike one of {chain}")
    terms = np.array(columns, float)
    broken = (terms[:-1] - terms[1:] > ROUNDING * abs(terms[1:])).any(axis=0)
    statement = typeset(" ≤ ".join(chain))
    return {"name": escape(name), "statement": statement, "terms": _plain(terms.T), "broken": broken.tolist()}


def scene(key: Source, ours: Track, monotone: Track) -> dict[str, Any]:
    """Symbols and the lemma are HTML; all else is text."""
    name, _, _, story, _ = subject(key)
    return {
        "sides": [_side(name, story.get("reference", "reference"), ours), _side("its monotone twin", "f_k", monotone)],
        "accept": ours.run.method.accept,
        "lemma": _lemma(story.get("lemma", "Claim"), story["chain"], ours.run) if story.get("chain") else None,
    }

"""From a run that breaks a claim to its `Explanation`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from types import FrameType
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from ntrlib.checks.claims.claim import LISTENER, Claim, Inequality, Instances
from ntrlib.checks.claims.hypotheses import TINY
from ntrlib.checks.claims.runs import Run
from ntrlib.checks.findings.explanation import Explanation, Scene
from ntrlib.checks.findings.written import Site, Term, Written
from ntrlib.core.arrays import ROUNDING, Array
from ntrlib.core.objective import Point
from ntrlib.solver.method import PROTOCOLS, Method
from ntrlib.solver.trace import Record, Trace
from ntrlib.tables.table import Table

DIGITS = 4  # more are shown if the two sides need them to differ
BEHIND, AHEAD = 2, 3  # the most trials that are shown before and after the one that breaks the claim
UNPLACED = 6  # those that are shown if the check has selected some, so that it is not known which one breaks it
ENTRIES = 4  # a longer vector is cut short
VALUES = {"f", "reference", "f_trial", "f_next", "outcome"}  # the columns that say nothing but values of f
RECOVERED = "recovered: rejected, and then a search moved x"
MEANINGS = {
    "gnorm": "‖g‖",
    "radius": "Δ",
    "step_norm": "‖step‖",
    "predicted": "the model's fall",
    "f_trial": "f after the step",
    "f_next": "the next f",
    "gnorm_next": "the next ‖g‖",
    "nit": "iterations so far",
    "g": "the gradient",
    "model_norm": "‖B‖",
    "model_least": "B's least eigenvalue",
    "model_step": "B times the step",
    "horizon": "the conic model's α",
}


class _Overheard(Trace):
    """A trace that notes which of its columns are read."""

    def __init__(self, records: Iterable[Record]) -> None:
        super().__init__(records)
        self._read: dict[str, None] = {}

    def __getattr__(self, name: str) -> Array:
        column = super().__getattr__(name)
        self._read[name] = None
        return column


def describe(part: object) -> str:
    """A part's name, with the parameters that are not its defaults."""
    if not is_dataclass(part):
        return type(part).__name__ if type(part).__repr__ is object.__repr__ else repr(part)
    changed = (f"{f.name}={describe(value)}" for f in fields(part) if (value := getattr(part, f.name)) != f.default)
    return f"{type(part).__name__}({', '.join(changed)})"


def figure(value: Any, digits: int = DIGITS) -> str:
    """A number, a word or a vector."""
    if np.ndim(value):
        entries = [figure(each, digits) for each in np.ravel(value)[: ENTRIES + 1].tolist()]
        entries[ENTRIES:] = ["…"] if entries[ENTRIES:] else []
        return entries[0] if len(entries) == 1 else f"({', '.join(entries)})"
    return f"{value + 0.0:.{digits}g}" if isinstance(value, float) else str(value)


def with_parameters(parameters: Mapping[str, Any], defaults: Mapping[str, Any]) -> str:
    """Those that differ from the builder's defaults, which are the paper's values."""
    changed = [
        f"{name} = {figure(value, 12)}" + (f" (by default {defaults[name]})" if name in defaults else "")
        for name, value in parameters.items()
        if name not in defaults or value != defaults[name]
    ]
    return f"with {', '.join(changed)}" if changed else "with the method's own parameters"


def with_parts(method: Method, usual: Method | None = None) -> str:
    """Those that differ from the usual method's, or all."""
    changed = [
        f"{role} = {text}"
        for role in (*PROTOCOLS, "accept")
        if (text := describe(getattr(method, role))) != (usual and describe(getattr(usual, role)))
    ]
    return f"with {', '.join(changed)}" if changed else "with the method's own parameters"


def on_problem(run: Run, method: str) -> str:
    """A sentence on the function, the start and the method."""
    problem = run.problem
    name = (
        "a smooth function through values that the adversary chose" if getattr(problem, "knots", ()) else problem.name
    )
    size = f" with n = {problem.n}" if problem.n > ENTRIES else ""
    return f"The run is on {name}{size}, from x₀ = {figure(np.ravel(problem.x0).astype(float), 12)}, {method}."


def rows(
    columns: Mapping[str, Sequence[Any]], trials: Sequence[int], broken: int | None, digits: int = DIGITS
) -> Table:
    """A line for each column, which has an entry for each of these trials."""
    header = ["trial", *(f"{k} ✗" if k == broken else k for k in trials)]
    return Table(header, [[name, *(figure(x, digits) for x in values)] for name, values in columns.items()])


def trace_rows(
    trace: Trace, names: Iterable[str], trials: Sequence[int], broken: int | None, digits: int = DIGITS
) -> Table:
    order = {name: i for i, name in enumerate(Record._fields)}
    columns = {}
    for name in sorted(names, key=lambda name: order.get(name, len(order))):
        column = getattr(trace, name)
        if name != "horizon" or column.any():  # a quadratic model has none
            values = column[list(trials)].tolist()
            meaning = RECOVERED if name == "outcome" and "recovered" in values else MEANINGS.get(name)
            columns[f"{name}, {meaning}" if meaning else name] = values
    return rows(columns, trials, broken, digits)


def _chosen(run: Run, trials: Sequence[int]) -> dict[str, list[Any]]:
    """The adversary's numbers at these trials."""
    play, records = getattr(run.problem, "play", None), [run.trace[k] for k in trials]
    chosen: dict[str, list[Any]] = {}
    if getattr(run.problem, "knots", ()):
        chosen["f after the step"] = [each.f_trial for each in records]
        chosen["the slope of f at x"] = [each.g for each in records]
    if play and play.diagonal:
        iterates = ((t.nit - (t.outcome != "rejected"), Point(t.x, t.f, t.g, t.gnorm)) for t in records)  # type: ignore[arg-type]
        diagonals = [play.matrix(k, point) for k, point in iterates]
        has_zero = any(TINY in diagonal for diagonal in diagonals)
        chosen["the diagonal of B" + (f" ({TINY:g} stands for 0)" if has_zero else "")] = diagonals
    if play and play.horizon:
        chosen["the conic model's α"] = [each.horizon for each in records]
    if play and play.step:
        chosen["the step"] = [each.step for each in records]
    return chosen


def _overhear(claim: Claim, run: Run) -> tuple[list[Instances], dict[int, Site], list[str]]:
    """The claim's instances, where each inequality was made (by its id), and the columns that were read."""
    trace, sites, alive = _Overheard(run.trace), {}, []

    def listen(inequality: Inequality, frame: FrameType) -> None:
        sites[id(inequality)] = Site.of(frame)
        alive.append(inequality)  # so that its id is not used again

    token = LISTENER.set(listen)
    try:
        found = claim.instances(run._replace(result=OptimizeResult(run.result, trace=trace)))
    finally:
        LISTENER.reset(token)
    return found, sites, list(trace._read)


def _digits(lhs: float, rhs: float) -> int:
    """Enough to show the first two digits of the gap."""
    return next((digits + 1 for digits in range(DIGITS - 1, 17) if f"{lhs:.{digits}g}" != f"{rhs:.{digits}g}"), 17)


def _side(name: str, value: float, terms: list[Term], digits: int) -> str:
    def stated(term: Term) -> str:
        place = f" ({term.column} at trial {term.trial})" if term.column else ""
        return f"{term.text} = {figure(term.value, digits)}{place}"

    if len(terms) == 1 and terms[0].value == value:
        return f"The {name} side is {stated(terms[0])}."
    made_of = f", from {', '.join(map(stated, terms))}" if terms else ""
    return f"The {name} side is {figure(value, digits)}{made_of}."


class _Place(NamedTuple):
    """Where an inequality fails: in words, the trial if it is of a single one, and the trials to show."""

    words: str
    trial: int | None
    shown: range


def _place(inequality: Inequality, written: Written) -> _Place:
    entry, length = written.entry, written.length
    if not (np.ndim(inequality.lhs) or np.ndim(inequality.rhs)):
        return _Place("on the run as a whole", None, range(max(length - BEHIND - 1, 0), length))
    if max(map(np.ndim, inequality)) > 1 or not written.follows_trials():
        first = min(entry, length - 1)
        words = f"at entry {entry} of columns from which the check has left some trials out"
        return _Place(words, None, range(first, min(first + UNPLACED, length)))
    # Sides such as f[1:] and R[1:] speak only of the next trial.
    later = [term.trial if term.column else entry for side in written.sides for term in written.columns(side)]
    trial = min(min(later, default=entry), length - 1)
    last = max(trial, entry + min(length - written.size, AHEAD))
    return _Place(f"at trial {trial}", trial, range(max(trial - BEHIND, 0), min(last + 1, length)))


def _earliest(found: list[Instances], allowance: float) -> tuple[int, int]:
    broken = (
        (each.trials[i], number, each.entries[i])
        for number, each in enumerate(found)
        for i in np.flatnonzero(each.margins < -allowance)
    )
    _, number, entry = min(broken)
    return number, int(entry)


def explain(
    claim: Claim,
    run: Run,
    setting: str,
    repeat: str = "",
    *,
    instance: tuple[int, int] | None = None,
    columns: Iterable[str] | None = None,
) -> Explanation:
    """The earliest violation, or else that `instance`: the number of an inequality, and of an entry of its columns.

    With `columns`, those are shown too, and for the whole run.
    """
    found, sites, read = _overhear(claim, run)
    number, entry = instance or _earliest(found, claim.allowance)
    each, length = found[number], len(run.trace)
    i, site = int(np.searchsorted(each.entries, entry)), sites.get(id(each.inequality))
    written = Written(site, entry, np.broadcast(*each.inequality).size, length)
    place = _place(each.inequality, written)
    trial = min(int(each.trials[i]), length - 1) if place.trial is None else place.trial

    relation, lhs, rhs = "≤", float(each.lhs[i]), float(each.rhs[i])
    values = [written.value(side) for side in written.sides]
    if site and site.is_equation and values and None not in values:
        relation, (lhs, rhs) = "=", map(float, values)
    digits = _digits(lhs, rhs)
    sides = [
        _side(name, value, written.terms(side), digits)
        for name, value, side in zip(("left", "right"), (lhs, rhs), written.sides)
    ]
    if set(read) <= VALUES and abs(lhs - rhs) <= ROUNDING * abs(run.trace[trial].f):
        sides.append("The gap is no more than the rounding of f. To allow for that, give the inequality a `scale`.")

    trials = place.shown if columns is None else range(length)
    chosen, play = _chosen(run, trials), getattr(run.problem, "play", None)
    can_be_drawn = columns is None and run.problem.n <= 2 and run.trace[0].x is not None
    scene = Scene(run, each.trials + trial - each.trials[i], each.lhs, each.rhs, place.trial)
    return Explanation(
        inequality=written.text or f"Inequality {number + 1} of the check",
        trial=trial,
        lhs=lhs,
        rhs=rhs,
        place=place.words,
        demand=f"{figure(lhs, digits)} {relation} {figure(rhs, digits)}",
        sides=tuple(sides),
        trace=trace_rows(run.trace, dict.fromkeys(["f", *read, *(columns or ())]), trials, place.trial, digits),
        setting=setting,
        chosen=rows(chosen, trials, place.trial, digits) if chosen else None,
        formulas=tuple(play.formulas()) if play else (),
        repeat=repeat,
        scene=scene if can_be_drawn else None,
    )

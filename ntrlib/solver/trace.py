"""The record of a solve: one entry for each trial step."""

from difflib import get_close_matches
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective
from ntrlib.parts import LocalModel, Trial
from ntrlib.parts.protocols import NOTES

Level = Literal[False, True, "iterates", "model"]
LEVELS = get_args(Level)
TrialOutcome = Literal["accepted", "rejected", "recovered"]


class Record(NamedTuple):
    """One trial. The counts include it."""

    f: float
    reference: float
    gnorm: float
    radius: float
    step_norm: float
    predicted: float
    f_trial: float
    ratio: float
    outcome: TrialOutcome  # "recovered" if the recovery found the next iterate
    f_next: float
    gnorm_next: float
    nit: int
    nfev: int
    njev: int
    # With trace="iterates":
    x: Array | None = None
    g: Array | None = None
    step: Array | None = None
    x_next: Array | None = None
    g_next: Array | None = None
    # With trace="model", also:
    model_norm: float | None = None  # ‖B‖
    model_least: float | None = None  # the least eigenvalue of B
    model_step: Array | None = None  # B step
    horizon: Array | None = None  # α; zero for a quadratic model
    # At any level:
    notes: dict[str, Any] | None = None  # what the parts have given to `parts.note`


class Trace(list[Record]):
    """A list of records. A field's name gives its column as an array: `trace.radius`."""

    def __getattr__(self, name: str) -> Array:
        if name not in Record._fields:
            return self._noted(name)
        if self and getattr(self[0], name) is None:
            raise AttributeError(f"{name!r} was not recorded: set the option trace to 'iterates' or 'model'")
        return np.array([getattr(record, name) for record in self])

    def _noted(self, name: str) -> Array:
        """A quantity that a part has noted, with NaN for the trials before it first did."""
        last = (self[-1].notes if self else None) or {}
        if name not in last:
            noted = f"; the parts noted {', '.join(last)}" if last else ""
            nearest = "".join(f"; did you mean {each!r}?" for each in get_close_matches(name, Record._fields, 1))
            raise AttributeError(f"a trace has no column {name!r}{noted}{nearest}")
        missing = "" if isinstance(last[name], str) else np.full(np.shape(last[name]), np.nan)
        return np.array([(record.notes or {}).get(name, missing) for record in self])


TAKEN = frozenset({*Record._fields, *(name for name in dir(Trace) if not name.startswith("__"))})


def record(trial: Trial, model: LocalModel, objective: Objective, nit: int, level: Level) -> Record:
    old, new = trial.origin, trial.point
    extras: list[Any] = []
    if level in ("iterates", "model"):
        extras += [old.x, old.g, trial.step, new.x, new.g]
    if level == "model":
        (least, greatest), alpha = model.spectrum(), model.horizon(trial.radius)
        extras += [max(-least, greatest), least, model.dot(trial.step), 0 * old.g if alpha is None else alpha]
    if (notes := NOTES.get()) and (taken := TAKEN.intersection(notes)):
        raise ValueError(f"a part has noted {min(taken)!r}, which a trace already has: choose another name")
    outcome: TrialOutcome = "accepted" if trial.accepted else "recovered" if trial.moved else "rejected"
    entry = Record(
        old.f, trial.reference, old.gnorm, trial.radius, trial.length, trial.predicted, trial.f, trial.ratio,
        outcome, new.f, new.gnorm, nit, objective.nfev, objective.njev, *extras,
    )  # fmt: skip
    return entry._replace(notes=dict(notes)) if notes else entry

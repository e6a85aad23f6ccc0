"""The state of a solve, and the decisions that a stop can take about it."""

from dataclasses import dataclass

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.core.status import Halt
from ntrlib.parts import LocalModel, Trial
from ntrlib.solver.options import Options

LARGEST_KEPT = 10**4  # variables; beyond this a rejected step is not worth its memory


@dataclass(frozen=True)
class Resume:
    """Go on from the same x with the same model, but with a fresh radius and this point's gradient."""

    remedy: str
    point: Point


@dataclass(frozen=True)
class StartAgain:
    """Go on from this point with a new model."""

    remedy: str
    point: Point
    counted: bool = True  # against the option `restarts`
    keeps_best: bool = False  # the point may be higher than the best so far


Decision = Halt | Resume | StartAgain


class Progress:
    """How far a solve has come. The loop runs from `point`, with `model` if there is one to keep."""

    def __init__(self, first: Point, objective: Objective, options: Options) -> None:
        self.first, self.objective, self.options = first, objective, options
        self.nit = self.ntrial = self.restarts = 0
        self.remedies: list[str] = []  # those that have acted, in order
        self.model: LocalModel | None = None
        self.rejected_step: Array | None = None  # the last one
        self.begin(first)

    def begin(self, start: Point) -> None:
        self.start = self.point = self.best = start
        self.rejections = self.idle = 0  # in a row
        self.least_gnorm, self.last_length = start.gnorm, 0.0
        self.trial: Trial | None = None  # the last one, until the model has learnt from it

    @property
    def may_restart(self) -> bool:
        return self.restarts < self.options.restarts

    def note(self, trial: Trial) -> None:
        self.ntrial, self.trial = self.ntrial + 1, trial
        if not trial.moved:
            self.rejections += 1
            self.rejected_step = trial.step if trial.step.size <= LARGEST_KEPT else None
            return
        point = self.point = trial.point
        self.nit, self.rejections, self.last_length = self.nit + 1, 0, trial.length
        f_stands_still = abs(trial.origin.f - point.f) <= self.objective.noise(point.f)
        self.idle = self.idle + 1 if f_stands_still and point.gnorm >= self.least_gnorm else 0
        self.least_gnorm = min(self.least_gnorm, point.gnorm)
        if (point.f, point.gnorm) < (self.best.f, self.best.gnorm):
            self.best = point

    def update_model(self) -> None:
        """Let the model learn from the last trial, as the loop would have done had it gone on."""
        if self.model and self.trial:
            trial, self.trial = self.trial, None
            self.model.update(trial)

    def drop_model(self) -> None:
        self.model = self.trial = None

    def follow(self, decision: Resume | StartAgain) -> None:
        self.remedies.append(decision.remedy)
        if isinstance(decision, Resume):
            self._resume(decision.point)
            return
        best = self.best if decision.keeps_best else decision.point
        self.begin(decision.point)
        self.drop_model()
        self.best, self.restarts = best, self.restarts + decision.counted

    def _resume(self, point: Point) -> None:
        self.update_model()
        if not point.gnorm < float("inf"):  # the old gradient must serve
            return
        if self.best is self.point:
            self.best = point
        self.point, self.least_gnorm = point, point.gnorm
        if self.model:
            self.model.revise(point)

"""The stop of `auto` under the user's gtol: a paper's stop, which may spend values on more than a paper prescribes."""

import numpy as np

from ntrlib.auto.stop import dead_end
from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.differences import StagedDifferences
from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Objective
from ntrlib.core.status import Halt, Status
from ntrlib.solver import causes, stopping
from ntrlib.solver.loop import Parts
from ntrlib.solver.options import Options
from ntrlib.solver.progress import Decision, Progress, Resume


def forward_differences_fail(progress: Progress) -> bool:
    """Whether a step has failed that was too short to fail by curvature."""
    trial, x = progress.trial, progress.point.x
    if trial is None:
        return False
    step_is_short = bool((abs(trial.step) <= stopping.SHORT * np.maximum(1.0, abs(x))).all())
    return step_is_short and stopping.mispredicted(trial)


class Watchful(stopping.Stop):
    """Begins with forward differences, ends early if f is unbounded, and measures the cause of a dead end."""

    def __init__(self, method: Parts, objective: Objective, x0: Array, options: Options) -> None:
        forward = options.forward and objective.forward and options.restarts > 0  # leaving them is a kind of restart
        objective.differences = self.differences = StagedDifferences(objective.differences, forward)
        if objective.jac is None:
            self.differences.find_small_variables(x0, objective.value(x0))
        self.longest_step = tol.FAR * (1 + norm(x0))
        super().__init__(method, objective, x0, options)

    def check(self) -> Decision | None:
        progress = self.progress
        if halt := self.falls_for_ever():
            return halt
        # Forward differences are too coarse to vouch for a small gradient.
        if self.differences.forward and (stopping.gradient_is_small(progress) or forward_differences_fail(progress)):
            return self.go_central()
        return super().check()

    def explain(self, halt: Halt, slopes: causes.Slopes) -> Halt:
        found = dead_end.explain(self.progress, self.differences.scale(self.progress.best.x), halt.message)
        return Halt(halt.status, found.message) if found.status in stopping.DEAD_ENDS else found

    def finish(self, halt: Halt) -> None:
        """A function that sets a model's parameters as it goes is left at the answer."""
        if halt.status is Status.CONVERGED:
            self.progress.objective.end_at(self.progress.best.x)

    def falls_for_ever(self) -> Halt | None:
        first, point = self.progress.first, self.progress.point
        if point.f < -abs(first.f) and self.progress.last_length > self.longest_step:
            return Halt(Status.DIVERGED, causes.unbounded(first, point, causes.grown(first, point)))
        return None

    def go_central(self) -> Resume:
        point, objective = self.progress.point, self.progress.objective
        self.differences.go_central()
        return Resume("go_central", objective.revised(point, self.differences.gradient(point.x, point.f)))

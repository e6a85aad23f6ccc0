"""Runs the loop until there is a reason to stop, and reports that reason truthfully."""

import math
import sys
from collections.abc import Callable
from contextlib import suppress
from traceback import walk_tb

import numpy as np

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective
from ntrlib.core.status import Halt, Restart, Status
from ntrlib.solver import causes
from ntrlib.solver.conventions import notifier
from ntrlib.solver.inverse import inverse
from ntrlib.solver.loop import Parts, iterate
from ntrlib.solver.options import Options
from ntrlib.solver.result import Result
from ntrlib.solver.stopping import Progress
from ntrlib.solver.trace import Trace, record


class _Solve:
    """One solve: the loop, entered as often as `progress` asks, and what is recorded of it."""

    def __init__(self, method: Parts, objective: Objective, x0: Array, options: Options) -> None:
        self.method, self.objective, self.options = method, objective, options
        objective.differences.forward = options.forward and objective.forward and options.restarts > 0
        if options.watchful and objective.jac is None and (f := objective.value(x0)) < math.inf:
            objective.differences.find_small_variables(x0, f)
        self.start = objective.point(x0)  # in full, whatever the budget: a result needs its gradient
        objective.maxfev = math.floor(options.maxfev) if options.maxfev < math.inf else math.inf
        rule = Progress
        if options.scale_free:
            from ntrlib.auto.stop.scale_free import ScaleFree

            rule = ScaleFree
        self.progress = rule(self.start or objective.unusable(x0), objective, options, method.model)
        self.trace, self.iterates = Trace(), [x0.copy()] if options.return_all else []

    def run(self, notify: Callable | None) -> Halt:
        progress = self.progress
        while self.start:
            try:
                outcome = self._descend(notify)
                outcome = progress.review(outcome) if isinstance(outcome, Halt) else outcome
            except (Halt, Restart) as raised:  # by the budget, or by a Hessian that is not finite
                outcome = raised
            if isinstance(outcome, Halt):
                return outcome
            progress.model, progress.trial = progress.model if outcome.keep_model else None, None
        return Halt(Status.NONFINITE_START)

    def _descend(self, notify: Callable | None) -> Halt | Restart:
        progress, objective, level = self.progress, self.objective, self.options.trace
        try:
            progress.model = progress.model or self.method.model.start(progress.point, objective)
            if outcome := progress.check():
                return outcome
            for trial, model in iterate(self.method, objective, progress.point, progress.model):
                progress.note(trial)
                if level:
                    self.trace.append(record(trial, model, objective, progress.nit, level))
                if self.iterates and trial.moved:
                    self.iterates.append(trial.point.x.copy())
                if notify and trial.moved:
                    notify(trial.point, progress.nit)
                if outcome := progress.check():
                    return outcome
                progress.trial = None
        except Halt as halt:
            return halt.with_traceback(None)
        return Halt(Status.RADIUS_COLLAPSED)

    def result(self, status: Status, message: str) -> Result:
        progress, objective, point = self.progress, self.objective, self.progress.best
        result = Result(
            x=point.x, fun=point.f, jac=point.g,
            success=status is Status.CONVERGED, status=status, message=message,
            nit=progress.nit, ntrial=progress.ntrial,
            nfev=objective.nfev, njev=objective.njev, nhev=objective.nhev,
        )  # fmt: skip
        if self.options.trace:
            result.trace = self.trace
        if self.options.return_all:
            result.allvecs = self.iterates
        return result

    def finish(self, callback: Callable | None) -> Result:
        halt = self.run(None if callback is None else notifier(callback, self.objective))
        message, hess_inv = halt.message, None
        if halt.status not in (Status.CONVERGED, Status.DIVERGED, Status.CALLBACK):
            message = f"{message} {causes.drift(self.progress.first, self.progress.best)}".strip()
        with suppress(Restart):  # a Hessian that is not finite has no inverse
            hess_inv = inverse(self.progress.model) if self.progress.model else None
        if halt.status is Status.CONVERGED and self.options.watchful:
            self.objective.end_at(self.progress.best.x)
        result = self.result(halt.status, message)
        if hess_inv is not None:
            result.hess_inv = hess_inv
        if self.options.disp:
            print(f"{result.message} f = {result.fun:.6g} after {result.nit} steps and {result.nfev} values.")
        return result


@np.errstate(all="ignore")  # the parts test for overflow where it matters; the user's code keeps its warnings
def drive(method: Parts, objective: Objective, x0: Array, options: Options, callback: Callable | None) -> Result:
    try:
        solve = _Solve(method, objective, x0, options)  # `salvage` looks for this name
        return solve.finish(callback)
    except RuntimeError as error:  # what Python makes of a StopIteration inside a generator
        if (stop := objective.stop) is None or error.__cause__ is not stop or "generator" not in str(error):
            raise
    raise stop  # the user's own, outside the handler so that it gains no context


def salvage(error: BaseException | None = None) -> Result:
    """The result so far of the solve that `error` ended: `x` is the accepted point with the lowest f.

    In a notebook or at the prompt, `salvage()` takes the last exception shown, such as that of a Ctrl-C.
    """
    error = getattr(sys, "last_value", None) if error is None else error
    for frame, _ in walk_tb(getattr(error, "__traceback__", None)):
        if frame.f_globals is globals() and isinstance(solve := frame.f_locals.get("solve"), _Solve):
            return solve.result(Status.INTERRUPTED, f"Interrupted by {type(error).__name__}.")
    raise ValueError(f"there is nothing to salvage: {error!r} did not interrupt a solve that had got past x0")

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
from ntrlib.solver.progress import Decision
from ntrlib.solver.result import Result
from ntrlib.solver.stopping import Stop
from ntrlib.solver.trace import Trace, record


def _choose_stop(options: Options) -> type[Stop]:
    """The one seam to the room of `auto`, whose stop any method may ask for by the options scale_free and forward."""
    if not options.watchful:
        return Stop
    from ntrlib.auto.stop import ScaleFree, Watchful

    return ScaleFree if options.scale_free else Watchful


class _Solve:
    """One solve: the loop, entered as often as the stop decides, and what is recorded of it."""

    def __init__(self, method: Parts, objective: Objective, x0: Array, options: Options) -> None:
        self.method, self.objective, self.options = method, objective, options
        self.stop = _choose_stop(options)(method, objective, x0, options)
        self.progress = self.stop.progress
        # The budget binds only from here on, since a result needs the gradient at the start.
        objective.maxfev = math.floor(options.maxfev) if options.maxfev < math.inf else math.inf
        self.trace, self.iterates = Trace(), [x0.copy()] if options.return_all else []

    def run(self, notify: Callable | None) -> Halt:
        if math.isnan(self.progress.first.gnorm):
            return Halt(Status.NONFINITE_START)
        while True:
            try:
                decision = self._descend(notify)
                if isinstance(decision, Halt):
                    decision = self.stop.review(decision)
                if isinstance(decision, Halt):
                    return decision
                self.progress.follow(decision)
            except Halt as out_of_budget:
                return out_of_budget
            except Restart:  # a Hessian that is not finite has been withdrawn
                self.progress.drop_model()

    def _descend(self, notify: Callable | None) -> Decision:
        """Run the loop until the stop has something to say, or no step can change x."""
        progress, objective, level = self.progress, self.objective, self.options.trace
        try:
            progress.model = progress.model or self.method.model.start(progress.point, objective)
            if decision := self.stop.check():
                return decision
            for trial, model in iterate(self.method, objective, progress.point, progress.model):
                progress.note(trial)
                if level:
                    self.trace.append(record(trial, model, objective, progress.nit, level))
                if self.iterates and trial.moved:
                    self.iterates.append(trial.point.x.copy())
                if notify and trial.moved:
                    notify(trial.point, progress.nit)
                if decision := self.stop.check():
                    return decision
                progress.trial = None
        except Halt as halt:
            return halt.with_traceback(None)
        return Halt(Status.RADIUS_COLLAPSED)

    def result(self, status: Status, message: str) -> Result:
        progress, objective, point = self.progress, self.objective, self.progress.best
        result = Result(
            x=point.x, fun=point.f, jac=point.g,
            success=status is Status.CONVERGED, status=status, message=message,
            nit=progress.nit, ntrial=progress.ntrial, remedies=tuple(progress.remedies),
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
        self.stop.finish(halt)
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

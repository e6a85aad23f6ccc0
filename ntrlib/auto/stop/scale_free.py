"""The stop that is free of the units of f: a trigger, a certificate, remedies in order, and a verdict."""

from ntrlib.auto.stop import dead_end, measuring, remedies, trigger
from ntrlib.auto.stop.state import State
from ntrlib.auto.stop.verdict import verdict
from ntrlib.auto.stop.watchful import Watchful
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective
from ntrlib.core.status import Halt, Status
from ntrlib.solver import stopping
from ntrlib.solver.loop import Parts
from ntrlib.solver.options import Options
from ntrlib.solver.progress import Decision
from ntrlib.solver.remedies import leave_saddle


class ScaleFree(Watchful):
    """The driver calls `check` after each trial. A `Halt` from it leaves the loop, and goes to `review`."""

    def __init__(self, method: Parts, objective: Objective, x0: Array, options: Options) -> None:
        super().__init__(method, objective, x0, options)
        self.progress = self.state = State(self.progress, self.differences, method.model)

    def check(self) -> Halt | None:
        """STALLED asks for a look. Under this stop it is never a result's status."""
        state, trial = self.state, self.state.trial
        if halt := self.falls_for_ever():
            return halt
        state.noise.forget_if_stale(state.point, state.least_size)
        if trigger.time_to_look(state):
            return Halt(Status.STALLED)
        if trial and trigger.failed_suspiciously(state, trial):
            state.measure_noise()
            if trigger.failure_needs_a_look(state, trial):
                return Halt(Status.STALLED)
        return stopping.by_last_step(state) or stopping.by_limits(state)

    def review(self, halt: Halt) -> Decision:
        state = self.state
        if halt.status is Status.CONVERGED:  # by the user's ftol, xtol or xrtol
            state.best = state.point
            state.update_model()
            return leave_saddle(state) or halt
        if halt.status not in stopping.DEAD_ENDS:  # a budget, the callback or an unbounded f
            return halt
        self.differences.go_central()
        state.update_model()
        return self._look()

    def _look(self) -> Decision:
        state = self.state

        # 1. Measure the curvature.
        certificate = measuring.certify(state)
        if certificate is None:
            state.headway.note_nothing()
            return remedies.fresh_radius(state) or dead_end.explain(state, state.scale(state.best).size)
        state.take(certificate)
        measuring.teach_model(state, certificate)

        # 2. Go on, if Newton's step has something to gain.
        if resume := remedies.use_curvature(state, certificate):
            state.idle = state.rejections = 0  # the model is another now
            return resume

        # 3. Start again, if x may be at no minimiser even so.
        for remedy in remedies.REMEDIES:
            if decision := remedy(state, certificate):
                return decision

        # 4. Say why the solve ends, unless the cause is a `jac` that differences can replace.
        halt = verdict(state, certificate)
        if halt.status is Status.CONVERGED:
            state.best = state.point  # the point that the certificate is for
        return remedies.do_without_jac(state, certificate, halt) or halt

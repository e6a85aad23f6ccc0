"""A run on which ‖g‖ never falls: the search for one, and how it is shown."""

from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ntrlib.checks.claims.runs import Run
from ntrlib.checks.convergence.contracts import Setting
from ntrlib.checks.convergence.forever import Stall
from ntrlib.checks.convergence.scripts import TRIALS, Script, perform, scripts
from ntrlib.checks.findings.explaining import figure, on_problem, trace_rows
from ntrlib.checks.findings.explanation import Explanation, Scene
from ntrlib.checks.proofs.smt import PATH, WORK, Undecided
from ntrlib.checks.proofs.symbols import World
from ntrlib.named import resolve
from ntrlib.solver.method import Method

STATEMENT = "liminf ‖g_k‖ = 0"
SHOWN = 6  # trials
CERTIFYING = 0.5  # the share of WORK for one script
COLLAPSE, STUCK, CYCLE = "the radius collapses", "the radius sticks", "the method cycles"
COLUMNS = "x", "f", "reference", "gnorm", "radius", "step", "ratio", "outcome", "model_norm"


@dataclass(frozen=True, repr=False)
class Endless(Explanation):
    """Why ‖g‖ never falls. `place` is one of the three ways to stall."""

    folds_picture = False

    @property
    def failure(self) -> str:
        return f"fails: {self.place}, and ‖g‖ = {figure(self.lhs)} at every iterate."


@dataclass(frozen=True, repr=False)
class Cycle:
    """A counterexample to the theorem. `kind` says how it stalls, and `parameters` are the builder's keywords."""

    kind: str
    parameters: dict[str, Any]
    script: Script
    explanation: Endless

    def run(self, method: Any) -> Run:
        """The first trials of the real loop, made again. `method` is what `converges` was given."""
        run = perform(self.script, resolve(method if isinstance(method, Method | str) else method(**self.parameters)))
        if run is None:
            raise ValueError("this method does not stall as the one that was refuted did")
        return run

    def __repr__(self) -> str:
        return repr(self.explanation)


def _kind(run: Run) -> tuple[str, str]:
    """How the run stalls, and a sentence on it."""
    t, late = run.trace, slice(len(run.trace) // 2, None)
    never_moves = (t.outcome[late] == "rejected").all()
    if (t.x[late] * t.x_next[late] < 0).sum() > 1:
        return CYCLE, "x hops across the minimum for ever, and the reference never comes down to f."
    keeps_its_size = len(t) == TRIALS and t.radius[late].min() >= t.radius[: late.start].min() / 2
    if never_moves and keeps_its_size:
        return STUCK, "Every trial is rejected, and the radius never gets small enough for a success."
    if never_moves and t.reference[-1] < t.f[-1]:
        return COLLAPSE, "The reference is below f, so every short step is rejected."
    return COLLAPSE, f"The steps add up to too little, and x stops near {figure(t.x_next[-1])}."


def _explained(script: Script, run: Run, parameters: dict[str, Any], settings: str) -> Cycle:
    (kind, sentence), trace = _kind(run), run.trace
    slope, trials = float(script.slope), np.arange(len(trace))
    shown = range(max(len(script.opening) - 2, 0), min(max(len(script.opening) - 2, 0) + SHOWN, len(trace)))
    lasting = "z3 has shown, on the rules' own code, that the run enters a set of such states which it cannot leave."
    explanation = Endless(
        inequality=STATEMENT,
        trial=len(trace) - 1,
        lhs=slope,
        rhs=0.0,
        place=kind,
        demand=f"{figure(slope)} ≤ 0",
        sides=(sentence, lasting),
        trace=trace_rows(trace, COLUMNS, shown, None),
        setting=f"{on_problem(run, settings)} Within the hypotheses, {script}.",
        repeat=".counterexample.run(method)",
        scene=Scene(run, trials, trace.gnorm, 0 * trace.gnorm, None),
    )
    return Cycle(kind, parameters, script, explanation)


def _lasts(world: World, method: Method, script: Script, setting: Setting) -> bool:
    """Whether z3 shows that the script never ends. `world` pays for the work.

    Each script has a z3 of its own: the terms left by earlier ones would slow it down, and no count would show that.
    """
    allowed = min(CERTIFYING * WORK * world.effort, world.work - world.reserve)
    with closing(World(world.effort, names_products=True)) as own:
        own.work, own.deadline = allowed, world.deadline
        try:
            return Stall(own, method, script, setting).lasts()
        except Undecided:
            return False
        finally:
            world.work -= allowed - own.work


def find_cycle(
    world: World, method: Method, setting: Setting, parameters: dict[str, Any], settings: str, most: int | None = None
) -> Cycle | None:
    """The first script that stalls the real loop, and that z3 shows never to end.

    `settings` puts the parameters in words. At most `most` scripts are tried.
    """
    for script in islice(scripts(method, setting), most):
        world.spend(10 * PATH)
        try:
            with np.errstate(all="ignore"):
                run = perform(script, method)
        except Exception:  # a rule that raises has not stalled
            continue
        if run and _lasts(world, method, script, setting):
            return _explained(script, run, parameters, settings)
    return None

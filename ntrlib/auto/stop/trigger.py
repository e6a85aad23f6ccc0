"""Is it time to look? A look costs about n gradients. These questions call no function and change nothing."""

import math

import numpy as np

from ntrlib.auto.stop import tolerances as tol
from ntrlib.auto.stop.state import State
from ntrlib.core.arrays import norm
from ntrlib.parts import Trial
from ntrlib.solver import stopping

MANY_REJECTIONS = 8  # in a row: the model has the scale of some variable wrong
STEPS_PER_VARIABLE, STEPS_AT_LEAST = 5, 25  # between looks without jac; a look costs about n / 4 gradients then


def time_to_look(state: State) -> bool:
    if state.point.gnorm == 0:  # no step can be taken
        return True
    if state.remedies[-1:] == ["do_without_jac"]:  # the gradient is still that of jac
        return True
    trial = state.trial
    if trial is None:
        return False
    if state.rejections == MANY_REJECTIONS or _differences_may_mislead(state, trial):
        return True
    return _model_sees_no_gain(state, trial)


def _differences_may_mislead(state: State, trial: Trial) -> bool:
    """Poor differences can make a solve crawl with no step failing. A look finds better steps for them."""
    if not (state.by_differences and trial.moved):
        return False
    crawling = state.differences.forward and _moves_less_than(tol.NEAR, state, trial)
    is_due = state.nit % (STEPS_PER_VARIABLE * state.point.x.size + STEPS_AT_LEAST) == 0
    return crawling or is_due


def _model_sees_no_gain(state: State, trial: Trial) -> bool:
    """The usual reason. The bound comes first, since it spares most steps the passes over x that `enough` takes."""
    x, f, _, gnorm = trial.origin
    bound = max(tol.NEGLIGIBLE * abs(f), trial.noise)
    may_be_at_zero = abs(f) <= tol.NEGLIGIBLE * abs(state.first.f)
    if may_be_at_zero:
        bound += 2 * max(tol.AT_ZERO * gnorm * (norm(x) + math.sqrt(x.size)), tol.VANISHED)
    return trial.predicted <= bound and trial.predicted <= state.scale(trial.origin).enough


def failed_suspiciously(state: State, trial: Trial) -> bool:
    """Whether a step has failed that was too slight to fail by curvature, so that f may be noisy."""
    if not stopping.mispredicted(trial):
        return False
    gain_was_slight = trial.predicted <= tol.SLIGHT * abs(trial.origin.f)
    return gain_was_slight or _moves_less_than(stopping.SHORT, state, trial)


def failure_needs_a_look(state: State, trial: Trial) -> bool:
    """After such a step: either noise hides the gain, or the differences are poor for this part of f."""
    noise_hides_gain = state.objective.noise(state.point.f) > 0.1 * trial.predicted
    lower_than_last_look = state.point.f < state.headway.least_f
    return noise_hides_gain or (state.by_differences and lower_than_last_look)


def _moves_less_than(share: float, state: State, trial: Trial) -> bool:
    return bool((abs(trial.step) <= share * np.maximum(abs(trial.origin.x), state.least_size)).all())

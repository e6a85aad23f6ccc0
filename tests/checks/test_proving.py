"""A false statement never comes out proved, and a true one never comes out refuted."""

import itertools
import math
import pickle
import statistics
from dataclasses import dataclass, field, replace

import numpy as np
import pytest

from ntrlib import METHODS, parts
from ntrlib.checks import ABOVE_F, IN_LEVEL_SET, NEVER_RISES, REFERENCE_CLAIMS, Claim, Inequality, prove
from ntrlib.methods.ye2018 import ye2018
from ntrlib.parts.recurrence import ReferenceRule

pytestmark = pytest.mark.proofs

PLAIN = METHODS["amini2014-standard"]


def using(reference, **changes):
    return replace(PLAIN, reference=reference, **changes)


def stating(function, **options):
    return Claim("Mine", "", lambda run: function(run.trace), **options)


@dataclass(frozen=True)
class Generated:
    """Yields `formula` of the values so far."""

    formula: object

    def track(self, start):
        values = [start.f]
        while True:
            values.append((yield self.formula(values)).point.f)


@dataclass(frozen=True)
class Median:
    memory: int

    def track(self, start):
        values = [start.f]
        while True:
            values.append((yield statistics.median(values[-self.memory :])).point.f)


@pytest.mark.parametrize(
    ("reference", "false"),
    [
        (parts.Monotone(), []),
        (parts.WindowMax(), []),
        (parts.ZhangHager(), []),
        (parts.GuMo(), []),
        (parts.Toint(), []),
        (METHODS["auto"].reference, []),
        (parts.WeightedMean(), [NEVER_RISES]),
        (parts.DaiZhang(), [NEVER_RISES]),
        (parts.Blend(), [NEVER_RISES]),
        (METHODS["mo2006-tables"].reference, [ABOVE_F, NEVER_RISES]),
    ],
    ids=lambda each: type(each).__name__,
)
def test_each_reference_is_proved_or_refuted(reference, false):
    verdicts = [prove(claim, using(reference)).verdict for claim in REFERENCE_CLAIMS]
    assert verdicts == ["refuted" if claim in false else "proved" for claim in REFERENCE_CLAIMS]


def test_the_counterexample_is_shortest_round_and_kept():
    proof = prove(NEVER_RISES, using(Median(4)))
    assert (proof.verdict, proof.steps) == ("refuted", 5)
    trace = proof.counterexample.trace
    assert trace.reference[-1] > trace.reference[-2] and all(f.is_integer() for f in trace.f)
    assert prove(NEVER_RISES, using(Median(4)), steps=4).verdict == "bounded"
    assert repr(pickle.loads(pickle.dumps(proof))) == repr(proof)


def test_a_plain_generator_is_never_proved_and_a_late_slip_is_found_if_within_reach():
    def slipping(step):
        return using(Generated(lambda f: f[-1] + (len(f) > step)))

    late = prove(NEVER_RISES, slipping(50))
    assert (late.verdict, late.steps) == ("bounded", 12) and "not a proof" in repr(late)
    assert prove(NEVER_RISES, slipping(9)).steps == 9


class Counting(ReferenceRule):
    def first(self, start):
        return start.f, 0

    def after(self, state, trial):
        return trial.point.f, state[1] + 1

    def value(self, state):
        return state[0] + (state[1] == 500)

    def invariant(self, state, f, f0):
        return state[0] == f, state[1] < 500


class OwnTrack(parts.GuMo):
    def track(self, start):
        return Generated(lambda f: f[-1] + (len(f) > 500)).track(start)


class OwnStep(parts.GuMo):
    def after(self, state, trial):
        return super().after(state, trial) + 1e-3


TICKS = itertools.count()


class GlobalState(parts.Monotone):
    def after(self, state, trial):
        return trial.point.f + (next(TICKS) > 10**6)


@dataclass(frozen=True)
class OwnState(parts.Monotone):
    seen: list = field(default_factory=list)

    def after(self, state, trial):
        self.seen.append(0)
        return trial.point.f + (len(self.seen) > 10**6)


class Typed(parts.Monotone):
    def after(self, state, trial):
        return trial.point.f + (isinstance(state, float) and state < -1e9)


class Dividing(parts.Monotone):
    def after(self, state, trial):
        return trial.point.f + 0 * (1 / trial.point.f)


class Vacuous(OwnStep):
    def invariant(self, state, f, f0):
        return (False,)


def swallowing(values):
    try:
        return values[-1] + math.exp(values[-1])
    except:  # noqa: E722
        return values[-1]


@pytest.mark.parametrize(
    ("reference", "verdict"),
    [
        (Counting(), "bounded"),
        (OwnTrack(), "bounded"),
        (OwnStep(), "refuted"),
        (Vacuous(), "refuted"),
        (GlobalState(), "bounded"),
        (OwnState(), "bounded"),
        (Typed(), "bounded"),
        (Dividing(), "unknown"),
        (Generated(swallowing), "unknown"),
        (Generated(lambda f: float(f[-1])), "unknown"),
        (Generated(lambda f: np.log(f[-1])), "unknown"),
        (Generated(lambda f: f[-1] if len(f) < 3 else 0.85 * f[-1] + (1 - 0.85) * f[-1]), "bounded"),
    ],
    ids=lambda each: type(each).__name__,
)
def test_a_rule_cannot_talk_its_way_to_a_proof(reference, verdict):
    assert prove(NEVER_RISES, using(reference), steps=4).verdict == verdict


@pytest.mark.parametrize("owner", [parts.GuMo, ReferenceRule])
def test_a_replaced_track_loses_the_proof(owner, monkeypatch):
    monkeypatch.setattr(owner, "track", lambda self, start: Generated(lambda f: f[-1] + len(f)).track(start))
    assert prove(NEVER_RISES, "ye2018").verdict == "refuted"


@pytest.mark.parametrize(
    ("function", "verdict"),
    [
        (lambda t: Inequality(t.f + (np.arange(len(t)) == 500), t.reference), "bounded"),
        (lambda t: Inequality(t.f + (len(t) > 500), t.reference), "bounded"),
        (lambda t: Inequality(t.f + (len(t) > 2), t.reference), "refuted"),
        (lambda t: Inequality(np.cumsum(t.outcome == "accepted"), 500), "bounded"),
        (lambda t: Inequality((t.outcome == "accepted").sum(), 500), "bounded"),
        (lambda t: Inequality(t.f.max(), t.f.min()), "refuted"),
        (lambda t: Inequality(t.f[-1], t.f[0]), "bounded"),
        (lambda t: Inequality(t.reference[500:], t.f[500:]), "unknown"),
        (lambda t: Inequality(t.reference[2:], t.f[2:]), "refuted"),
        (lambda t: Inequality(t.f[0], t.f), "refuted"),
        (lambda t: Inequality(1, 0, premise=t.f > t.reference), "unknown"),
        (lambda t: [], "unknown"),
        (lambda t: Inequality(0 / t.f, 1), "unknown"),
        (lambda t: Inequality(t.predicted, 1e9 * t.gnorm), "unknown"),
        (lambda t: Inequality(t.model_norm, 1), "unknown"),
        (lambda t: Inequality(t.ratio, 0.25, premise=t.outcome == "rejected"), "proved"),
        (lambda t: Inequality(np.diff(t.reference), 0), "proved"),
    ],
)
def test_a_claim_is_proved_only_if_it_treats_every_k_alike(function, verdict):
    assert prove(stating(function), "ye2018", steps=4).verdict == verdict


def test_a_retry_can_be_the_counterexample():
    falls = stating(lambda t: Inequality(t.f[1:] + 0.05 * t.predicted[:-1], t.f[:-1]))
    assert prove(falls, PLAIN).counterexample.trace[0].outcome == "rejected"


class Reckless(parts.Shrink):
    def recover(self, trial, model, objective):
        return objective.point(trial.origin.x + trial.step)


@pytest.mark.parametrize("recovery", [parts.FixedStep(), parts.Backtrack(), parts.Shrink(True), Reckless()], ids=repr)
def test_a_recovery_is_held_to_what_it_guarantees(recovery):
    method = using(parts.GuMo(), recovery=recovery)
    assert prove(IN_LEVEL_SET, method).verdict == ("unknown" if isinstance(recovery, Reckless) else "proved")
    stays = stating(lambda t: Inequality(t.reference[:-1], t.reference[1:], t.outcome[:-1] != "accepted"))
    assert prove(stays, method).verdict == ("unknown" if isinstance(recovery, Reckless) else "refuted")


def test_a_rule_that_needs_the_model_is_unknown():
    assert prove(stating(lambda t: Inequality(t.radius, 1e50)), "cui2014").verdict == "unknown"


def test_ranges_pass_through_the_real_validation():
    proof = prove(NEVER_RISES, ye2018, {"eta": "(-1, 2)"})
    assert proof.verdict == "proved" and "eta in (-1, 2), where the method admits them" in proof.covers
    with pytest.raises(ValueError, match="eta must lie in"):
        prove(NEVER_RISES, ye2018, {"eta": "(1, 2)"})
    with pytest.raises(ValueError, match="pass a function"):
        prove(NEVER_RISES, "ye2018", {"eta": "(0, 1)"})


@dataclass(frozen=True)
class ByGradient(parts.RadiusRule):
    """Δ = μ‖g‖, except that the first radius takes ‖g‖ to be `stale` times what it is."""

    stale: float

    def first(self, start):
        return 1.0, self.stale * start.gnorm

    def after(self, state, trial):
        parts.note(mu=state[0])
        return state[0] * (2 if trial.accepted else 0.25), trial.point.gnorm

    def value(self, state):
        return state[0] * state[1]


@pytest.mark.parametrize(("stale", "verdict"), [(1.0, "proved"), (0.5, "refuted")])
def test_a_radius_rule_may_keep_the_gradients_norm_and_note_a_quantity(stale, verdict):
    cut = stating(lambda t: [Inequality(t.radius[1:], t.radius[:-1] / 4, t.outcome[:-1] == "rejected")])
    assert prove(cut, replace(PLAIN, radius=ByGradient(stale))).verdict == verdict


def test_a_misspelt_outcome_is_named():
    proof = prove(stating(lambda t: [Inequality(t.f_next, t.f, t.outcome == "reject")]), PLAIN)
    assert proof.verdict == "unknown" and "'rejected'" in proof.reason

"""Ways in which the symbols can misread Python, or rounding can pass for a counterexample."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pytest

from ntrlib import METHODS, Method, parts
from ntrlib.checks import ABOVE_F, IN_LEVEL_SET, NEVER_RISES, Claim, Inequality, along, check, prove
from ntrlib.checks.proofs import obligation
from ntrlib.methods.ye2018 import ye2018

pytestmark = pytest.mark.proofs


def using(reference=parts.Monotone(), radius=parts.Classical(), null_step=False):  # noqa: B008
    return Method(reference, parts.BFGS(), parts.Dogleg(), radius, parts.Shrink(null_step))


def stating(function):
    return Claim("Mine", "", function)


class Blending(parts.ReferenceRule):
    """A subclass says where `eta` and `memory` are kept."""

    __slots__ = ()

    def first(self, start):
        return (start.f,)

    def after(self, window, trial):
        return (*window, trial.point.f)[-self.memory - 1 :]

    def value(self, window):
        return self.eta * max(window) + (1 - self.eta) * window[-1]


class Mix(Blending):
    eta = 0.2

    def __init__(self, memory):
        self.memory = memory


def sets_a_class_attribute(eta=0.2, memory=2):
    Mix.eta = eta
    return using(Mix(memory))


def sets_it_by_branch(eta=0.2):
    Mix.eta = 0.9 if 0.123 < eta < 0.124 else 0.1
    return using(Mix(2))


def asks_for_a_type(eta="off"):
    return using(parts.GuMo(eta) if isinstance(eta, float) else parts.Monotone())


def calls_type(eta="off"):
    return using(parts.GuMo(eta) if type(eta) is float else parts.Monotone())


def calls_type_in_a_corner(eta):
    return using(parts.GuMo(0.9 if type(eta) is float and 0.123 < eta < 0.124 else 0.1))


def goes_through_text(eta):
    return using(parts.GuMo(float(f"{eta:.1f}") if 0.7 < eta < 0.71 else 0.1))


@stating
def lower_half(run):
    top = along(run, parts.WindowMax(run.method.reference.memory))
    yield Inequality(run.trace.reference, (top + run.trace.f) / 2)


@stating
def halves(run):
    t = run.trace
    yield Inequality(t.reference[1:] - t.f[1:], (t.reference[:-1] - t.f[1:]) / 2, t.outcome[:-1] == "accepted")


class Counting(parts.ReferenceRule):
    class State(NamedTuple):
        R: float
        slow: int  # a number on one path, and a bool on the other

    def first(self, start):
        return self.State(start.f, 0)

    def after(self, state, trial):
        return self.State(trial.point.f, state.slow + 1 if trial.origin.f - trial.point.f < 10 else False)

    def value(self, state):
        return state.R

    def invariant(self, state, f, f0):
        return (state.slow >= 0,)


@stating
def always_slow(run):
    yield Inequality(1, along(run, run.method.reference, "slow")[1:], run.trace.outcome[:-1] == "accepted")


class Smooth(parts.RadiusRule):
    def first(self, start):
        return 1.0

    def after(self, radius, trial):
        return radius * min(2, (1 + trial.ratio) / 2)


class SmoothGenerator:
    def radii(self, model):
        trial = yield 1.0
        while True:
            trial = yield trial.radius * min(2, (1e6 + trial.ratio) / 1e6)


positive = stating(lambda run: Inequality(0, run.trace.radius))
ETAS = {"eta": "[0, 1)"}
FALSE = {
    "a builder that sets a class attribute": (lower_half, sets_a_class_attribute, ETAS | {"memory": (0, 2)}),
    "a builder that tests a type": (halves, asks_for_a_type, ETAS),
    "a field of two types": (always_slow, using(Counting()), None),
    "a radius that turns negative": (positive, using(radius=Smooth()), None),
}


@pytest.mark.parametrize("name", FALSE)
def test_the_second_opinion_alone_stops_a_false_proof(name, monkeypatch):
    """Here the symbolic layer proves anything, and finds no counterexample."""
    monkeypatch.setattr(obligation, "induct", lambda statement, guessing: None)
    monkeypatch.setattr(obligation.Obligation, "search", lambda self, trials, work: None)
    proof = prove(*FALSE[name])
    assert proof.verdict == "unknown" and "the real loop disagrees" in proof.reason
    assert prove(NEVER_RISES, ye2018, ETAS).verdict == "proved"


@pytest.fixture
def no_second_opinion(monkeypatch):
    monkeypatch.setattr("ntrlib.checks.proofs.inquiry.Inquiry._second_opinion", lambda *arguments: None)


@pytest.mark.parametrize(
    ("call", "verdict", "reason"),
    [
        *((call, "refuted", "") for call in list(FALSE.values())[:3]),
        (FALSE["a radius that turns negative"], "unknown", "a radius that is zero or negative"),
        ((positive, using(radius=SmoothGenerator()), None), "unknown", "a radius that is zero or negative"),
        ((lower_half, sets_it_by_branch, ETAS), "refuted", ""),
        ((halves, calls_type_in_a_corner, ETAS), "unknown", "calls `type`"),
        ((halves, goes_through_text, ETAS), "unknown", "does not do on floats what it does on symbols"),
    ],
)
def test_the_symbols_alone_make_no_false_proof(call, verdict, reason, no_second_opinion):
    proof = prove(*call)
    assert proof.verdict == verdict and reason in proof.reason


def test_what_the_second_opinion_finds_becomes_a_counterexample_that_repeats():
    proof = prove(halves, calls_type, ETAS)
    assert proof.verdict == "refuted" and proof.counterexample.parameters["eta"] > 0.5
    assert check(halves, [proof.counterexample.run(calls_type)]).verdict == "fails"


def is_array(column):
    return isinstance(column, np.ndarray)


class ComparesPoints(parts.Monotone):
    def after(self, state, trial):
        return trial.point.f + (trial.point == trial.origin)


def test_other_code_that_can_tell_symbols_from_floats_is_not_proved(no_second_opinion):
    by_helper = stating(lambda run: Inequality(run.trace.f + is_array(run.trace.f), run.trace.reference))
    assert prove(by_helper, using()).verdict == "refuted"
    assert prove(NEVER_RISES, using(ComparesPoints(), null_step=True)).verdict == "unknown"


def test_bounded_gets_a_second_opinion_too():
    class Typed:
        def track(self, start):
            f = start.f
            while True:
                f = (yield f - isinstance(f, float)).point.f

    proof = prove(ABOVE_F, using(Typed()), steps=3)
    assert proof.verdict == "unknown" and "the real loop disagrees" in proof.reason


def mean(formula):
    class Mean(parts.ReferenceRule):
        def first(self, start):
            return start.f

        def after(self, R, trial):
            return formula(R, trial.point.f)

    return using(Mean(), null_step=True)


ETA, THIRD = 0.1**0.5, 1 / math.pi
WEIGHTS = tuple(w / (1 + math.e + math.e**2) for w in (1, math.e, math.e**2))
gap = stating(lambda run: Inequality(0, run.trace.reference - run.trace.f))
never_below = stating(lambda run: Inequality(run.trace.reference < run.trace.f, 0))


@pytest.mark.parametrize(
    "formula",
    [
        lambda R, f: ETA * R + (1 - ETA) * f,
        lambda R, f: (1 - THIRD) * f + THIRD * R,
        lambda R, f: math.sqrt(0.3) * R + (1 - math.sqrt(0.3)) * f,
        lambda R, f: (1 - 0.99999) * f + 0.99999 * R,
        lambda R, f: (1 - 2 * THIRD) * R + THIRD * f + THIRD * R,
        lambda R, f: WEIGHTS[0] * R + WEIGHTS[1] * f + WEIGHTS[2] * R,
        lambda R, f: (ETA * R + f) / (ETA + 1),
    ],
)
def test_weights_that_sum_to_one_do_so_exactly(formula):
    assert [prove(claim, mean(formula)).verdict for claim in (gap, NEVER_RISES)] == ["proved", "proved"]


@pytest.mark.parametrize("claim", [gap, never_below, NEVER_RISES])
@pytest.mark.parametrize("scale", [1.7, 3.3, math.pi])
def test_rounding_that_is_not_undone_refutes_nothing(claim, scale):
    formula = lambda R, f: (scale * ETA * R + scale * (1 - ETA) * f) / scale  # noqa: E731
    assert prove(claim, mean(formula), steps=2, effort=0.2).verdict != "refuted"


def test_a_small_fault_is_no_rounding():
    assert prove(gap, mean(lambda R, f: ETA * R + (1 - ETA - 1e-6) * f)).verdict == "refuted"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (
            (NEVER_RISES, using(METHODS["auto"].reference)),
            ["Δ > 0", "no Hessian", "pred > 0", "‖g‖ > 0", "finite", "noise", "restarts", "z3"],
        ),
        ((ABOVE_F, "mo2006"), ["a search ends below the reference"]),
        ((positive, "quasi-newton"), ["Δ > 0", "0 < ‖d‖ ≤ Δ"]),
        ((gap, mean(lambda R, f: ETA * R + (1 - ETA) * f)), [f"the weight {1 - ETA!r} makes"]),
    ],
)
def test_a_proof_lists_what_it_assumes(call, words):
    proof = prove(*call)
    assert proof.verdict == "proved" and [each for each in words if each not in proof.trusts] == []


def test_a_radius_that_is_shown_to_be_positive_is_not_trusted_to_be():
    proof = prove(positive, ye2018, {"c1": "(0, 1)"})
    assert proof.verdict == "proved" and "Δ > 0" not in proof.trusts


@dataclass(frozen=True, slots=True)
class Blend(Blending):
    """It has slots, and states no invariant."""

    eta: float = 0.15
    memory: int = 10


def blend(**parameters):
    return using(Blend(**parameters))


def average(eta=0.85):
    return using(parts.ZhangHager(eta))


@stating
def within_window(run):
    yield Inequality(run.trace.f, run.trace.reference)
    yield Inequality(run.trace.reference, along(run, parts.WindowMax(run.method.reference.memory)))


@stating
def bounded_weight(run):
    yield Inequality(along(run, run.method.reference, "Q"), 1 / (1 - run.method.reference.eta))


@stating
def divides(run):
    t = run.trace
    gap = t.reference - t.f
    yield Inequality((t.reference - t.f_next) / gap, 1, premise=(gap > 0) & (t.f_next >= t.f))
    yield Inequality(0, np.sqrt(t.f - t.f_next), premise=t.f_next < t.f)
    yield Inequality(0, np.where(gap != 0, 1 / gap, 0))


@stating
def contracts(run):
    R, f = run.trace.reference, run.trace.f
    yield Inequality((R[1:] - f[1:]) / (R[:-1] - f[1:]), run.method.reference.eta, premise=R[:-1] > f[1:])


@stating
def follows_a_symbol(run):
    yield Inequality(run.trace.reference, along(run, parts.GuMo(run.method.reference.eta)))


@pytest.mark.parametrize(
    "call",
    [
        (divides, ye2018, ETAS),
        (contracts, ye2018, ETAS),
        (follows_a_symbol, ye2018, ETAS),
        (bounded_weight, average, None),
        (bounded_weight, average, ETAS),
        (within_window, blend, None),
        (within_window, blend, {"eta": "[0, 1]"}),
        (IN_LEVEL_SET, blend, {"eta": "[0, 1]"}),
        (ABOVE_F, blend, {"eta": "[0, 1]", "memory": [1, 10]}),
    ],
)
def test_true_claims_that_need_care_are_proved(call):
    proof = prove(*call)
    assert proof.verdict == "proved", proof


def test_a_premise_that_does_not_make_a_division_safe_is_no_excuse():
    unsafe = stating(lambda run: Inequality(0 / (run.trace.reference - run.trace.f), 1, run.trace.f > 0))
    assert "a division by zero" in prove(unsafe, "ye2018", steps=2).reason


def test_all_of_a_generator_is_pure_on_every_python():
    class Two(parts.WindowMax):
        def invariant(self, state, f, f0):
            return state[-1] == f, all(v <= f0 for v in state), not any(v is None for v in tuple(v for v in state))

    assert prove(NEVER_RISES, using(Two(1))).verdict == "proved"


def test_a_refutation_names_the_value_that_fails():
    proof = prove(NEVER_RISES, lambda memory: using(parts.WeightedMean(memory)), {"memory": (1, 6)})
    assert (proof.verdict, proof.covers) == ("refuted", "memory = 3") and "memory = 3" in repr(proof)


def test_whole_ends_for_a_real_parameter_cannot_be_missed():
    with pytest.warns(UserWarning, match=r'eta takes only the integers from 0 to 1.*write "\[0, 1\]"'):
        proof = prove(halves, ye2018, {"eta": (0, 1)})
    assert proof.verdict == "proved" and "only the integers" in repr(proof).splitlines()[0]
    assert prove(ABOVE_F, blend, {"memory": (0, 1)}).remarks == ()


def test_a_step_is_trusted_to_fit_only_while_it_is_the_librarys(monkeypatch):
    fits = stating(lambda run: Inequality(run.trace.step_norm, run.trace.radius))
    assert prove(fits, using()).verdict == "proved"
    monkeypatch.setattr(parts.Dogleg, "solve", lambda self, model, radius: (-2 * radius * model.point.g, 1.0))
    assert prove(fits, using()).verdict == "unknown"

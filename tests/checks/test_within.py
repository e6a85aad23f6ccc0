"""Proofs that read the model, the step and the function."""

import math
from dataclasses import replace

import pytest

from ntrlib import METHODS, parts
from ntrlib.checks import Claim, Hypotheses, Inequality, prove
from ntrlib.checks.measures import cauchy_bound, cauchy_share, lengths, predicted, rowdot
from ntrlib.checks.proofs import modelled

CAUCHY = replace(METHODS["amini2014-standard"], step=parts.Cauchy())
BOUNDED = Hypotheses("[-10, 10]")
ANY_STEP, CONIC = replace(BOUNDED, cauchy=0.25), replace(BOUNDED, horizon=10.0)


def error(run):
    return abs(run.trace.f - run.trace.f_trial - predicted(run))


def share_of_cauchy(share):
    return lambda run: Inequality(share * cauchy_bound(run), predicted(run))


def error_within(share):
    def check(run):
        t = run.trace
        return Inequality(
            error(run), share * (run.problem.lipschitz + t.model_norm) * t.step_norm**2 + 1e-14 * abs(t.f)
        )

    return check


def downhill(run):
    return Inequality(rowdot(run.trace.g, run.trace.step), 0)


def clear_of_the_horizon(run):
    return Inequality(lengths(run.trace.horizon) * run.trace.radius, 1)


def test_a_true_lemma_is_proved_and_a_slightly_false_one_is_not_by_the_symbols_alone(monkeypatch):
    monkeypatch.setattr(modelled, "violations", lambda claim, run: ({}, True))
    cases = [
        (share_of_cauchy(0.5), BOUNDED, True),
        (share_of_cauchy(0.501), BOUNDED, False),
        (share_of_cauchy(0.375), CONIC, True),
        (share_of_cauchy(0.376), CONIC, False),
        (share_of_cauchy(0.25), ANY_STEP, False),  # a proof covers every share, whatever the number
        (lambda run: Inequality(cauchy_share(run) * cauchy_bound(run), predicted(run)), ANY_STEP, True),
        (error_within(0.5), ANY_STEP, True),
        (error_within(0.499), ANY_STEP, False),
        (error_within(0.5), replace(CONIC, cauchy=0.25), False),
        (downhill, replace(ANY_STEP, eigenvalues="(0, 10]"), True),
        (downhill, ANY_STEP, False),  # negative curvature can pay for a step uphill
        (clear_of_the_horizon, CONIC, True),
        (clear_of_the_horizon, Hypotheses("(0, 10]", 0.25, horizon=10.0, sigma=math.inf), False),
    ]
    found = [prove(Claim("", "", check), CAUCHY, within=within).verdict for check, within, _ in cases]
    assert found == ["proved" if is_true else "unknown" for *_, is_true in cases]


def test_the_second_opinion_alone_stops_a_false_proof(monkeypatch):
    monkeypatch.setattr(modelled, "induct", lambda statement, guessing: None)
    assert "the real loop disagrees" in prove(Claim("", "", share_of_cauchy(0.6)), CAUCHY, within=BOUNDED).reason


def test_a_proof_says_what_it_covers_and_a_step_that_it_cannot_read_is_named():
    claim = Claim("", "", share_of_cauchy(0.25))
    assert "any α with ‖α‖Δ < 1, and the Cauchy step" in prove(claim, CAUCHY, within=CONIC).covers
    assert "only Cauchy" in prove(claim, "amini2014", within=BOUNDED).reason
    with pytest.raises(ValueError, match="within must be"):
        prove(claim, CAUCHY, within="[0, 1]")


def test_vectors_of_two_trials_are_not_combined():
    def check(run):
        return Inequality(rowdot(run.trace.g[1:], run.trace.step[:-1]), math.inf)

    assert "only the vectors of one trial" in prove(Claim("", "", check), CAUCHY, within=ANY_STEP).reason


@pytest.mark.parametrize("within", [Hypotheses(), Hypotheses(cauchy=0.25)], ids=["own step", "any step"])
def test_a_model_that_stays_the_methods_own_may_be_conic(within, monkeypatch):
    monkeypatch.setattr(modelled, "violations", lambda claim, run: ({}, True))
    for check, verdict in (error_within(0.5), "unknown"), (clear_of_the_horizon, "proved"):
        assert prove(Claim("", "", check), "simple-conic", within=within).verdict == verdict


@pytest.mark.parametrize("side", [lambda t: t.step, lambda t: abs(t.step), lambda t: 1 + t.g, lambda t: t.g * t.g])
def test_the_entries_of_a_vector_are_unknown(side):
    assert (
        prove(Claim("", "", lambda run: Inequality(side(run.trace), 0)), CAUCHY, within=ANY_STEP).verdict == "unknown"
    )

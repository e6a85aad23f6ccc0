"""The papers' algebra on references and radii."""

from dataclasses import replace

import numpy as np
import pytest

from ntrlib.checks import ABOVE_F, IN_LEVEL_SET, NEVER_RISES, Claim, Inequality, along, check, prove, random_runs
from ntrlib.methods.amini2014 import STANDARD, amini2014
from ntrlib.methods.cui2014 import cui2014
from ntrlib.methods.mo2006 import mo2006
from ntrlib.methods.ye2018 import ye2018
from ntrlib.parts import WindowMax, ZhangHager

pytestmark = pytest.mark.proofs


def claim(function):
    return Claim(function.__name__, "", function)


@claim
def between(run):
    f, D = run.trace.f, run.trace.reference
    yield Inequality(f[1:], D[1:])
    yield Inequality(D[1:], D[:-1])


@claim
def eq_17(run):
    t = run.trace
    yield Inequality(t.f_next, t.reference - run.method.accept * t.predicted, premise=t.outcome == "accepted")


def falls_by(run, share):
    t, D = run.trace, run.trace.reference
    yield Inequality(D[1:], (D - share * run.method.accept * t.predicted)[:-1], premise=t.outcome[:-1] == "accepted")


@claim
def eq_18(run):
    yield from falls_by(run, 1)


@claim
def eq_33(run):
    yield from falls_by(run, 1 - run.method.reference.eta)


@claim
def radius_kept(run):
    Δ, success = run.trace.radius, run.trace.outcome == "accepted"
    yield Inequality(Δ[:-1], Δ[1:], premise=success[:-1])


@claim
def radius_cut(run):
    t = run.trace
    yield Inequality(t.radius[1:], run.method.radius.shrink * t.radius[:-1], premise=t.outcome[:-1] != "accepted")


def f_max(run):
    return along(run, WindowMax(run.method.reference.memory))


def resets(run):
    return along(run, run.method.reference, "since_reset") == 0


@claim
def within_window(run):
    yield Inequality(run.trace.f, run.trace.reference)
    yield Inequality(run.trace.reference, f_max(run))


@claim
def window_falls(run):
    yield Inequality(f_max(run)[1:], f_max(run)[:-1])


@claim
def eq_3_7(run):
    f_r = run.trace.reference
    yield Inequality(f_r[1:], f_r[:-1], premise=~resets(run)[1:])


@claim
def eq_3_16(run):
    yield Inequality(run.trace.reference, f_max(run), premise=resets(run))


@claim
def old_reference_follows(run):
    """The finite form of (3.6): after a fall in f, an old f^r is at most f^max."""
    t, old = run.trace, along(run, run.method.reference, "since_reset") > run.method.reference.age
    yield Inequality(t.reference[1:], f_max(run)[1:], premise=old[1:] & (t.f[1:] < t.f[:-1]))


@claim
def below_last_values(run):
    yield Inequality(run.trace.reference, along(run, WindowMax(run.method.reference.memory - 1)))


@claim
def lemma_9(run):
    """Cui's (28), with pred for its bound. A running sum can only be searched."""
    t = run.trace
    gain = run.method.accept * t.predicted * (t.outcome == "accepted")
    yield Inequality(t.f_next, t.f[0] - (np.cumsum(gain) - gain) / run.method.reference.memory - gain)


YE = {"eta": "[0, 1)", "mu": "(0, 1)"}
RADII = {"delta0": "(0, inf)", "c1": "(0, 1)", "c2": "(1, inf)"}
MO = {"omega": [1, 10], "gamma": "[1, inf)", "c0": "(0, 1)"}
AMINI = {"eta0": "[0, 1]", "mu": "(0, 1)", "memory": [0, 5]}
CASES = [
    (between, ye2018, YE, "proved"),
    (IN_LEVEL_SET, ye2018, YE, "proved"),
    (eq_17, ye2018, YE, "proved"),
    (eq_18, ye2018, {"eta": "(0, 1)"}, "refuted"),
    (eq_33, ye2018, YE, "proved"),
    (radius_kept, ye2018, RADII, "refuted"),
    (radius_kept, ye2018, RADII | {"success": ["max", "radius"]}, "proved"),
    (radius_cut, ye2018, RADII, "proved"),
    (radius_cut, mo2006, {"c3": "(0, 1)", "theta": "(0.5, 1)", "sigma": "(0, 1)", "omega": [1]}, "proved"),
    (ABOVE_F, mo2006, MO, "proved"),
    (IN_LEVEL_SET, mo2006, MO, "proved"),
    (eq_3_7, mo2006, MO, "proved"),
    (eq_3_16, mo2006, MO, "proved"),
    (old_reference_follows, mo2006, {"omega": [0], "v": [2]}, "refuted"),
    (old_reference_follows, mo2006, {"omega": [1, 3], "v": [2]}, "proved"),
    (ABOVE_F, cui2014, {"m": (1, 4), "eta0": "(0, 1)", "eta1": "(0, 1)"}, "proved"),
    (IN_LEVEL_SET, cui2014, {"m": (1, 4)}, "proved"),
    (below_last_values, cui2014, {"m": (1, 4)}, "proved"),
    (within_window, amini2014, AMINI | {"schedule": ["averaged", "gradient"]}, "proved"),
    (window_falls, amini2014, AMINI, "proved"),
    (NEVER_RISES, lambda eta: replace(STANDARD, reference=ZhangHager(eta)), {"eta": "[0, 1]"}, "proved"),
]


@pytest.mark.parametrize(("statement", "build", "ranges", "verdict"), CASES, ids=lambda x: getattr(x, "name", ""))
def test_a_lemma_gets_its_verdict(statement, build, ranges, verdict):
    proof = prove(statement, build, ranges)
    assert proof.verdict == verdict, proof


def test_a_running_sum_is_only_bounded():
    assert prove(lemma_9, "cui2014", steps=3).verdict == "bounded"


@pytest.mark.parametrize(("statement", "method"), [(eq_3_16, "mo2006"), (within_window, "amini2014")])
def test_the_same_claim_holds_on_real_runs(statement, method):
    assert check(statement, random_runs(method, 3)).verdict == "holds"


@pytest.mark.parametrize("method", ["ye2018", "mo2006", "cui2014"])
def test_following_a_methods_own_reference_gives_its_column(method):
    for run in random_runs(method, 3):
        assert np.array_equal(along(run, run.method.reference), run.trace.reference)

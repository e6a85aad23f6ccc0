"""The three adversaries of a hunt. The searches that take long have the marker `attack`."""

import json
import pickle
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
import pytest

from ntrlib import METHODS, checks
from ntrlib.checks import Case, Claim, Hypotheses, Inequality, check, hunt
from ntrlib.checks.attacks import values
from ntrlib.checks.attacks.cases import SMOOTH, interpolated
from ntrlib.checks.claims.claim import NEVER_RISES
from ntrlib.methods.mo2006 import mo2006
from ntrlib.methods.ye2018 import ye2018
from ntrlib.problems.problem import bowl
from tests.checks import theorems
from tests.checks.rules import RISING, SOUND

YE_MAX = partial(ye2018, success="max")
STALLS = {
    "Ye, short steps": (theorems.YE_THEOREM, ye2018, theorems.YE_RANGES, theorems.YE_ANY_STEP),
    "Ye, scaled Newton": (theorems.YE_THEOREM, ye2018, theorems.YE_RANGES, theorems.DEFINITE),
    "Ye, scaled Newton with max": (theorems.YE_THEOREM, YE_MAX, theorems.YE_RANGES, theorems.DEFINITE),
    "Mo": (theorems.MO_THEOREM, mo2006, theorems.MO_RANGES, theorems.DEFINITE),
}
STORED = json.loads((Path(__file__).parent / "stalls.json").read_text("utf-8"))  # found by hunts, and kept for ever


def never_rises(rule, method, **settings):
    method = replace(METHODS[method], reference=rule)
    return hunt(NEVER_RISES, method, **settings), method


def test_a_rule_that_rises_late_is_refuted_by_a_run_on_a_real_function():
    found, method = never_rises(RISING["eight rises"], "ye2018", runs=40)
    assert found.verdict == "fails" and found.case.problem.knots
    assert (np.diff(checks.run(method, found.case.problem, gtol=0, maxiter=12).trace.reference) > 0).any()
    assert check(NEVER_RISES, [Case.from_json(found.case.to_json()).run(method)]).verdict == "fails"
    assert pickle.loads(pickle.dumps(found.case)).to_json() == found.case.to_json()


def test_a_caller_who_names_problems_gets_them():
    found, _ = never_rises(RISING["eight rises"], "ye2018", runs=20, problems=["beale"])
    assert found.verdict == "holds" and found.case.problem.name == "beale"


def test_cancellation_is_no_counterexample():
    assert never_rises(SOUND["rounded"], "amini2014", runs=20)[0].verdict == "holds"


@pytest.mark.attack
@pytest.mark.parametrize("method", ["auto", "ye2018", "mo2006", "cui2014", "amini2014", "simple-conic"])
@pytest.mark.parametrize(("seed", "name"), list(enumerate(RISING | SOUND)))
def test_the_defaults_refute_each_rule_that_can_rise_and_no_other(method, seed, name):
    assert never_rises((RISING | SOUND)[name], method, seed=seed)[0].verdict == ("holds" if name in SOUND else "fails")


@pytest.mark.parametrize("name", METHODS)
def test_the_finished_function_gives_the_run_that_drew_it(name):
    rng = Random(0)
    for slope in 1.0, 1e-6:
        drawn, _ = values.perform(values.draw(rng, slope, 8), METHODS[name], None, 8)
        again = Case(drawn.problem, {}, 8).run(name)
        assert [record[:11] for record in again.trace] == [record[:11] for record in drawn.trace] != []


@pytest.mark.parametrize("problem", [interpolated([(0, 3, -1), (0.5, -2, 4), (2, 1, -0.1)], None), *SMOOTH])
def test_a_function_has_the_derivatives_and_constants_that_it_states(problem):
    for x in np.random.default_rng(0).uniform(-2, 3, (100, problem.n)):
        steps = 1e-6 * np.eye(problem.n)
        for f, derivative in (problem.fun, problem.jac), (problem.jac, problem.hess):
            assert np.allclose([(f(x + h) - f(x - h)) / 2e-6 for h in steps], derivative(x), atol=1e-4)
        assert problem.fun(x) >= problem.floor and np.linalg.norm(problem.hess(x), 2) <= problem.lipschitz + 1e-12


@pytest.mark.parametrize(
    ("within", "least"),
    [
        (Hypotheses("(0, 3]", 0.5), 1e-300),
        (Hypotheses((-3, 3), 0.1), -3),
        (Hypotheses("[1, 3]", 0.2, scalar=True, horizon=2, sigma=0.5), 1),
    ],
)
def test_the_adversary_keeps_to_the_hypotheses(within, least):
    def hypotheses(run):
        t, length = run.trace, partial(np.linalg.norm, axis=1)
        scale = 1 - (t.horizon * t.step).sum(axis=1)
        predicted = -(t.g * t.step).sum(axis=1) / scale - (t.step * t.model_step).sum(axis=1) / scale**2 / 2
        yield Inequality(within.cauchy * t.gnorm * np.minimum(t.radius, t.gnorm / t.model_norm), predicted)
        yield Inequality(length(t.step), t.radius)
        yield Inequality(t.model_norm, t.model_least if within.scalar else 3)
        yield Inequality(least, t.model_least)
        yield Inequality(length(t.horizon), np.minimum(within.horizon, within.sigma / t.radius))

    assert hunt(Claim("", "", hypotheses, 1e-9), "ye2018", within=within, runs=30, steps=6).verdict == "holds"


def test_the_adversary_uses_the_horizontal_vector_and_can_step_on_the_methods_own_model():
    flat = Claim("", "", lambda run: Inequality(abs(run.trace.horizon).max(), 0.5))
    assert hunt(flat, "cui2014", within=Hypotheses("(0, 1]", horizon=1), runs=20, steps=2).verdict == "fails"
    full = Claim("", "", lambda run: Inequality(run.trace.radius[0], run.trace.step_norm[0]))
    assert hunt(full, "auto", within=Hypotheses(cauchy=0.1), runs=20, steps=2).verdict == "fails"


def test_closed_ends_are_drawn_and_open_ones_only_approached():
    drawn = []

    def build(a, b, c, d):
        drawn.append((a, b, c, d))
        return METHODS["ye2018"]

    hunt(NEVER_RISES, build, {"a": "[0, 1)", "b": "(1, inf)", "c": (0, 50), "d": ["x", "y"]}, [bowl()], steps=1)
    a, b, c, d = map(sorted, zip(*drawn))
    assert a[0] == 0 and 0.9999 < a[-1] < 1 and 1 < b[0] < 1.0001 and b[-1] > 100
    assert (c[0], c[-1], d[0], d[-1]) == (0, 50, "x", "y")


def test_shrinking_stays_within_the_ranges():
    found = hunt(Claim("", "", lambda run: Inequality(1, 0)), ye2018, {"eta": "(0.5, 0.6)"}, runs=20)
    assert 0.5 < found.case.parameters["eta"] < 0.6


def assert_stalls(case, claim, build):
    run = case._replace(steps=1000).run(build)
    assert check(claim, [case.run(build)]).verdict == "fails"
    assert run.trace.gnorm.min() > 0.01 * run.trace[0].gnorm and case.parameters.get("omega", 0) == 0


@pytest.mark.parametrize("name", STORED)
def test_a_stored_stall_is_replayed(name):
    assert_stalls(Case.from_json(json.dumps(STORED[name])), *STALLS[name][:2])


@pytest.mark.attack
@pytest.mark.parametrize("name", STALLS)
def test_a_stall_is_found_from_the_ranges_and_hypotheses_alone(name):
    claim, build, ranges, within = STALLS[name]
    runs, seed = (2000, 1) if name == "Mo" else (400, 0)
    assert_stalls(hunt(claim, build, ranges, within=within, runs=runs, steps=60, seed=seed).case, claim, build)


@pytest.mark.attack
def test_a_window_of_0_breaks_mos_3_6():
    found = hunt(theorems.MO_EQ_3_6, mo2006, theorems.MO_RANGES, within=theorems.DEFINITE, runs=400, steps=30)
    assert found.verdict == "fails" and found.case.parameters["omega"] == 0


@pytest.mark.attack
@pytest.mark.parametrize(
    ("claim", "build", "ranges", "within"),
    [
        (theorems.YE_THEOREM, YE_MAX, theorems.YE_RANGES, theorems.YE_ANY_STEP),
        (theorems.MO_EQ_3_6, mo2006, theorems.MO_RANGES | {"omega": (1, 20)}, theorems.DEFINITE),
        (theorems.MO_THEOREM, mo2006, theorems.MO_RANGES | {"omega": (1, 20)}, theorems.DEFINITE),
    ],
)
def test_the_repairs_survive(claim, build, ranges, within):
    assert hunt(claim, build, ranges, within=within, runs=2000, steps=60).verdict == "holds"


def test_a_case_on_a_readers_problem_needs_that_problem():
    mine = bowl(curvature=7)
    text = Case(mine, {"eta": 0.5}, 3).to_json()
    assert Case.from_json(text, [mine]).run(ye2018).trace[0].f == 3.5
    with pytest.raises(ValueError, match="pass it in `problems`"):
        Case.from_json(text)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Case.from_json("[1"), "cannot read this case"),
        (lambda: Case.from_json('{"format": 2}'), "format 2"),
        (lambda: Case.from_json('{"format": 1}'), "lacks 'steps'"),
        (lambda: Case(bowl(), {"rule": object()}, 1).to_json(), "only numbers and text"),
        (lambda: Hypotheses("(0, inf)"), "bound on the eigenvalues"),
        (lambda: Hypotheses(horizon=1), "give its eigenvalues"),
        (lambda: Hypotheses(cauchy=2), "cauchy must lie"),
        (lambda: hunt(NEVER_RISES, "ye2018", within=Hypotheses("[-1, 1]")), "positive definite"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()

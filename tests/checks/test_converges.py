"""The convergence theorem: what is proved, what is refuted, and that nothing is both."""

import math
import pickle
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import pytest

from ntrlib import METHODS, parts
from ntrlib.checks import Hypotheses, converges, measures, run
from ntrlib.checks.claims.choices import any_between
from ntrlib.checks.convergence import contracts, deciding
from ntrlib.checks.convergence.cycles import find_cycle
from ntrlib.checks.convergence.walk import Walk
from ntrlib.checks.proofs.symbols import World
from ntrlib.methods.mo2006 import mo2006
from ntrlib.methods.ye2018 import ye2018
from ntrlib.parts import DaiZhang
from tests.checks import grid

pytestmark = pytest.mark.proofs
BASE, REPAIRED = grid.BASE, ye2018(success="max")
GRID = grid.RADII | grid.REFERENCES
decided = cache(converges)


def using(**parts):
    return replace(BASE, **parts)


@pytest.mark.parametrize("name", GRID)
def test_each_rule_of_the_grid_gets_a_proof_or_a_cycle_and_never_both(name, monkeypatch):
    method, is_sound = GRID[name]
    with closing(World()) as world:
        world.work = world.deadline = math.inf  # so that every script is tried
        cycle = find_cycle(world, method, contracts.Setting(), {}, "")
    monkeypatch.setattr(deciding, "find_cycle", lambda *arguments: None)
    monkeypatch.setattr(deciding, "dissent", lambda *arguments: "")  # the symbols alone must be right
    found = converges(method)
    assert (found.verdict == "proved", cycle is None) == (is_sound, is_sound)
    if cycle:
        assert_within_the_hypotheses(cycle.run(method))
    else:
        assert 1 < grid.least_slack(method, found.bound, runs=20, steps=60) < math.inf


def test_the_grid_is_wide_and_much_of_it_is_broken():
    for rules, least in (grid.RADII, 150), (grid.REFERENCES, 30):
        assert len(rules) >= least and 0.2 < np.mean([is_sound for _, is_sound in rules.values()]) < 0.8


def assert_within_the_hypotheses(stalled):
    t, problem = stalled.trace, stalled.problem
    reach = np.minimum(t.radius, t.gnorm / np.maximum(t.model_norm, 1e-300))
    shares = measures.predicted(stalled) / (t.gnorm * reach)
    assert t.gnorm.min() == t.gnorm.max() > 0 and (t.step_norm <= t.radius).all()
    assert shares[-1] == pytest.approx(shares[len(t) // 2], rel=0.01) and shares.min() > 0  # a τ that does not fade
    assert t.model_norm.max() <= problem.lipschitz
    x = np.linspace(-2, 2, 401) * 1.5 * t.gnorm[0] / problem.lipschitz  # across the part that is rounded off
    f, g = np.array([[problem.fun([each]), problem.jac([each])[0]] for each in x]).T
    assert f.min() >= problem.floor and (abs(np.diff(g)) <= 1.001 * problem.lipschitz * np.diff(x)).all()
    np.testing.assert_allclose(np.diff(f) / np.diff(x), (g[1:] + g[:-1]) / 2, atol=1e-3 * t.gnorm[0])


@pytest.mark.parametrize(
    ("method", "kind"),
    [
        (ye2018(), "the radius collapses"),
        (mo2006(omega=0), "the method cycles"),
        (using(reference=grid.KeepsLargest(10)), "the method cycles"),
        (grid.RADII["failure: a quarter, down to 0.001; success: twice"][0], "the radius sticks"),
        (grid.REFERENCES["mean that may be below f"][0], "the radius collapses"),
    ],
    ids=["Ye", "Mo without a window", "never forgets", "a floor", "below f"],
)
def test_a_refutation_is_a_run_of_the_solver_within_the_hypotheses(method, kind):
    found = converges(method)
    assert (found.verdict, found.counterexample.kind, found.bound) == ("refuted", kind, None)
    assert_within_the_hypotheses(stalled := found.counterexample.run(method))
    solved = run(stalled.method, stalled.problem, maxiter=20, maxfev=20)
    assert not solved.result.success and np.array_equal(solved.trace.x[:15], stalled.trace.x[:15])
    assert kind in repr(found) and "<img" in found._repr_html_().split("</details>")[-1]


@pytest.mark.parametrize(
    ("rule", "N", "share"),
    [
        (parts.Monotone(), 1, 1),
        (parts.GuMo(0.2), 1, 0.8),
        (parts.ZhangHager(0.85), 1, 0.15),
        (parts.WindowMax(3), 4, 1),
        (parts.DaiZhang(2, 3, 2), 2 + 3 + 2, 1),
    ],
    ids=repr,
)
def test_a_ceiling_falls_as_soon_as_the_textbook_says(rule, N, share):
    found = converges(using(reference=rule))
    assert (found.verdict, found.N, found.bound.falling.share) == ("proved", N, pytest.approx(share))


def test_the_bound_is_the_count_of_the_notebook():
    eps, L, M, gap, tau = 0.01, 3.0, 5.0, 7.0, 0.3
    floor = 0.25 * 2 * tau * (1 - 0.25) / (L + M) * eps
    successes = 1 + gap / ((1 - 0.2) * 0.25 * tau * eps * floor)
    failures = ((successes + 1) * math.log(1.25) + math.log(2 / floor)) / math.log(4)
    bound = decided(REPAIRED).bound
    assert bound(eps, L, M, gap, tau=tau) == pytest.approx(successes + failures + 1)
    assert "S = (1 + (f₀ − f_low)/(0.8 d)) successes" in str(bound) and "d = 0.25 τεδ" in str(bound)


@pytest.mark.parametrize(("keywords", "word"), [({"eps": 0}, "eps"), ({"gap": -1}, "gap"), ({"tau": 1.5}, "tau")])
def test_the_bound_names_a_bad_argument(keywords, word):
    with pytest.raises(ValueError, match=f"{word} must lie"):
        decided(REPAIRED).bound(**{"eps": 0.1, "L": 1, "M": 1, "gap": 1} | keywords)


def test_a_bound_that_needs_a_floor_on_the_curvature_is_not_given_without_one():
    bound = decided(using(radius=parts.Cui())).bound
    assert bound(0.1, 1, 1, 1, curvature=1e-3) > 100 * bound(0.1, 1, 1, 1, curvature=1)
    with pytest.raises(ValueError, match="pass `curvature`"):
        bound(0.1, 1, 1, 1)


def test_a_proof_says_what_it_replaced_and_survives_a_pickle():
    found = pickle.loads(pickle.dumps(decided(REPAIRED)))
    assert len(found.facts) == 3 and found.bound(0.1, 1, 1, 1) == decided(REPAIRED).bound(0.1, 1, 1, 1)
    for text in repr(found), found._repr_html_():
        assert all(words in text for words in ("are replaced", "BFGS", "scaled Newton", "z3", "success=", "ceiling"))


@pytest.mark.parametrize("radius", [parts.Zhang(), parts.ShiGuo(), parts.ScalarRadius(), parts.Cui()], ids=repr)
def test_a_rule_that_reads_the_curvature_is_proved(radius):
    found = converges(using(radius=radius))
    assert found.verdict == "proved" and ("κ_low on the curvature" in found.facts[0]) == (radius == parts.Cui())


def test_a_proof_warns_only_of_the_parts_that_the_method_has():
    found = converges(replace(using(), model=parts.Scalar(), step=parts.Dogleg()))
    assert "does not examine" in found.hypotheses
    assert "BFGS" not in found.hypotheses and "Newton" not in found.hypotheses


def test_cuis_radius_under_a_window_is_proved_only_given_a_floor_on_the_curvature():
    method = using(radius=parts.Cui(), reference=parts.WindowMax(1))
    found, floored = converges(method), converges(method, within=Hypotheses("[0.01, 100]"))
    assert (found.verdict, floored.verdict) == ("unknown", "proved")
    assert "unless the curvature has one" in found.reason and "[0.01, 100]" in floored.hypotheses


@pytest.mark.parametrize(
    ("recovery", "reference", "verdict"),
    [
        (parts.Shrink(null_step=True), parts.WindowMax(2), "proved"),
        (parts.Backtrack(), parts.WindowMax(2), "proved"),
        (parts.WolfeSearch(), parts.WindowMax(2), "proved"),
        (parts.FixedStep(), parts.GuMo(), "proved"),
        (parts.FixedStep(), parts.WindowMax(2), "unknown"),  # its steps may keep the window as high as it is
    ],
    ids=repr,
)
def test_each_recovery(recovery, reference, verdict):
    found = converges(using(recovery=recovery, reference=reference))
    assert found.verdict == verdict and ("cosine" in found.hypotheses) == (recovery == parts.WolfeSearch())


@dataclass(frozen=True)
class Harmonic(parts.RadiusRule):
    """Δ_k = 1/k. The steps have no finite sum, so it converges, with no floor."""

    def first(self, start):
        return 1.0

    def after(self, state, trial):
        return state / (1 + state)


@dataclass(frozen=True)
class ByGradient(parts.RadiusRule):
    """Δ = μ‖g‖."""

    start: object

    def first(self, start):
        return self.start(start), start.gnorm

    def after(self, state, trial):
        return state[0] * (1 if trial.accepted else 0.99), trial.point.gnorm

    def value(self, state):
        return state[0] * state[1]


def test_a_radius_that_is_a_multiple_of_the_gradient_is_proved():
    assert converges(using(radius=ByGradient(lambda start: 1.0))).verdict == "proved"


class OwnMeasure(parts.ShiGuo):
    def measure(self, model, trial):
        return 0.0


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (using(radius=Harmonic()), "the radius's floor is missing"),
        (
            using(radius=grid.Tabled(lambda t, n: t.radius / (1 + t.radius), lambda t, n: t.radius)),
            "rejections is missing",
        ),
        (using(reference=parts.ZhangHager(1.0)), "the fall of the ceiling is missing"),
        (using(radius=ByGradient(lambda start: max(1, 1 / start.gnorm))), "how large the factor"),
        (using(radius=ByGradient(lambda start: start.slope)), "reads slope"),
        (using(radius=ByGradient(lambda start: 1 + 1 / (start.f - 1) ** 2)), "is missing"),
        (using(accept=0.0), "accept = 0"),
        (using(radius=parts.Interpolated()), "plain generator"),
        (using(radius=OwnMeasure()), "nothing is known of the reach"),
        (METHODS["auto"], "Watchdog"),
    ],
    ids=[
        "floor",
        "rejections",
        "ceiling",
        "first factor",
        "a mistyped name",
        "singular",
        "accept",
        "generator",
        "measure",
        "auto",
    ],
)
def test_unknown_says_what_is_missing(method, words):
    found = converges(method, effort=0.3)
    assert found.verdict == "unknown" and words in found.reason and words in repr(found)


def test_ranges_are_covered_whole_and_a_corner_that_stalls_is_found():
    ranges = {"eta": "[0, 1)", "mu": "(0, 1)", "delta0": "(0, inf)", "c1": "(0, 1)", "c2": "(1, inf)"}
    found = converges(partial(ye2018, success="max"), ranges)
    assert found.verdict == "proved" and "eta = 0.2" in found.example
    assert found.bound(0.1, 1, 1, 1) == pytest.approx(decided(REPAIRED).bound(0.1, 1, 1, 1))

    def build(grow=2.0):
        return using(
            radius=parts.Classical() if grow >= 1 else grid.Tabled(lambda t, n: t.radius / 2, lambda t, n: t.radius / 2)
        )

    found = converges(build, {"grow": "[0.5, 2]"})
    assert found.verdict == "refuted" and found.counterexample.parameters["grow"] < 1
    assert converges(mo2006, {"omega": [1, 0], "v": [1], "mu": [1]}).counterexample.parameters["omega"] == 0


def test_a_fixed_share_of_the_cauchy_decrease_can_decide_it():
    bold = ye2018(c2=4.0)
    assert converges(bold).verdict == "refuted"
    assert converges(bold, within=Hypotheses(cauchy=0.5)).verdict == "proved"
    found = converges(bold, within=Hypotheses(cauchy=0.1))
    assert found.verdict == "refuted" and found.counterexample.script.tail.share * 10 >= 1


@pytest.mark.parametrize("method", [ye2018(), using(reference=grid.KeepsLargest(2))], ids=["collapse", "cycle"])
def test_a_cycle_keeps_to_the_eigenvalues_that_are_given(method):
    stalled = converges(method, within=Hypotheses("(0, 2]", cauchy=0.1)).counterexample.run(method)
    assert 0 < stalled.trace.model_least.min() <= stalled.trace.model_norm.max() <= 2
    assert measures.cauchy_share(stalled) >= 0.1


@dataclass(frozen=True)
class Loose(parts.AdaptiveRule):
    """Any Δ⁺ ≥ min(Δ, reach) / 2 after a success. That lets the radius halve at every one."""

    def first(self, start, reach):
        return 1.0

    def after(self, state, trial, reach):
        return any_between(min(state, reach) / 2, math.inf, trial) if trial.moved else state / 2


def test_a_class_of_rules_with_one_that_stalls_is_not_proved():
    assert "the radius's floor is missing" in converges(using(radius=Loose())).reason


@dataclass(frozen=True)
class LateTrap(parts.RadiusRule):
    """Sound for longer than any run that is tried."""

    def first(self, start):
        return 1.0, 0

    def after(self, state, trial):
        radius, successes = state
        if not trial.accepted:
            return radius / 2, successes
        return (radius / 2 if successes > 500 else radius), successes + 1

    def value(self, state):
        return state[0]


@pytest.mark.parametrize(
    "method",
    [
        using(radius=LateTrap()),
        using(radius=grid.Tabled(lambda t, n: t.radius / 2, lambda t, n: t.radius / (2 if t.point.f > 1e12 else 1))),
        using(reference=grid.Running(lambda R, f: R if f < -1e12 else f)),
        using(
            radius=grid.Tabled(lambda t, n: t.radius / 2, lambda t, n: t.radius / (t.ratio - 1234.5) ** 2 + t.radius)
        ),
    ],
    ids=["after 500 successes", "at huge f", "at hugely negative f", "a division by zero"],
)
def test_a_fault_that_no_run_would_meet_is_not_proved(method):
    assert converges(method, effort=0.3).verdict == "unknown"


def test_a_reference_that_only_forgets_slowly_is_not_refuted():
    assert converges(using(reference=parts.GuMo(0.999999))).verdict == "proved"


@pytest.mark.parametrize(
    "broken", ["failure: the same; success: twice", "failure: a quarter; success: twice the step", "the first value"]
)
def test_the_second_opinion_alone_stops_a_false_proof(broken, monkeypatch):
    """The symbols are shown a sound rule, where the real loop runs a broken one."""

    def misread(world, method, role, domain):
        return Walk(world, deciding.lifted(world, BASE), role, domain)

    monkeypatch.setattr(deciding, "find_cycle", lambda *arguments: None)
    monkeypatch.setattr(deciding, "Walk", misread)
    assert "the real loop disagrees" in converges(GRID[broken][0]).reason


def test_the_contracts_are_no_empty_words(monkeypatch):
    def broken():
        with closing(World()) as world:
            lemmas = list(contracts.contracts(world))
            assert all(world.possible(*premises, algebraic=True) is not None for _, premises, _ in lemmas)
            return [
                name
                for name, given, goal in lemmas
                if world.possible(*given, world.no(goal), algebraic=True) is not None
            ]

    assert broken() == []
    for name, factor in ("safe_share", 1.01), ("error_constant", 0.99), ("shortest_share", 2), ("search_gain", 1.01):
        with monkeypatch.context() as patch:
            sound = getattr(contracts, name)
            patch.setattr(contracts, name, lambda *arguments, sound=sound, factor=factor: factor * sound(*arguments))
            assert broken(), name


@pytest.mark.parametrize(
    "radius",
    [parts.Cui(), parts.Zhang(), parts.ShiGuo(), parts.ShiGuo(direction="gradient"), parts.ScalarRadius()],
    ids=repr,
)
def test_each_measure_of_the_reach_is_as_large_as_a_proof_trusts(radius, model):
    rng = np.random.default_rng(0)
    for _ in range(200):
        A = rng.normal(size=(3, 3)) * 10 ** rng.uniform(-2, 2)
        here = model(rng.normal(size=3), A + A.T if rng.random() < 0.5 else A @ A.T)
        trial = parts.Trial(here.point._replace(x=rng.normal(size=3)), *[None] * 8, here.point)
        (least, greatest), reach = here.spectrum(), radius.measure(here, trial)
        assert reach * max(-least, greatest, 1) >= 0.999 * here.point.gnorm
        assert least <= 0 or reach * least <= 1.001 * here.point.gnorm


@pytest.mark.parametrize("method", [REPAIRED, using(radius=parts.Cui())], ids=["Ye", "Cui"])
def test_an_attack_stays_within_the_bound(method):
    assert 1 < grid.least_slack(method, decided(method).bound, runs=20, steps=20) < math.inf


class BySuper(DaiZhang):
    def after(self, state, trial):
        return super().after(state, trial)


class ByName(DaiZhang):
    def after(self, state, trial):
        return DaiZhang.after(self, state, trial)


class ByHelper(parts.WindowMax):
    def value(self, state):
        return self.largest(state)

    def largest(self, window):
        return max(window)


@pytest.mark.parametrize(("rule", "N"), [(BySuper(), 34), (ByName(), 34), (ByHelper(10), 11)], ids=repr)
def test_a_max_is_no_harder_in_a_parent_or_a_helper(rule, N):
    found = converges(using(reference=rule))
    assert (found.verdict, found.N) == ("proved", N)


def test_a_deep_formula_does_not_overflow_the_stack():
    long_way = grid.Running(lambda R, f: sum([f, -f] * 400, f))
    assert converges(using(reference=long_way)).verdict == "proved"


def test_too_little_work_is_unknown():
    found = converges("mo2006", effort=0.02)
    assert found.verdict == "unknown" and "ran out" in found.reason


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((parts.GuMo(),), "must be a Method"),
        (("ye2019",), "unknown method"),
        (("ye2018", None, "[0, 1]"), "within must"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        converges(*arguments)


def test_a_constant_of_the_rule_may_be_a_divisor():
    class Tenth(parts.RadiusRule):
        def first(self, start):
            return start.gnorm / 10

        def after(self, radius, trial):
            return trial.radius if trial.accepted else 0.5 * trial.length

    found = converges(lambda mu=0.5: using(radius=Tenth(), accept=mu), {"mu": "(0, 1)"})
    assert found.verdict == "proved"
    assert 1 < grid.least_slack(using(radius=Tenth(), accept=0.5), found.bound, runs=20, steps=60) < math.inf

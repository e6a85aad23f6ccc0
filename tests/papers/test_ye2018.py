"""Ye et al. (2018): its counterexamples, what its theorems need, and what its tables say of the program behind them."""

from dataclasses import replace

import numpy as np
import pytest

from ntrlib import METHODS, Problem, papers, parts, problems
from ntrlib.checks import Case, Hypotheses, check, converges, hunt, measures, run
from ntrlib.checks.attacks.cases import SMOOTH
from ntrlib.checks.claims.hypotheses import Law, Play
from ntrlib.checks.controls import faults, near_misses
from ntrlib.checks.measures.rates import CENTRED
from ntrlib.methods.ye2018 import ye2018

PAPER = papers.load("ye2018")
ROWS = {(row.problem.name, row.problem.n): row for row in PAPER.tables.rows}
ROUNDING_DECIDES = {("rosenbrock", 32): {"iterations", "NF", "NG", "FV mantissa"}, ("rosenbrock", 512): {"FV mantissa"}}


def verdict(name, one):
    return check(PAPER.lemma(name).claim, [one]).verdict


def test_half_steps_meet_the_premises_of_theorem_1_and_stop_at_22_thirds_unless_the_radius_is_kept():
    stalled, repaired = PAPER.code.half_steps(), PAPER.code.half_steps("max")
    assert (stalled.trace.model_norm == 1).all() and measures.cauchy_share(stalled) == pytest.approx(0.475)
    assert stalled.result.x[0] == pytest.approx(22 / 3) and abs(repaired.result.x[0]) < 1e-12
    assert verdict("Theorem 1, repaired", repaired) == "holds"  # it keeps within the bound


@pytest.mark.parametrize("success", ["step", "max"])
def test_the_scaled_newton_step_stalls_outside_eq_11_and_so_is_not_held_against_theorem_1(success):
    stalled = PAPER.code.flat_model(success)
    t = stalled.trace
    assert t.model_least.min() > 0 and t.model_norm.max() == 1 and measures.cauchy_share(stalled) < 1e-6
    assert t.gnorm.min() == pytest.approx(9.452, abs=1e-3)
    assert (verdict("Theorem 1, scaled Newton step", stalled), verdict("Theorem 1, bounded κ", stalled)) == (
        "fails",
        "holds",
    )


def test_the_attack_ends_on_a_stall_and_not_merely_beyond_the_bound():
    gnorm = PAPER.case(PAPER.lemma("Theorem 1, scaled Newton step"))._replace(steps=1000).run(ye2018).trace.gnorm
    assert gnorm.min() > 0.1 * gnorm[0] and gnorm[-1] == pytest.approx(gnorm[len(gnorm) // 2], rel=1e-6)


def test_the_repaired_theorems_need_a_reference_that_follows_f_down():
    name = "Theorem 1, bounded κ"

    class Frozen(parts.GuMo):
        def after(self, state, trial):
            return state

    overshooting = Play(Hypotheses("[0.1, 10]"), diagonal=(Law(0.5),))  # Newton's step is then from x to -x
    case = Case(replace(SMOOTH[0], x0=np.array([10.0]), play=overshooting), {}, 40)
    sound = PAPER.lemma(name).family.build(delta0=16.0, mu=0.3, c1=0.9)
    assert verdict(name, case.run(sound)) == "holds"
    assert verdict(name, case.run(replace(sound, reference=Frozen()))) == "fails"
    assert converges(replace(ye2018(success="max"), reference=Frozen())).verdict == "refuted"


def test_theorem_2_needs_both_eq_43_and_the_whole_step():
    newton = near_misses.newton(ye2018())
    stiff, short = {"model": faults.Distorted(newton.model, 1.1)}, {"step": faults.Timid(newton.step)}
    for without in stiff, short:
        linear = run(replace(newton, **without), CENTRED[4], gtol=1e-60, steptol=np.inf)
        (conclusion,) = PAPER.lemma("Theorem 2").claim.inequalities(linear)
        assert conclusion.lhs > conclusion.rhs and not conclusion.premise


def test_the_lower_bound_that_eq_49_needs_holds_and_the_ratio_tends_to_1():
    for each in PAPER.lemma("Theorem 2").runs():
        last, least = each.trace[-1], np.linalg.eigvalsh(measures.hessian(each, measures.solution(each)))[0]
        assert last.predicted >= 0.49 * least * last.step_norm**2
        assert (last.f - last.f_trial) / last.predicted == pytest.approx(1, abs=0.01)


def test_a_wrong_reference_formula_is_caught():
    class Swapped(parts.GuMo):
        def track(self, start):
            return parts.GuMo(1 - self.eta).track(start)

    assert verdict("Eq. 10", run(replace(METHODS["ye2018"], reference=Swapped()), "rosenbrock")) == "fails"


def test_the_tables_reading_keeps_the_radius_that_theorem_1_needs():
    assert verdict("Theorem 1's last step", run("ye2018-tables", "wood")) == "holds"


@pytest.mark.parametrize("place", ROWS, ids=str)
def test_the_capped_rule_gives_every_figure_that_rounding_leaves_alone(place):
    cells = PAPER.tables.row_cells(ROWS[place], PAPER.code.FIT)
    assert {cell.quantity for cell in cells if cell.verdict != "exact"} <= {"TCPU", *ROUNDING_DECIDES.get(place, ())}


@pytest.mark.parametrize(
    ("place", "suffix", "counted"),
    [
        (("dixon", 64), "-tables", ""),
        (("broyden-tridiagonal", 128), "-tables", ""),
        (("powell-as-printed", 128), "-tables", "iterations, FV mantissa"),
        (("dixon", 128), "-tables", "iterations, FV mantissa, NG"),
        (("dixon", 64), "", "iterations, FV mantissa"),
    ],
)
def test_a_figure_counts_only_if_it_is_predicted_and_repeats_no_other(place, suffix, counted):
    cells = [cell._replace(method=cell.method + suffix) for cell in PAPER.tables.row_cells(ROWS[place], ye2018)]
    assert ", ".join(cell.quantity for cell in cells if cell.ours and not PAPER.code.fitted(cell)) == counted


def test_the_first_row_is_exact_when_its_sixteen_blocks_stay_equal():
    pair = problems.get("rosenbrock", 2)  # z = 4 (x1, x2) has the lengths of the 32 variables
    folded = Problem("folded", lambda z: 16 * pair.fun(z / 4), 4 * pair.x0, lambda z: 4 * pair.jac(z / 4))
    ours = PAPER.code.figures(run("ye2018-tables", folded, trace=False), {})
    assert [ours[name] for name in ("iterations", "NF", "NG")] == ["44", "89", "84"]


@pytest.mark.parametrize(("method", "cap"), [(ye2018(delta0=0.4, c2=2, success="capped"), 0.8), (None, 0.3)])
def test_the_capped_radius_follows_its_formula(method, cap):
    method = method or replace(ye2018(), radius=parts.Capped(0.2, 0.25, 2, cap))
    t = run(method, "rosenbrock").trace
    expected = np.where(t.outcome == "accepted", np.minimum(2 * t.radius, cap), 0.25 * t.radius)
    assert np.array_equal(t.radius[1:], expected[:-1]) and t.radius.max() == cap and (t.outcome != "accepted").any()


@pytest.mark.parametrize(
    ("build", "message"),
    [(lambda: parts.Capped(cap=0), "cap must lie"), (lambda: ye2018(success="caped"), "did you mean 'capped'")],
)
def test_a_bad_parameter_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()


@pytest.mark.parametrize("step", [parts.Cauchy(), parts.Dogleg()], ids=repr)
def test_theorem_1_survives_under_the_printed_rule_for_steps_that_are_not_needlessly_short(step):
    def build(**parameters):
        return replace(ye2018(**parameters), step=step)

    within = PAPER.lemma("Theorem 1, scaled Newton step").family.within
    found = hunt(
        PAPER.lemma("Theorem 1, bounded κ").claim,
        build,
        PAPER.about["ranges"],
        SMOOTH,
        runs=30,
        steps=60,
        within=within,
    )
    assert found.verdict == "holds"

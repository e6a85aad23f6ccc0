"""Mo's counterexample and its repair, what its theorems need, and the readings of its Table 1."""

from dataclasses import dataclass, replace
from fractions import Fraction
from importlib import import_module

import numpy as np
import pytest

from ntrlib import METHODS, Problem, papers, problems
from ntrlib.checks import along, check, converges, run
from ntrlib.checks.controls.faults import Deflated
from ntrlib.checks.measures import cauchy_share, local_runs
from ntrlib.methods.mo2006 import mo2006, mo2006_tables, tracls_tables
from ntrlib.papers import Family
from ntrlib.papers.paper import table_cells
from ntrlib.parts import DaiZhang, Monotone
from ntrlib.parts.recovery import CompoundHalving

PAPER = papers.load("mo2006")
empirical, examples, readings, tables = (
    import_module(f".{name}", PAPER.code.__package__) for name in ("empirical", "examples", "readings", "tables")
)


def verdict(name, *runs):
    return check(PAPER.lemma(name).claim, runs).verdict


def test_the_counterexample_in_exact_fractions():
    x = Fraction(2)
    for k in range(2000):
        assert x == (-1) ** k * (1 + Fraction(1, k + 1))
        B = 1 / (2 - Fraction(1, (k + 2) ** 2))
        x, before = x - x / B, x
        assert abs(x) < abs(before) and (2 - x**2 / 2) / (before**2 / (2 * B)) >= Fraction(1, 4)


def test_the_solver_follows_the_counterexample_within_the_hypotheses():
    stalled = PAPER.code.stall()
    t, k = stalled.trace, np.arange(600)
    np.testing.assert_allclose(t.x[:, 0], (-1.0) ** k * (1 + 1 / (k + 1)), rtol=1e-12)
    assert (t.outcome == "accepted").all() and (t.reference == 2).all() and t.radius.min() == 5
    assert (along(stalled, stalled.method.reference, "since_reset") == k).all()  # K1 is empty
    assert abs(t.model_step + t.g).max() < 1e-15 and cauchy_share(stalled) == pytest.approx(0.5)  # (2.1), (2.2)
    assert t.model_least.min() > 0.5 and t.model_norm.max() < 0.6


@pytest.mark.parametrize("omega", [1, 10])
def test_with_any_window_the_same_matrices_converge(omega):
    assert PAPER.code.stall(omega).trace.gnorm.min() < 1e-6


def test_the_cycle_that_refutes_lemma_3_4_has_no_reset_and_a_radius_that_does_not_vanish():
    stalled = PAPER.runs_for(PAPER.lemma("Lemma 3.4"))[-1]
    t, since_reset = stalled.trace, along(stalled, stalled.method.reference, "since_reset")
    assert (since_reset == np.arange(len(t))).all() and (t.outcome == "accepted").all() and t.radius.min() == 0.8


@dataclass(frozen=True)
class Unreset(DaiZhang):
    """The reference with (1.3) switched off: it counts its resets, and keeps f^r through them."""

    def after(self, state, trial):
        new = DaiZhang.after(self, state, trial)
        return new if new.since_reset else new._replace(f_r=state.f_r)


@dataclass(frozen=True)
class Ageless(DaiZhang):
    """The reference with (1.4) switched off: p never gets beyond 1."""

    def after(self, state, trial):
        return DaiZhang.after(self, state._replace(since_reset=0), trial)


def test_without_1_4_the_theorem_fails_at_the_papers_own_parameters():
    assert converges(replace(mo2006(), reference=Ageless())).verdict == "refuted"
    ordinary = run(replace(mo2006(), reference=examples.Unlowered()), "dixon")
    assert (verdict("Step to 3.6, ω≥1", run(mo2006(), "dixon")), verdict("Step to 3.6, ω≥1", ordinary)) == (
        "holds",
        "fails",
    )


def test_without_1_3_the_theorem_fails_and_lemma_3_5_is_not_proved():
    method = replace(mo2006(), reference=Unreset(1, 1, 1))
    assert converges(method).verdict == "refuted"
    lemma = PAPER.lemma("Lemma 3.5")._replace(proof=Family(lambda: method, {}))
    assert "the fall of the ceiling is missing" in PAPER.proof(lemma).reason


@pytest.mark.proofs
@pytest.mark.parametrize(("mu", "v", "omega"), [(1, 20, 1), (4, 1, 2), (10, 3, 1), (3, 30, 3)])
def test_the_ceiling_falls_within_the_period_that_the_notebook_derives(mu, v, omega):
    assert mu + v + omega >= converges(mo2006(mu, v, omega)).N


def test_without_lemma_3_2_the_search_never_falls_out_of_use_and_the_rate_is_lost():
    parts = {"recovery": CompoundHalving(0.55), "radius": mo2006(c3=0.9).radius, "accept": 0.6}
    sound = replace(examples.NEWTON, **parts)
    for method, expected in (sound, "holds"), (replace(sound, reference=Deflated(share=-0.5)), "fails"):
        runs = local_runs(method, maxiter=60)[4:]
        assert verdict("Lemma 4.2", *runs) == verdict("Theorem 4.1", *runs) == expected


def test_no_figure_counts_that_a_reading_was_chosen_on_or_that_repeats_another():
    counted = {(cell.method, cell.quantity) for cell in table_cells(PAPER) if not cell.fitted}
    assert counted == {("mo2006", "S"), *(("mo2006-tracls", quantity) for quantity in ("iterations", "F", "S"))}


def exact(method, problem, sizes):
    places = [(method, problem, n) for n in sizes]
    rows = [row for row in PAPER.tables.rows if (row.cells["method"], row.problem.name, row.problem.n) in places]
    assert len(rows) == len(sizes)
    return [[cell.verdict == "exact" for cell in PAPER.tables.row_cells(row, mo2006_tables)] for row in rows]


def test_our_cells_count_gradients_as_the_paper_does():
    assert all(int(row["G"]) == int(row["F"]) - int(row["S"]) for row in tables.OWN_ROWS)
    for build in tables.READINGS.values():
        _, F, G, S = (int(cell.ours) for cell in PAPER.tables.row_cells(PAPER.tables.rows[35], build))
        assert S > 0 and G == F - S


def test_a_radius_that_never_grows_gives_the_rank_1_iterations_of_tracls():
    ranking = readings.rank(
        "mo2006-tracls", {key: METHODS[key] for key in ("mo2006-tracls", "mo2006-tracls-tables")}, True
    )
    assert ranking.best == "mo2006-tracls-tables"
    assert ranking.score().exact >= 11  # the last step is rounding, and may vanish


def test_whole_rows_come_out_where_rounding_has_no_say():
    assert np.all(exact("mo2006", "linear-rank-1", [12, 16]))
    assert np.all(exact("mo2006-tracls", "discrete-integral-equation", [256]))
    assert np.all(exact("mo2006-tracls", "broyden-tridiagonal", [28]))


def test_compound_halving_tries_a_half_an_eighth_and_a_sixty_fourth():
    seen = []
    narrow = Problem("narrow", lambda x: seen.append(x[0]) or x[0] ** 2, [-0.01], lambda x: 2 * x)
    run("mo2006-tracls-tables", narrow, maxiter=1)
    steps = np.array(seen[1:]) + 0.01
    np.testing.assert_allclose(steps / steps[0], [1, 1 / 2, 1 / 8, 1 / 64])


def test_the_opening_search_changes_only_the_first_reference():
    problem = problems.get("linear-rank-1", 12)
    fitted, printed = run("mo2006-tables", problem).trace, run(mo2006(), problem).trace
    assert list(fitted.outcome != "accepted") == [True] + [False] * 4 and (printed.outcome == "accepted").all()
    assert (fitted.reference[1:] == problem.fun(problem.x0)).all()


def test_tracls_takes_its_first_radius_from_algorithm_2_1():
    assert run(tracls_tables(mo2006_tables(delta0=0.3)), "rosenbrock", maxiter=1).trace.radius[0] == 0.3


def test_a_bad_theta_is_refused():
    with pytest.raises(ValueError, match="theta"):
        CompoundHalving(1.0)


def test_the_reference_lags_on_the_quartic_with_other_values_for_what_we_assumed():
    quartic = examples.quartic()
    other = replace(mo2006(c0=0.99, c1=4.0, c3=0.9), model=quartic.method.model, step=quartic.method.step)
    lagging = run(other, quartic.problem)
    np.testing.assert_allclose(lagging.trace.x[:, 0], (2 / 3) ** np.arange(len(quartic.trace)))
    assert empirical.nearer_reference(lagging).verdict == "fails"
    monotone = run(replace(other, reference=Monotone()), quartic.problem)
    assert empirical.nearer_reference(monotone).verdict == "holds"

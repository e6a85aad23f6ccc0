"""What the checks of cui2014 can tell, and what its table says about the program behind it."""

from dataclasses import dataclass, replace
from importlib import import_module
from itertools import product

import numpy as np
import pytest

from ntrlib import papers, parts
from ntrlib.checks import check, converges, prove, run
from ntrlib.methods.cui2014 import cui2014

PAPER = papers.load("cui2014")
examples, tables, variants = (
    import_module(f"{PAPER.code.__package__}.{name}") for name in ("examples", "tables", "variants")
)
variant = variants.variant


def verdict(name, solved):
    return check(PAPER.lemma(name).claim, [solved]).verdict


@dataclass(frozen=True)
class CutAfterSuccess(parts.Cui):
    def after(self, state, trial, reach):
        return self.State(self.shrink * state.mu, reach, None)


@dataclass(frozen=True)
class Heavy(parts.WeightedMean):
    """All the weight on the largest value, against λ > 0 in (15)."""

    def value(self, state):
        return max(state)


def test_theorem_11_needs_that_a_success_does_not_cut_mu():
    assert converges(replace(cui2014(), radius=CutAfterSuccess())).verdict == "refuted"


def test_without_a_least_weight_theorem_11_is_not_proved_unless_the_curvature_has_a_floor():
    assert "unless the curvature has one" in converges(replace(cui2014(), reference=Heavy(2))).reason


def test_without_a_floor_on_the_curvature_no_bound_can_hold():
    """After one step, a tiny κ makes the radius huge, and it takes ever more rejections to bring it back."""
    methods = (replace(cui2014(0.5), model=examples.Frozen(curvature)) for curvature in (1e-4, 1e-8, 1e-16))
    rejections = [(run(each, examples.PARABOLA, maxiter=2).trace.outcome == "rejected").sum() for each in methods]
    assert rejections == pytest.approx(np.log([1e4, 1e8, 1e16]) / np.log(4), abs=1.5)


def test_our_weights_and_radius_are_among_those_that_the_proofs_cover():
    t, gaps = run(cui2014(), "rosenbrock").trace, import_module(f"{PAPER.code.__package__}.gaps")
    f, M = np.append(t.f[0], t.f_next[t.outcome == "accepted"]), t.reference[t.outcome == "accepted"]
    windows = [tuple(f[max(0, k - 3) : k + 1]) for k in range(M.size)]
    assert [gaps.AnyMean(4, 0.25).value(gaps.AnyMean.State(each, np.mean(each))) for each in windows] == pytest.approx(
        M
    )


def test_theorem_12_needs_eq_45():
    linear = PAPER.code.frozen()
    assert np.allclose(linear.trace.x_next / linear.trace.x, 0.5)
    assert [verdict(name, linear) for name in ("Eq. 45 with any update", "Theorem 12")] == ["fails", "not exercised"]
    assert {verdict(name, linear) for name in ("Lemma 6", "Lemma 7", "Lemma 9", "Theorem 11")} == {"holds"}


def test_no_constant_serves_the_near_miss_for_lemma_7():
    radii = [replace(cui2014(), radius=parts.Cui(mu0)) for mu0 in (1e-3, 1e-6)]
    first = [replace(examples.MISLED, method=method)().trace[0] for method in radii]
    assert [abs(t.f - t.f_trial - t.predicted) / t.step_norm for t in first] == pytest.approx([0.01, 0.01], rel=1e-3)


def test_the_near_miss_for_lemma_9_goes_above_f0():
    t = PAPER.lemma("Lemma 9").control().trace
    assert t.f_next.max() > t.f[0]


def test_the_induction_for_lemma_9_is_refuted_without_a_least_weight():
    heavy = replace(cui2014(m=2), reference=Heavy(2))
    assert prove(PAPER.lemma("Induction for Lemma 9").claim, heavy, steps=3).verdict == "refuted"


@pytest.mark.parametrize("m", [1, 2, 3, 4, 8])
def test_each_line_of_the_induction_for_lemma_9_holds_for_any_weights_and_decreases(m):
    """The notebook's form of (32) and (33). Entry i of `ceiling_before` is U_{i-1}, and of `ared` is Ared_{i-1}."""
    rng = np.random.default_rng(m)
    for least in np.repeat([1 / m, 0.3 / m], 10):
        f, ared, ceiling_before, ceiling = [0.0], [0.0], [0.0], 0.0
        for k in range(20):
            j = max(0, k - m + 1)
            size = k - j + 1
            weights = least + (1 - least * size) * rng.dirichlet(np.full(size, 0.2))
            lines = [
                weights @ f[j:],
                weights @ np.subtract(ceiling_before[j:], ared[j:]),
                ceiling_before[j] - weights @ ared[j:],
                ceiling_before[j] - least * sum(ared[j:]),
            ]
            assert np.diff(lines).min() > -1e-12
            assert lines[-1] == pytest.approx(ceiling, abs=1e-12) and f[k] <= ceiling + 1e-12

            decrease = 10 ** rng.uniform(-4, 1)
            f.append(max(f[k], lines[0]) - decrease)
            ared.append(decrease)
            ceiling_before.append(ceiling)
            ceiling -= least * decrease


def test_a_mean_under_the_ceiling_need_not_stay_there_so_the_induction_must_bound_each_value():
    window, ceiling, accepted = (0, 10, 10, 4), 6, 5.9
    assert np.mean(window) == ceiling
    next_mean, next_ceiling = np.mean([*window[1:], accepted]), ceiling - (np.mean(window) - accepted) / 4
    assert [next_mean, next_ceiling] == pytest.approx([7.475, 5.975])

    # The second 10 needs a last decrease of at least 16, and the 4 allows at most 8/3.
    rule = PAPER.code.Ceiling(4)
    for decreases in product((0, 1, 8 / 3, 16, 100), repeat=4):
        assert not all(rule.invariant(rule.State(ceiling, window, decreases), f=4, f0=100))


def test_equal_evaluations_are_no_match_if_the_iterations_differ():
    row = {"problem": "gaussian", "method": "cui2014-ctr", "iterations": "3", "evaluations": "8"}
    solved = run("cui2014-ctr", "gaussian")
    ours = tables.counted(solved, row)
    assert (ours["iterations"].value, ours["evaluations"].value) == ("2", "8")
    assert not ours["evaluations"].comparable
    assert tables.counted(solved, row | {"iterations": "2"})["evaluations"].comparable


def test_a_bad_reading_is_named():
    with pytest.raises(ValueError, match="unknown memory"):
        variant(memory="lost")


def test_entries_that_no_run_could_give_are_flagged():
    rows = [row for row in PAPER.tables.rows if row.problem.name in ("gulf", "variably-dimensioned")]
    cells = [cell for row in rows for cell in PAPER.tables.row_cells(row, cui2014)]
    assert [cell.published for cell in cells if cell.verdict == "not comparable"] == ["11", "83", "46"]


@pytest.mark.parametrize("mu0", np.geomspace(1e-4, 10, 16))
def test_no_mu0_gives_both_gaussian_and_an_entry_in_conflict_with_it(mu0):
    gaussian_fits = run(cui2014(mu0), "gaussian", trace=False, maxiter=3).result.success
    for row in (row for row in tables.ROWS if (row["problem"], row["method"]) in tables.IN_CONFLICT):
        rejections = run(cui2014(mu0), row["problem"], trace=False, maxiter=1).result.ntrial - 1
        fits = rejections <= int(row["evaluations"]) - int(row["iterations"])
        assert fits == (mu0 < {"brown-dennis": 0.0036, "gulf": 0.034}[row["problem"]])
        assert not (fits and gaussian_fits)


def test_the_variant_with_the_papers_options_is_the_printed_rule():
    printed, opened = (run(method, "box-3d", maxiter=15).trace for method in (cui2014(), variant()))
    assert opened.radius == pytest.approx(printed.radius, rel=1e-6)


def test_the_variants_depart_as_they_say():
    def radii(**options):  # on Gaussian, two rejections and then a very good step
        t = run(variant(**options), "gaussian").trace
        return t.radius[:4] / t.gnorm[:4]

    assert radii(scale="‖g‖") == pytest.approx([1, 1 / 4, 1 / 16, 1.5 / 16])
    assert radii(scale="‖g‖", memory="undone")[3] == pytest.approx(1.5)
    assert radii(scale="‖g‖", memory="reset")[3] == pytest.approx(1)
    assert run(variant(first="μ0"), "gaussian").trace.radius[0] == pytest.approx(1)

"""What the tables of ye2018 and cui2014 say about the programs behind them."""

from dataclasses import replace

import numpy as np
import pytest

from ntrlib import METHODS, problems
from ntrlib.checks import run
from ntrlib.methods.cui2014 import cui2014
from ntrlib.methods.ye2018 import ye2018
from ntrlib.parts.radius.capped import Capped
from ntrlib.problems import Problem
from ntrlib.reproductions.cui2014 import tables as cui
from ntrlib.reproductions.cui2014.variants import variant
from ntrlib.reproductions.ye2018 import tables as ye

YE_ROWS = {(row["problem"], int(row["n"])): row for row in ye.ROWS}
ROUNDING_DECIDES = {("rosenbrock", 32): {"iterations", "NF", "NG", "FV mantissa"}, ("rosenbrock", 512): {"FV mantissa"}}


@pytest.mark.parametrize("place", YE_ROWS, ids=str)
def test_the_capped_rule_gives_every_figure_of_ye_that_rounding_leaves_alone(place):
    cells = ye.row_cells(YE_ROWS[place], lambda: METHODS["ye2018-tables"])
    assert {cell.quantity for cell in cells if cell.verdict != "exact"} <= {"TCPU", *ROUNDING_DECIDES.get(place, ())}


def test_yes_first_row_is_exact_when_its_sixteen_blocks_stay_equal():
    pair = problems.get("rosenbrock", 2)  # z = 4 (x1, x2) has the lengths of the 32 variables
    folded = Problem("folded", lambda z: 16 * pair.fun(z / 4), 4 * pair.x0, lambda z: 4 * pair.jac(z / 4))
    ours = ye.figures(run("ye2018-tables", folded, trace=False).result)
    assert [ours[name] for name in ("iterations", "NF", "NG")] == ["44", "89", "84"]


@pytest.mark.parametrize(("method", "cap"), [(ye2018(delta0=0.4, c2=2, success="capped"), 0.8), (None, 0.3)])
def test_the_capped_radius_follows_its_formula(method, cap):
    method = method or replace(ye2018(), radius=Capped(0.2, 0.25, 2, cap))
    t = run(method, "rosenbrock").trace
    expected = np.where(t.outcome == "accepted", np.minimum(2 * t.radius, cap), 0.25 * t.radius)
    assert np.array_equal(t.radius[1:], expected[:-1]) and t.radius.max() == cap and (t.outcome != "accepted").any()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Capped(cap=0), "cap must lie"),
        (lambda: ye2018(success="caped"), "did you mean 'capped'"),
        (lambda: variant(memory="lost"), "unknown memory"),
    ],
)
def test_a_bad_parameter_is_named(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_cuis_entries_that_no_run_could_give_are_flagged():
    rows = [row for row in cui.ROWS if row["problem"] in ("gulf", "variably-dimensioned")]
    cells = [cell for row in rows for cell in cui.row_cells(row, cui2014)]
    assert [cell.published for cell in cells if cell.verdict == "not comparable"] == ["11", "83", "46"]


@pytest.mark.parametrize("mu0", np.geomspace(1e-4, 10, 16))
def test_no_mu0_gives_both_gaussian_and_an_entry_in_conflict_with_it(mu0):
    gaussian_fits = run(cui2014(mu0), "gaussian", trace=False, maxiter=3).result.success
    for row in (row for row in cui.ROWS if (row["problem"], row["method"]) in cui.IN_CONFLICT):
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

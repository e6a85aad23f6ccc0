"""Mo's Table 1: its way of counting, the readings fitted to it, and their parts."""

import numpy as np
import pytest

from ntrlib import METHODS, Problem, problems
from ntrlib.checks import run
from ntrlib.methods.mo2006 import mo2006, mo2006_tables, tracls_tables
from ntrlib.parts.recovery import CompoundHalving
from ntrlib.reproductions.mo2006.readings import rank
from ntrlib.reproductions.mo2006.tables import OWN_ROWS, READINGS, ROWS, row_cells


def exact(method, problem, sizes):
    rows = [row for row in ROWS if (row["method"], row["problem"]) == (method, problem) and int(row["n"]) in sizes]
    assert len(rows) == len(sizes)
    return [[cell.verdict == "exact" for cell in row_cells(row, mo2006_tables)] for row in rows]


def test_our_cells_count_gradients_as_the_paper_does():
    assert all(int(row["G"]) == int(row["F"]) - int(row["S"]) for row in OWN_ROWS)
    for build in READINGS.values():
        _, F, G, S = (int(cell.ours) for cell in row_cells(OWN_ROWS[17], build))
        assert S > 0 and G == F - S


def test_a_radius_that_never_grows_gives_the_rank_1_iterations_of_tracls():
    ranking = rank("mo2006-tracls", {key: METHODS[key] for key in ("mo2006-tracls", "mo2006-tracls-tables")}, True)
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

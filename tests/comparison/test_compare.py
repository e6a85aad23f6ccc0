import contextlib
import csv
import io
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
import scipy.optimize
from distributed import Client
from scipy.optimize import OptimizeResult, rosen, rosen_der

from ntrlib import Problem, compare, minimize
from ntrlib.comparison import load
from ntrlib.comparison.agreement import mean_ratio
from ntrlib.comparison.referee import Outcome
from ntrlib.comparison.results import Comparison

METHODS, PROBLEMS = ["auto", "cui2014", "BFGS", "L-BFGS-B"], ["rosenbrock", "wood", "beale"]


@pytest.fixture(scope="module")
def serial():
    return compare(METHODS, PROBLEMS, progress=False)


def test_the_referee_counts_what_the_solver_counts():
    ours = minimize(rosen, [-1.2, 1], jac=rosen_der, tol=1e-6 * np.linalg.norm(rosen_der([-1.2, 1])))
    (run,) = compare("auto", Problem("mine", rosen, [-1.2, 1], rosen_der), progress=False).runs
    assert (run.solved, run.nfev, run.njev) == (True, ours.nfev, ours.njev) and run.npoints == ours.nfev


def test_one_budget_binds_every_solver():
    runs = compare([*METHODS, "CG", "Nelder-Mead"], "rosenbrock", maxfev=7, progress=False).runs
    assert {(run.solved, run.nfev) for run in runs} == {(False, 7)}


def test_processes_and_threads_give_the_serial_results(serial):
    for pool in ThreadPoolExecutor(2), ProcessPoolExecutor(2, get_context("spawn")):
        with pool:
            assert compare(METHODS, PROBLEMS, executor=pool, progress=False).runs == serial.runs


def test_a_dask_cluster_gives_the_serial_results_and_stores_them(serial, tmp_path):
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
        assert compare(METHODS, PROBLEMS, executor=client.get_executor(), store=tmp_path).runs == serial.runs
    assert load(tmp_path).runs == serial.runs


def test_a_run_that_raises_is_a_failure_with_its_message():
    broken, sound = compare("auto", [Problem("p", lambda x: 1 / 0, [1.0]), "beale"], progress=False).runs
    assert (broken.solved, broken.message, sound.solved) == (False, "ZeroDivisionError: division by zero", True)


def test_an_interrupt_keeps_the_finished_runs(serial):
    def interrupt(x):
        raise KeyboardInterrupt

    cut = compare(METHODS, ["rosenbrock", Problem("p", interrupt, [1.0]), "wood"], progress=False)
    assert cut.interrupted and cut.runs == serial.runs[:4]
    assert "Interrupted" in cut.summary() and cut.plot()._repr_png_()


def test_profile_and_ratio_by_hand():
    costs = {("a", "p"): 10, ("b", "p"): 20, ("a", "q"): 80, ("b", "q"): 10, ("a", "r"): 5, ("b", "r"): 0}
    runs = tuple(Outcome(*names, cost > 0, cost, 0, 0.0, "") for names, cost in costs.items())
    comparison = Comparison(("a", "b"), ("p", "q", "r"), runs)
    taus, shares = comparison.profile()
    assert (list(taus), list(3 * shares["a"]), list(3 * shares["b"])) == ([1, 2, 8], [2, 2, 3], [1, 2, 2])
    assert comparison.ratio("a", "b") == pytest.approx((2, 0.5, 8))


def test_names_stay_text():
    name = r"=<b>50%_of $x^$ & \y, |z|"
    comparison = compare({"_" + name: "auto"}, Problem(name, rosen, [0.0, 0.0]), progress=False)
    assert r"50\%\_of \$x\textasciicircum{}\$ \& \textbackslash{}y" in comparison.table("latex")
    assert "&lt;b&gt;50%_of" in comparison.table("html") and "<b>" not in comparison.table("html")
    assert r"\|z\|" in comparison.table("markdown")
    assert next(csv.DictReader(io.StringIO(comparison.table("csv"))))["problem"] == "'" + name
    figure = comparison.plot()
    assert figure._repr_png_() and figure.axes[0].get_legend().get_texts()[0].get_text() == "_" + name


def test_repeated_names_do_not_hide_each_other():
    assert len(compare(["auto", "auto"], ["beale", "beale"], progress=False).runs) == 4


def test_an_unknown_method_is_refused_before_any_run():
    with pytest.raises(ValueError, match="did you mean 'cui2014'"):
        compare(["cui2041"], PROBLEMS)


def test_a_jump_onto_a_plateau_is_shown_and_is_no_cheap_win():
    def leap(fun, x0, **ignored):
        return OptimizeResult(x=x0 + 100)

    bell = Problem("bell", lambda x: -np.exp(-x @ x), [0.5], lambda x: 2 * x * np.exp(-x @ x))
    comparison = compare(["BFGS", leap], bell, progress=False)
    assert comparison.higher().tolist() == [[False, True]] and comparison.costs()[0, 1] == np.inf
    assert np.isnan([comparison.ratio("leap", "BFGS", charged)[0] for charged in (False, True)]).all()
    assert "bell at -0, not -1" in comparison.summary() and "higher" in comparison.table()


def test_a_failure_is_charged_its_budget_unless_its_rival_stopped_higher():
    ends = {("a", "p"): (True, 0.0), ("b", "p"): (False, 5.0), ("a", "q"): (True, 5.0), ("b", "q"): (False, 0.0)}
    runs = tuple(Outcome(*names, solved, 10, 10, f, "") for names, (solved, f) in ends.items())
    comparison = Comparison(("a", "b"), ("p", "q"), runs, budget=200)
    np.testing.assert_array_equal(comparison.ratios("a", "b", charged=True), [0.1, np.nan])
    assert np.isnan(comparison.ratios("a", "b")).all()


def test_repeating_a_problem_does_not_narrow_the_interval():
    assert mean_ratio([0.5, 1.2, 0.8] * 50, list("abc") * 50) == pytest.approx(mean_ratio([0.5, 1.2, 0.8]))


def test_a_solver_that_swallows_the_stop_is_credited_at_the_first_small_gradient():
    def deaf(fun, x0, jac, **_):
        for x in x0, np.ones(2), x0 + 1, x0 + 2:
            with contextlib.suppress(Exception):
                fun(x), jac(x)
        return scipy.optimize.OptimizeResult(x=x0)

    [run] = compare({"deaf": deaf}, ["rosenbrock"], progress=False).runs
    assert (run.solved, run.nfev, run.njev, run.fun) == (True, 2, 2, 0)

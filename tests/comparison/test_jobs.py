"""Executors that break, and the progress bar."""

import io
import os
import sys
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

from ntrlib import Problem, compare
from ntrlib.comparison import load

NAMES = ["beale", "gaussian", "wood"]


def test_a_pool_that_breaks_at_submit_keeps_what_it_finished():
    class Brittle(ThreadPoolExecutor):
        def submit(self, job):
            future = super().submit(job)
            self.shutdown()
            return future

    found = compare("BFGS", NAMES, executor=Brittle(1))
    assert len(found.runs) == 1 and len(found.not_run) == 2 and "2 not run (RuntimeError" in found.summary()
    assert "1 of 1" in found.summary() and found.table().count("not run") == 2


def test_a_shutdown_that_cancels_returns():
    def close(x):
        submitted.wait()
        pool.shutdown(wait=False, cancel_futures=True)
        return x @ x

    submitted, pool = threading.Event(), ThreadPoolExecutor(1)
    threading.Timer(0.1, submitted.set).start()
    found = compare("BFGS", [Problem("p", close, [1.0]), *NAMES], executor=pool)
    assert [run.solved for run in found.runs] == [True] and len(found.not_run) == 3


def test_a_notebooks_function_reaches_a_spawned_worker_whose_death_is_no_failure(tmp_path):
    exec("centre = 3\ndef f(x): return (x[0] - centre) ** 2", notebook := {"__name__": "__main__"})
    lock = threading.Lock()
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        with pytest.raises(ValueError, match=r"cannot be pickled.*lock"):
            compare("BFGS", Problem("p", lambda x: lock, [1.0]), executor=pool)
        cases = [Problem("mine", notebook["f"], [1.0]), Problem("fatal", lambda x: os._exit(1), [1.0])]
        found = compare("BFGS", cases, executor=pool, store=tmp_path)
    assert [run.solved for run in found.runs] == [True] and load(tmp_path).runs == found.runs
    assert found.not_run[0][1] == "fatal" and "BrokenProcessPool" in found.not_run[0][2]


def test_an_interrupt_with_threads_leaves_the_warning_filters_alone():
    def interrupt(x):
        inside.wait()
        raise KeyboardInterrupt

    def linger(x):
        inside.set()
        returned.wait()
        return x @ x

    inside, returned, before = threading.Event(), threading.Event(), list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        found = compare("cui2014", [Problem("a", interrupt, [1.0]), Problem("b", linger, [1.0])], executor=pool)
        during = list(warnings.filters)
        returned.set()
    assert found.interrupted and during == before == warnings.filters


@pytest.mark.parametrize(("terminal", "disable", "drawn"), [(True, "", True), (True, "1", False), (False, "", False)])
def test_the_bar_needs_a_terminal_and_starts_no_thread(monkeypatch, terminal, disable, drawn):
    screen, threads = type("Screen", (io.StringIO,), {"isatty": lambda _: terminal})(), set(threading.enumerate())
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TQDM_DISABLE", disable)
    compare("BFGS", NAMES[:2])
    assert ("/2" in screen.getvalue()) == drawn and set(threading.enumerate()) <= threads

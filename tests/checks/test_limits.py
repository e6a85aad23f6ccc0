"""Every call of `prove` ends, says what it covered, and keeps to itself. benchmarks/proofs.py measures the times."""

import os
import signal
import subprocess
import sys
import threading
from dataclasses import replace

import pytest

from benchmarks.hard_rules import Endless, Powers
from ntrlib import METHODS, parts
from ntrlib.checks import ABOVE_F, NEVER_RISES, converges, hunt, prove
from ntrlib.checks.proofs import proving, smt

pytestmark = pytest.mark.proofs
PLAIN = METHODS["amini2014-standard"]


def window(memory=10):
    return replace(PLAIN, reference=parts.WindowMax(memory))


@pytest.fixture
def started(monkeypatch):
    """The processes of z3 that are started."""
    processes, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: processes.append(start(*a, **k)) or processes[-1])
    return processes


def test_the_work_is_for_the_whole_call_and_more_effort_covers_more(started):
    little, more = (prove(ABOVE_F, window, {"memory": (0, 10**12)}, effort=effort) for effort in (0.1, 0.2))
    counts = [int(proof.covers.split()[3]) for proof in (little, more)]
    assert little.verdict == more.verdict == "unknown" and 0 < counts[0] < counts[1]
    assert f"of the 1,000,000,000,001 choices, as far as memory = {counts[0] - 1}" in little.covers
    assert "it is proved for only the first" in little.reason and "`effort`" in little.reason
    assert prove(ABOVE_F, window, {"memory": (0, counts[0] - 1)}).verdict == "proved"
    assert started and all(process.returncode is not None for process in started)


def test_a_huge_range_is_never_listed():
    def mean(memory=1, other=None):
        return replace(PLAIN, reference=parts.WeightedMean(memory))

    assert prove(NEVER_RISES, mean, {"other": (0, 10**15), "memory": (1, 10**15)}).covers == "other = 0, memory = 3"
    assert hunt(ABOVE_F, mean, {"other": (0, 10**15)}, ["beale"], runs=20, steps=1).verdict == "holds"
    with pytest.raises(ValueError, match="too many integers"):
        prove(ABOVE_F, window, {"memory": (0, 10**30)})


def test_a_search_that_is_cut_short_says_how_to_go_further():
    class Generator:
        def track(self, start):
            return parts.WindowMax(10).track(start)

    proof = prove(NEVER_RISES, replace(PLAIN, reference=Generator()), steps=500, effort=0.2)
    assert proof.verdict == "bounded" and 0 < proof.steps < 500 and "`effort`" in proof.reason


class Enormous(parts.Monotone):
    def after(self, state, trial, base=3):
        return trial.point.f + (base**10**10 < 0)


@pytest.mark.parametrize("rule", [Endless(), Enormous()], ids=["a loop", "one operation"])
def test_code_that_never_returns_is_ended_by_the_clock(rule, monkeypatch):
    monkeypatch.setattr(proving, "SECONDS", 0.1)
    proof = prove(NEVER_RISES, replace(PLAIN, reference=rule))
    assert (proof.verdict, proof.covers) == ("unknown", "nothing") and "the time allowed ran out" in proof.reason


def make_late_after(monkeypatch, answers):
    """The time runs out once z3 has given this many answers."""
    asked, ask = [], smt._Z3.ask
    monkeypatch.setattr(smt._Z3, "ask", lambda *arguments: asked.append(1) or ask(*arguments))
    monkeypatch.setattr(smt.Session, "is_late", lambda _: len(asked) >= answers)


@pytest.mark.parametrize("answers", [0, 1, 3, 10, 30, 100])
@pytest.mark.parametrize(
    ("call", "truth"),
    [
        (lambda: prove(NEVER_RISES, window()), "proved"),
        (lambda: prove(NEVER_RISES, "cui2014"), "refuted"),
        (lambda: converges(window(3)), "proved"),
        (lambda: converges("ye2018"), "refuted"),
    ],
    ids=["a true lemma", "a false lemma", "a true theorem", "a false theorem"],
)
def test_whenever_the_time_runs_out_the_call_says_so_or_has_the_true_verdict(monkeypatch, call, truth, answers):
    make_late_after(monkeypatch, answers)
    found = call()
    assert found.verdict == truth or (found.verdict == "unknown" and "the time allowed ran out" in found.reason)


def test_a_weight_that_is_a_power_ends():
    proof = prove(NEVER_RISES, lambda eta: replace(PLAIN, reference=Powers(eta)), {"eta": "[0, 1)"})
    assert (proof.verdict, proof.reason) == ("unknown", "z3 cannot express this power")


PIGEONS = "(and (distinct {}) {})".format(
    " ".join(f"p{i}" for i in range(40)), " ".join(f"(<= 1 p{i} 39)" for i in range(40))
)


def hard_session():
    """It is asked to put 40 pigeons in 39 holes, which it cannot decide."""
    session = smt.Session()
    session.work = 1e15
    session.definitions += [f"(declare-const p{i} Int)" for i in range(40)]
    return session


def test_a_question_that_takes_too_long_is_abandoned_and_the_next_is_answered(monkeypatch, started):
    session = hard_session()
    monkeypatch.setattr(smt, "PATIENCE", 0.1)
    with pytest.raises(smt.Exhausted):
        session.solve(PIGEONS, [], nonlinear=True)
    assert session.solve("(< p0 p0)", [], nonlinear=False) is None
    session.close()
    assert [process.returncode is not None for process in started] == [True] * 3


@pytest.fixture
def interruptible():
    """A job that a shell starts in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_ends_the_call_and_z3_in_the_middle_of_a_question(monkeypatch, started, interruptible):
    def stuck(statement, guessing):
        world = statement.world
        world.work, world.definitions = 1e15, world.definitions + hard_session().definitions[2:]
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        world.solve(PIGEONS, [], nonlinear=False)

    monkeypatch.setattr("ntrlib.checks.proofs.obligation.induct", stuck)
    with pytest.raises(KeyboardInterrupt):
        prove(ABOVE_F, PLAIN)
    assert [process.returncode for process in started] == [-signal.SIGKILL]


def test_neither_sides_settings_of_z3_reach_the_other():
    script = """
import sys
from ntrlib import checks
assert checks.prove(checks.ABOVE_F, "ye2018").verdict == "proved" and "z3" not in sys.modules
import z3
z3.set_param("timeout", 1, "model", False, "ctrl_c", True)
assert checks.prove(checks.NEVER_RISES, "cui2014").verdict == "refuted"
assert [z3.get_param(name) for name in ("timeout", "model", "ctrl_c")] == ["1", "false", "true"]
"""
    subprocess.run([sys.executable, "-c", script], check=True)

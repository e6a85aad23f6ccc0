"""The study's store is whole and is what the code gives, and its page says what the store does."""

from pathlib import Path

import numpy as np
import pytest
from scipy.stats import permutation_test

from ntrlib.studies import uphill
from ntrlib.studies.uphill.analysis import sign_flip, verdicts
from ntrlib.studies.uphill.design import CASES, HALF, methods

ROOT = Path(__file__).parents[2]


def test_the_store_holds_the_design_and_a_sample_repeats():
    planned = {(method, case.label) for case in CASES for method in methods(case.large)}
    assert {run[:2] for run in uphill.runs().runs if not run.raised} == planned
    stored, fresh = uphill.sample()
    assert stored == fresh and len({each[2:] for each in fresh}) > 20


def test_only_the_tuning_sets_are_used():
    allowed = {name for path in (ROOT / "benchmarks").glob("cutest*set.txt") for name in path.read_text().split()}
    assert {case.name for case in CASES if case.name.isupper()} <= allowed


def test_the_page_states_the_stored_findings():
    page, words = (ROOT / "docs" / "uphill.md").read_text("utf-8"), [effect.verdict for effect in uphill.effects()]
    assert uphill.table().render("markdown") in page
    assert (len(words), words.count("found"), words.count("confirmed")) == (108, 31, 0)
    assert [each[:2] for each in uphill.traits() if each.verdict == "confirmed"] == [("L-BFGS", "curved valley")]


def test_the_sign_flip_test_is_scipys():
    logs = dict(zip("abcdefghij", np.random.default_rng(1).normal(0.5, 1, 10)))
    seen, chance = sign_flip(logs)(list(logs))
    exact = permutation_test([list(logs.values())], np.mean, permutation_type="samples", alternative="greater")
    assert np.mean(chance >= seen - 1e-12) == pytest.approx(exact.pvalue, abs=0.005)


def test_an_effect_is_confirmed_only_if_the_second_half_repeats_it():
    sizes = {"real": (-1, -1), "reversed": (-1, 1), "late": (0, -1)}
    made = [{function: pair[half] for function, half in HALF.items()} for pair in sizes.values()]
    assert verdicts([(sign_flip(logs), logs) for logs in made]) == ["confirmed", "found", ""]

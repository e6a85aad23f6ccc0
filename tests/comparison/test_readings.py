"""Ranking readings against a published table."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from ntrlib import problems
from ntrlib.comparison.readings import rank_readings
from ntrlib.methods.ye2018 import ye2018

TABLE = {"a": {"I": 10, "F": 50}, "b": {"I": 100, "F": None}, "c": {"I": "failed", "F": 7.0}}


def look_up(reading, row):
    return reading[row]


def rank(published, readings, count=look_up, **options):
    return rank_readings(published, readings, count, progress=False, **options)


def column(counts):
    return {row: {"I": count} for row, count in enumerate(counts)}


def test_exact_matches_come_first_then_near_ones_then_the_gap():
    tables = {"far": [90, 90], "closer": [30, 60], "near": [21, 41], "one": [20, 90], "one and near": [20, 44]}
    ranking = rank(column([20, 40]), {label: column(counts) for label, counts in tables.items()})
    assert list(ranking.figures) == ["one and near", "one", "near", "closer", "far"]
    assert ranking.score() == (1, 1, 2) and ranking.score("near") == (0, 2, 2)


def test_blanks_are_skipped_and_text_must_be_equal():
    assert rank(TABLE, {"same": TABLE}).score() == (5, 0, 5)


@pytest.mark.parametrize(("held_out", "total"), [("F", 2), (["a"], 2), (["a", "F"], 3)])
def test_held_out_figures_do_not_choose_the_reading(held_out, total):
    fits = {**TABLE, "a": {"I": 10, "F": 0}}
    rest = {**TABLE, "b": {"I": 0}}
    ranking = rank(TABLE, {"rest": rest, "fits": fits}, held_out=held_out)
    assert ranking.best == "fits" and ranking.score(held_out=True) == (total - 1, 0, total)


def test_chance_has_its_closed_form():
    # Each band holds 5 counts, so one reading expects 1/5 of a match for each row; five readings cover a band.
    one = rank(column([5, 10, 15]), {"same": column([5, 10, 15])}).chance
    assert one.mean == pytest.approx(3 / 5, abs=0.05) and one.p == pytest.approx(1 / 125, abs=0.006)
    assert rank(column([10]), {c: column([c]) for c in range(8, 13)}).chance == (1, 1, 1)


def test_equal_counts_are_one_piece_of_evidence():
    assert rank(column([9] * 6), {"same": column([9] * 6)}).chance.p == pytest.approx(1 / 5, abs=0.03)


def test_the_best_of_many_random_readings_is_not_significant_and_a_true_one_is():
    rng, sizes = np.random.default_rng(0), np.arange(20, 80, 4)
    noise = [column(rng.poisson(sizes)) for _ in range(210)]
    readings = dict(enumerate(noise[10:]))
    assert sum(rank(table, readings).chance.p < 0.05 for table in noise[:10]) <= 2
    assert rank(noise[10], readings).chance.p < 0.001


def test_an_error_costs_its_row_and_is_reported():
    ranking = rank(TABLE, {"partial": {"a": TABLE["a"]}})
    assert ranking.score().exact == 2 and ranking.errors == {"partial": "KeyError('b') on row 'b'"}
    assert "1 of the readings raised" in repr(ranking)


def test_an_interrupt_ranks_the_finished_readings():
    def count(reading, row):
        if reading is None:
            raise KeyboardInterrupt
        return reading[row]

    ranking = rank(TABLE, {"first": TABLE, "second": None}, count)
    assert list(ranking.figures) == ["first"] and "Interrupted" in repr(ranking)
    with pytest.raises(KeyboardInterrupt):
        rank(TABLE, {"only": None}, count)


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_methods_on_problems_give_the_same_ranking_on_an_executor(pool):
    published = {problems.get("dixon", 32): {"ntrial": 80}, ("broyden-tridiagonal", 32): {"ntrial": 33}}
    readings = {"printed": "ye2018", "capped": ye2018(success="capped")}
    with pool(1) as executor:
        ranking = rank(published, readings, None, executor=executor)
    assert ranking.figures == rank(published, readings, None).figures
    assert ranking.best == "capped" and ranking.score().exact == 2


def test_it_shows_itself_with_labels_as_text():
    ranking = rank(TABLE, {"<b>": TABLE, "twin": TABLE}, held_out="F")
    assert "Exact: 3 of 3" in repr(ranking) and "Level with it: 1" in repr(ranking)
    assert "&lt;b&gt;" in ranking._repr_html_() and "Held out: 2 of 2" in ranking._repr_html_()


@pytest.mark.parametrize(
    ("published", "readings", "options", "message"),
    [
        ({"a": 3}, {"r": TABLE}, {}, "must map each row"),
        ({}, {"r": TABLE}, {}, "no published figure"),
        ({"a": {"I": 2.5}}, {"r": TABLE}, {}, "I of 'a' is 2.5, which is no count"),
        (TABLE, [TABLE], {}, "must map labels"),
        (TABLE, {1: TABLE, "1": TABLE}, {}, "print alike"),
        (TABLE, {"r": TABLE}, {"held_out": "G"}, "held_out names 'G'"),
        (TABLE, {"r": TABLE}, {"held_out": ["I", "F"]}, "no published figure is left"),
        ({"a": {"G": 1}}, {"r": TABLE}, {}, "no reading gave a figure.*unknown column 'G'"),
        ({"wood": {"nits": 1}}, {"r": "auto"}, {"count": None}, "did you mean 'nit'"),
        ({"wod": {"nit": 1}}, {"r": "auto"}, {"count": None}, "did you mean 'wood'"),
        ({"wood": {"nit": 1}}, {"r": "atuo"}, {"count": None}, "unknown method"),
    ],
)
def test_bad_input_is_named(published, readings, options, message):
    with pytest.raises(ValueError, match=message):
        rank(published, readings, **options)

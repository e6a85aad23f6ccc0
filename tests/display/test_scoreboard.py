import pytest

from ntrlib import papers, show
from ntrlib.comparison.agreement import judge
from ntrlib.display.scoreboard import of_tables
from ntrlib.papers.cells import Cell
from ntrlib.papers.tables import FIT
from ntrlib.tables.table import typeset

METHOD = """
from ntrlib import papers
from ntrlib.methods.ye2018 import ye2018 as build
CLAIMS = [papers.theorem("Theorem"), papers.theorem("Mended", family=papers.Family(lambda: build(success="max"), {}))]
experiments = lambda: [papers.experiment("Quick", "", True, ""), papers.experiment("Small", "", False, "")]
"""


def cells(pairs, method="m", **marks):
    return [Cell("1", "p", 2, method, "nit", str(a), str(b), judge(str(a), str(b)), **marks) for a, b in pairs]


def test_a_few_exact_entries_are_no_reproduction():
    words = of_tables(cells([(10, 10), (10, 10), (10, 20), (10, 30), (10, 40)]))
    assert words.startswith("Tables: not reproduced;")
    assert words.endswith("typically 2.0 times the paper's (half of the ratios are 1.0 to 3.0).")


def test_fitted_and_fragile_entries_count_neither_way():
    no_test = cells([(10, 99)], fitted=True) + cells([(10, 99)], fragile=True)
    assert of_tables(cells([(10, 10)]) + no_test) == "Tables: reproduced."
    assert of_tables(cells([(10, 10)], fitted=True)) == "Tables: no entry can test our version."


def test_a_fit_is_named_beside_the_ratio_without_it():
    words = of_tables(cells([(10, 15)]) + cells([(10, 10)], "m" + FIT))
    assert "rule that we fitted" in words and "Without it" in words and words.endswith("1.5 times the paper's.")


def test_entries_that_are_no_counts_give_no_ratio():
    assert "our figures differ" in of_tables(cells([("1.5e-3", "2.5e-3"), (0, 7), ("failed", 9)]))


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    (folder / "method.py").write_text(METHOD)
    (folder / "paper.toml").write_text(
        'format = 1\n[claims]\nTheorem.given = "our reading"\nSmall.missing = "the page is lost"\n'
        'Mended = { apart = "Ours", repairs = "Theorem" }'
    )
    return papers.load(folder)


def test_the_theory_is_apart_from_the_experiments_and_a_missing_text_is_not_judged(paper):
    _, theory, experiments = show.scoreboard(paper).rows[0]
    assert theory == "Convergence: proved after a repair. Without the repair it is false as we read the paper."
    assert experiments == "Its conclusions: 1 supported by runs, 1 not judged, since our copy lacks the text."
    for view in show.findings, show.verdicts:
        html = view(paper).html
        assert "text missing" in html and "undecided" not in html and "given our reading" in html


def test_the_summary_says_that_a_false_claim_is_repaired(paper):
    assert "Theorem (given our reading), but is proved after a repair" in show.findings(paper).html


def test_a_name_in_code_is_not_set_as_a_subscript():
    assert typeset("null_step, f_low, pred_k") == "null_step, f<sub>low</sub>, pred<sub>k</sub>"


def test_it_fits_a_terminal(paper):
    assert max(map(len, str(show.scoreboard(paper)).splitlines())) <= 100

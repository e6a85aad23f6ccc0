"""The findings, the checks that make them, and the command that reports them."""

import csv
import io
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ntrlib import METHODS, parts
from ntrlib.checks import Claim, Inequality, check, run
from ntrlib.cli import main
from ntrlib.display import reports
from ntrlib.reproductions import PAPERS, reproduce, ye2018
from ntrlib.reproductions.kit import paper, record
from ntrlib.reproductions.kit.cells import judge

ROOT = Path(__file__).parents[2]
LEMMAS = {f"{key}, {lemma.claim.name}": lemma for key in PAPERS for lemma in PAPERS[key].lemmas}


@pytest.mark.parametrize("name", LEMMAS)
def test_each_check_fails_on_its_negative_control(name):
    assert check(LEMMAS[name].claim, [LEMMAS[name].control()]).verdict == "fails"


@pytest.mark.parametrize("key", PAPERS)
def test_the_results_are_the_recorded_findings_and_each_failure_is_explained(key):
    report = reproduce(key)
    assert list(record.departures(report)) == []
    assert {v.name for v in report.verdicts if v.verdict == "fails"} == set(PAPERS[key].about["why"])
    assert {v.name for v in report.verdicts} >= set(PAPERS[key].about["own_questions"])


def test_the_readme_shows_the_computed_scoreboard():
    assert reports.scoreboard(map(reproduce, PAPERS)).render("markdown") in (ROOT / "README.md").read_text("utf-8")


def test_ye_table_4_is_exact_and_the_rest_within_a_fifth():
    ours = ye2018.iterations(METHODS["ye2018-tables"])
    assert list(ours[15:]) == [33, 28, 37, 55, 81]
    assert (5 * abs(ours - ye2018.PUBLISHED) <= ye2018.PUBLISHED).all()


def test_the_tables_reading_keeps_the_radius_that_theorem_1_needs():
    assert check(ye2018.PAPER.lemma("Theorem 1's last step").claim, [run("ye2018-tables", "wood")]).verdict == "holds"


def test_a_wrong_reference_formula_is_caught():
    class Swapped(parts.GuMo):
        def track(self, start):
            return parts.GuMo(1 - self.eta).track(start)

    wrong = run(replace(METHODS["ye2018"], reference=Swapped()), "rosenbrock")
    first = np.argmax(wrong.trace.f < wrong.trace[0].f)  # until f moves, every average is f0
    finding = check(ye2018.PAPER.lemma("Eq. 10").claim, [wrong])
    assert f"rosenbrock, x0 = [-1.2, 1.0], trial {first}; Swapped()" in repr(finding)


@pytest.mark.parametrize(
    ("inequality", "verdict"),
    [
        (Inequality(1.0, 2.0), "holds"),
        (Inequality(1 + 1e-14, 1.0), "holds"),
        (Inequality(1 + 1e-10, 1.0), "fails"),
        (Inequality(np.nan, 1.0), "fails"),
        (Inequality(2.0, 1.0, premise=False), "not exercised"),
    ],
)
def test_verdicts_of_a_check(inequality, verdict):
    assert check(Claim("", "", lambda run: [inequality]), [run("auto", "beale")]).verdict == verdict


def test_verdicts_of_a_cell():
    pairs = ("5", "5"), ("5", "7"), ("50", "55"), ("50", "56"), ("4.38", "4.39"), ("failed", "9")
    assert [judge(*pair) for pair in pairs] == ["exact", "near", "near", "differs", "differs", "differs"]


def test_the_csv_has_a_row_for_each_published_cell_and_reading(capsys):
    assert main(["reproduce", "ye2018", "--format", "csv"]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert len(rows) == 20 * 5 * 2
    assert ",".join(rows[0]).startswith("paper,table,problem,n,method,quantity,published,ours,verdict")


@pytest.mark.parametrize(("format", "sign"), [("text", "-----"), ("markdown", "|---"), ("latex", r"\begin{tabular}")])
def test_the_other_formats(capsys, format, sign):
    assert main(["reproduce", "cui2014", "--format", format]) == 0
    output = capsys.readouterr().out
    assert sign in output and "Scoreboard" in output and "Lemma 9" in output


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("recorded-cells.csv", "iterations,33,33", "iterations,33,34"), ("recorded-claims.csv", "18,fails", "18,holds")],
)
def test_a_departure_from_the_record_is_an_error(tmp_path, monkeypatch, capsys, file, old, new):
    shutil.copytree(ROOT / "papers", tmp_path / "papers")
    path = tmp_path / "papers" / "ye2018" / file
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    reproduce("ye2018")
    monkeypatch.setattr(paper, "DATA", tmp_path)
    assert main(["reproduce", "ye2018", "--brief"]) == 1
    assert re.search("ye2018, .* recorded .*, now", capsys.readouterr().err)

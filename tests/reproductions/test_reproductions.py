"""The findings, the checks that make them, and the command that reports them."""

import csv
import io
import re
import shutil
from pathlib import Path

import pytest

from ntrlib.cli import main
from ntrlib.comparison.agreement import judge
from ntrlib.display import reports
from ntrlib.reproductions import PAPERS, reproduce
from ntrlib.reproductions.kit import paper, record

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("key", PAPERS)
def test_the_results_are_the_recorded_findings_and_each_failure_is_explained(key):
    report, about = reproduce(key), PAPERS[key].about
    assert list(record.departures(report)) == []
    assert {v.name for v in report.verdicts if v.verdict == "fails"} <= set(about["why"])
    assert not {v.name for v in report.verdicts if v.verdict == "holds"} & set(about["why"])


@pytest.mark.parametrize("key", PAPERS)
def test_each_statement_is_the_authors_or_is_listed_apart(key):
    about, names = PAPERS[key].about, [v.name for v in reproduce(key).verdicts]
    assert sorted([*about["places"], *(name for group in about["apart"].values() for name in group)]) == sorted(names)
    assert set(about["gaps"]) | set(about["why"]) <= set(names)


@pytest.mark.parametrize("key", [key for key in PAPERS if PAPERS[key].about.get("reconstruction")])
def test_a_reconstruction_refutes_nothing(key):
    own = PAPERS[key].about["own_questions"]
    assert [v.name for v in reproduce(key).verdicts if v.verdict == "fails" and v.name not in own] == []


@pytest.mark.parametrize(
    ("costs", "problems", "verdict"),
    [
        ([8, 9, 7, 9], None, "holds"),
        ([12, 11, 13, 11], None, "fails"),
        ([5, 14, 7, 12], None, "inconclusive"),
        ([5, 14, 7, 12] * 100, None, "holds"),
        ([5, 14, 7, 12] * 100, [0, 1, 2, 3] * 100, "inconclusive"),
    ],
)
def test_an_experiment_is_decided_by_its_interval_over_problems(costs, problems, verdict):
    assert paper.duel("", "", costs, 10, problems).verdict == verdict


def test_the_readme_shows_the_computed_scoreboard():
    assert reports.scoreboard(map(reproduce, PAPERS)).render("markdown") in (ROOT / "README.md").read_text("utf-8")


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

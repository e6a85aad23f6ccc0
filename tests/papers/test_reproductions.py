"""The findings, the checks that make them, and the command that reports them."""

import csv
import io
import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from ntrlib import papers, show
from ntrlib.cli import EXAMPLE, main
from ntrlib.comparison.agreement import judge
from ntrlib.papers import record

ROOT = Path(__file__).parents[2]
DECIDED = "holds", "fails"
each_paper = pytest.mark.parametrize("paper", [papers.load(key) for key in papers.KEYS], ids=papers.KEYS)


def stored_html(name):
    """What a notebook shows. nbval holds that to the code, so these tests need not compute it again."""
    cells = json.loads(next(ROOT.glob(f"notebooks/*{name}.ipynb")).read_text("utf-8"))["cells"]
    return "".join("".join(o.get("data", {}).get("text/html", "")) for cell in cells for o in cell.get("outputs", ()))


@each_paper
def test_the_results_are_the_recorded_findings_and_each_failure_is_explained(paper):
    assert record.AGREED in stored_html(paper.key) and paper.tables.remarks == []
    for row in paper.recorded("claims"):
        assert (row["claim"] in paper.about["why"]) == (row["verdict"] == "fails") or row["verdict"] not in DECIDED


@each_paper
def test_each_statement_is_the_authors_or_is_listed_apart(paper):
    assert sorted(paper.about["claims"]) == sorted(row["claim"] for row in paper.recorded("claims"))
    assert all(("place" in entry) != ("apart" in entry) for entry in paper.about["claims"].values())


@each_paper
def test_the_long_attacks_were_made_on_this_code(paper):
    attacked = {row["claim"] for row in paper.recorded("claims") if row["evidence"] == "survived attack"}
    digests = {(name, paper.digest_of(paper.lemma(name))) for name in attacked}
    assert digests <= {(row["claim"], row["code"]) for row in paper.recorded("hunts")} and record.is_current(paper)


@each_paper
def test_a_reconstruction_refutes_no_experiment(paper):
    failed = {row["claim"] for row in paper.recorded("claims") if row["verdict"] == "fails"}
    experiments = set(paper.about["places"]) - {lemma.claim.name for lemma in paper.lemmas}
    experiments -= {name for name in experiments if name.startswith("Lemma")}  # one that is refuted by hand
    assert not (paper.about.get("reconstruction") and failed & experiments)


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
    assert papers.decided("", "", np.divide(costs, 10), problems).verdict == verdict


def test_the_readme_shows_the_computed_scoreboard():
    lines = (
        re.search(r"^\| Paper .*?\n\n", (ROOT / "README.md").read_text("utf-8"), re.S | re.M)[0].strip().splitlines()
    )
    header, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in lines)
    rows = [[cell.replace("\\", "") for cell in row] for row in rows]  # Markdown's escapes
    assert len(rows) == len(papers.KEYS) and show.Table(header, rows).render("html") in stored_html("overview")


def test_verdicts_of_a_cell():
    pairs = ("5", "5"), ("5", "7"), ("50", "55"), ("50", "56"), ("4.38", "4.39"), ("failed", "9")
    assert [judge(*pair) for pair in pairs] == ["exact", "near", "near", "differs", "differs", "differs"]


def test_the_csv_has_a_row_for_each_published_cell_and_keeps_the_released_columns(capsys):
    assert main(["reproduce", str(EXAMPLE), "--format", "csv"]) == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
    assert len(rows) == 4 * 4 and ",".join(rows[0]).startswith("paper,table,problem,n,method,quantity,published,ours")
    assert main(["reproduce", str(EXAMPLE), "--format", "csv", "--brief"]) == 0
    (row,) = csv.DictReader(io.StringIO(capsys.readouterr().out))
    assert (row["table figures exact"], row["claims that hold"], row["proved"]) == ("13", "3", "2")


@pytest.mark.parametrize(("format", "sign"), [("text", "-----"), ("markdown", "|---"), ("latex", r"\begin{tabular}")])
def test_the_other_formats(capsys, format, sign):
    assert main(["reproduce", str(EXAMPLE), "--format", format]) == 0
    output = capsys.readouterr().out
    assert sign in output and "Scoreboard" in output and "Lemma 2" in output


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("recorded-cells.csv", "nit,14,14", "nit,14,15"), ("recorded-claims.csv", "survived attack", "proved")],
)
@pytest.mark.proofs
def test_a_departure_from_the_record_is_an_error(tmp_path, capsys, file, old, new):
    path = shutil.copytree(EXAMPLE, tmp_path / "mine") / file
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    assert main(["reproduce", str(path.parent), "--brief"]) == 1
    assert re.search("mine, .* recorded .* now", capsys.readouterr().err)

"""What the users of a release hold still works: their programs, copied notebooks and pickles."""

import inspect
import json
import pickle
import shutil
import subprocess
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from ntrlib.reproductions import reproduce
from numpy.testing import assert_allclose

import ntrlib
from ntrlib import papers, show
from ntrlib.cli import main
from ntrlib.display import reports
from ntrlib.studies.uphill.analysis import STORE
from ntrlib.studies.uphill.design import PROTOCOL
from tests.test_docs import run_examples
from tools import freeze

pytestmark = pytest.mark.released
HERE = Path(__file__).parent
RELEASES = {path.stem: json.loads(path.read_text("utf-8")) for path in HERE.glob("*.json")}
# The cells whose assertion states a finding that has since been corrected: (release, notebook, cell).
CORRECTED = {("47f8739", "6-comparison-lab", 26): "a median reference can rise, and the hunt now finds it"}
# Internals of the stop that 47f8739 did not promise: in no `__all__`, notebook, example or pickle.
UNPROMISED = {
    "ntrlib.solver.gauge": "NEGLIGIBLE FLAT FALLEN AT_ZERO LEVEL Gauge",
    "ntrlib.solver.scale_free": "SUSPICIOUS NEAR ROUGHLY SMALL_GRADIENT AT_PRECISION VANISHED",
    "ntrlib.solver.stopping": "SHORT SLIGHT",
}


def each(kind):
    cases = [(commit, name, item) for commit in RELEASES for name, item in RELEASES[commit][kind].items()]
    return pytest.mark.parametrize(("commit", "name", "item"), cases, ids=[f"{c}-{n}" for c, n, _ in cases])


@pytest.mark.parametrize("commit", RELEASES)
def test_the_fixtures_are_what_the_history_holds(commit):
    try:
        assert freeze.sources(commit) == RELEASES[commit]
    except (subprocess.CalledProcessError, FileNotFoundError):
        pytest.skip("this copy has no history")


@each("notebooks")
def test_a_copied_notebook_runs(commit, name, item, tmp_path):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, item.values())))
    NotebookClient(notebook, allow_errors=True, timeout=600).execute(cwd=tmp_path)
    errors = {
        int(number): output.ename if output.ename == "AssertionError" else f"{output.ename}: {output.evalue}"
        for number, cell in zip(item, notebook.cells)
        for output in cell.outputs
        if output.output_type == "error"
    }
    assert errors == {cell: "AssertionError" for *where, cell in CORRECTED if where == [commit, name]}


@each("examples")
def test_the_examples_of_its_docs_print_what_they_did(commit, name, item, capsys):
    run_examples(item, capsys)


@each("names")
def test_each_public_name_imports_and_keeps_its_parameters(commit, name, item):
    for attribute, parameters in item.items():
        if attribute in UNPROMISED.get(name, "").split():
            continue
        found, parameters = getattr(import_module(name), attribute), parameters.split()
        if parameters:
            now = [p.name for p in inspect.signature(found).parameters.values() if p.kind is not p.VAR_POSITIONAL]
            assert now[: len(parameters)] == parameters, attribute


@each("claims")
def test_each_claim_is_found_by_its_name(commit, name, item):
    assert len(reports.claims(reproduce(name), *item).rows) == len(item)


@pytest.fixture(params=RELEASES)
def stored(request):
    return pickle.loads((HERE / f"{request.param}.pickle").read_bytes())


def test_a_stored_variant_repeats_its_stored_result(stored):
    assert stored["variant"] == replace(ntrlib.METHODS["ye2018"], reference=ntrlib.parts.GuMo(0.8))
    old, new = stored["result"], ntrlib.checks.run(stored["variant"], stored["run"].problem).result
    assert old.status is ntrlib.Status.CONVERGED and list(old.trace.outcome) == list(new.trace.outcome)
    for column in "x", "reference", "radius", "model_norm":
        assert_allclose(getattr(old.trace, column)[:10], getattr(new.trace, column)[:10], rtol=1e-9)


def test_stored_methods_solve_and_stored_parts_equal_new_ones(stored):
    for method in stored["methods"].values():
        assert_allclose(ntrlib.checks.run(method, "beale", trace=False).result.x, [3, 0.5], atol=1e-3)
    assert stored["parts"] == [getattr(ntrlib.parts, type(part).__name__)() for part in stored["parts"]]


def test_a_stored_comparison_finding_and_report_show_themselves(stored):
    comparison = stored["comparison"]
    assert comparison.costs().tolist() == [[run.cost for run in comparison.runs[i : i + 2]] for i in (0, 2)]
    assert "2 of 2" in comparison.summary() and "wood" in comparison.table() and comparison.plot()._repr_png_()
    assert stored["finding"].verdict == "holds" and "holds" in repr(stored["finding"])
    assert "Lemma 9" in reports.verdict_box(stored["report"]).html
    assert "cui2014" in str(reports.scoreboard([stored["report"]]))


def test_stored_proofs_hunts_and_verdicts_show_themselves():
    stored = pickle.loads((HERE / "3e0a16e-verdicts.pickle").read_bytes())
    assert all(stored[name].verdict == name for name in ("refuted", "proved", "fails", "holds"))
    assert "0.225 ≤ 0.15" in repr(stored["refuted"]) and "0.225 ≤ 0.15" in stored["refuted"]._repr_html_()
    assert "proved for every k" in repr(stored["proved"]) and "least margin" in repr(stored["holds"])
    assert "rosenbrock, from x₀ = (0, 1)" in repr(stored["fails"])
    assert stored["inequality"] == ntrlib.checks.Inequality(1, 2) and stored["verdict"].standing == "fails"


def test_a_folder_in_format_1_opens_whole_and_is_attacked_once_more(tmp_path):
    folder = shutil.copytree(HERE / "3e0a16e-folder", tmp_path / "mine")
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert main(["reproduce", str(folder)]) == 0 and "survived attack" in show.findings(folder).html
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before
    (row,) = (paper := papers.load(folder)).recorded("hunts")
    assert paper.repeat(row["claim"], row["case"]).trace[0].x == -0.069
    assert main(["record", str(folder), "--quick"]) == 0 and papers.load(folder).recorded("hunts")[0]["runs"]


def test_a_store_in_format_1_opens_whole_and_takes_new_runs(tmp_path):
    store = shutil.copytree(STORE, tmp_path / "runs")
    old = ntrlib.comparison.load(store, **PROTOCOL)
    ntrlib.compare("ye2018", "beale", gtol=0.5, store=store)
    assert len(old.runs) == 5796 and ntrlib.comparison.load(store, **PROTOCOL).runs == old.runs

"""What the users of a release hold still works: their programs, copied notebooks, pickles, folders and stores."""

import inspect
import json
import pickle
import shutil
import subprocess
from dataclasses import asdict, replace
from importlib import import_module
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from ntrlib.reproductions import reproduce
from numpy.testing import assert_allclose, assert_equal

import ntrlib
from ntrlib import papers, show
from ntrlib.cli import EXAMPLE, main
from ntrlib.display import reports
from ntrlib.methods.cui2014 import cui2014
from ntrlib.papers.paper import assess
from tests.test_docs import run_examples
from tools import freeze

pytestmark = pytest.mark.released
HERE = Path(__file__).parent
COMMITS = sorted(path.stem for path in HERE.glob("*.json") if not path.stem.endswith("-seen"))
RELEASES = {commit: json.loads((HERE / f"{commit}.json").read_text("utf-8")) for commit in COMMITS}
# For each release that has folders, cases and stores: what it read from its own.
SEEN = {
    path.stem.removesuffix("-seen"): json.loads(path.read_text("utf-8")) for path in sorted(HERE.glob("*-seen.json"))
}
# The cells whose assertion states a finding that has since been corrected: (release, notebook, cell).
CORRECTED = {("47f8739", "6-comparison-lab", 26): "a median reference can rise, and the hunt now finds it"}
# Internals that are gone or take other arguments, and that no release promised:
# they are in no `__all__`, notebook, example, folder or pickle.
UNPROMISED = {
    "ntrlib._notebook.fragile": "drop_incidental",
    "ntrlib.checks.proofs.examples": "roundest",
    "ntrlib.checks.proofs.induction": "Facts",
    "ntrlib.checks.proofs.proving": "REHEARSAL Case",
    "ntrlib.checks.proofs.replay": "wandering replay",
    "ntrlib.checks.proofs.smt": "QUERY UNIT NONLINEAR LAST_RESORT",
    "ntrlib.checks.proofs.symbols": "rational",
    "ntrlib.papers.lemmas": "judge",
    "ntrlib.solver.causes": "success shortfall ran_away narrow",
    "ntrlib.solver.gauge": "NEGLIGIBLE FLAT FALLEN AT_ZERO LEVEL Gauge",
    "ntrlib.solver.probes": "certify",
    "ntrlib.solver.scale_free": "SUSPICIOUS NEAR ROUGHLY SMALL_GRADIENT AT_PRECISION VANISHED",
    "ntrlib.solver.stopping": "SLIGHT",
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
    if name == "notebook":  # the example's, which loads the folder that it is in
        shutil.copytree(HERE / f"{commit}-folder", tmp_path, dirs_exist_ok=True)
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
    report = assess(papers.load(EXAMPLE)) if name == "example" else reproduce(name)
    assert len(reports.claims(report, *item).rows) == len(item)


def unpickled(commit):
    return pickle.loads((HERE / f"{commit}.pickle").read_bytes())


@pytest.fixture(params=RELEASES)
def stored(request):
    return unpickled(request.param)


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
    assert "Cui (2014)" in str(reports.scoreboard([stored["report"]]))


def test_stored_proofs_hunts_and_verdicts_show_themselves():
    stored = pickle.loads((HERE / "3e0a16e-verdicts.pickle").read_bytes())
    assert all(stored[name].verdict == name for name in ("refuted", "proved", "fails", "holds"))
    assert "0.225 ≤ 0.15" in repr(stored["refuted"]) and "0.225 ≤ 0.15" in stored["refuted"]._repr_html_()
    assert "proved for every k" in repr(stored["proved"]) and "least margin" in repr(stored["holds"])
    assert "rosenbrock, from x₀ = (0, 1)" in repr(stored["fails"])
    assert stored["inequality"] == ntrlib.checks.Inequality(1, 2) and stored["verdict"].standing == "fails"


@pytest.mark.parametrize("commit", SEEN)
@pytest.mark.parametrize("size", ["small", "large"])
def test_a_stored_result_of_auto_applies_its_inverse_as_it_did(commit, size):
    result = unpickled(commit)["auto"][size]
    ones, product = np.ones(result.x.size), SEEN[commit]["inverse times ones"][size]
    assert result.status is ntrlib.Status.CONVERGED and "hess_inv" in repr(result)
    assert hasattr(result.hess_inv, "model") == (size == "large")
    assert_allclose(result.hess_inv @ ones, product, rtol=1e-9)
    assert_allclose(result.hess_inv.todense() @ ones, product, rtol=1e-9)


@pytest.mark.parametrize("commit", SEEN)
@pytest.mark.parametrize("kind", ["parameters", "models and steps", "values"])
def test_a_stored_case_repeats_its_run_from_text_and_from_a_pickle(commit, kind):
    seen, hunt = SEEN[commit]["cases"][kind], unpickled(commit)["hunts"][kind]
    for case in ntrlib.checks.Case.from_json(seen["json"]), hunt.case:
        assert_allclose(case.run(cui2014).trace.f, seen["f"], rtol=1e-6)
    assert hunt.verdict in repr(hunt)


@pytest.mark.parametrize("commit", SEEN)
def test_a_stored_proof_shows_itself(commit):
    proof = unpickled(commit)["proof"]
    assert proof.verdict == "proved" and "proved for every k" in repr(proof)


@pytest.mark.parametrize("commit", SEEN)
def test_a_folder_opens_whole_and_is_attacked_once_more(commit, tmp_path):
    folder = shutil.copytree(HERE / f"{commit}-folder", tmp_path / "mine")
    before = {path.name: path.read_bytes() for path in folder.iterdir()}
    assert main(["reproduce", str(folder)]) == 0 and "survived attack" in show.findings(folder).html
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before
    (row,) = (paper := papers.load(folder)).recorded("hunts")
    assert paper.repeat(row["claim"], row["case"]).trace[0].x.tolist() == json.loads(row["case"])["x0"]
    assert main(["record", str(folder), "--quick"]) == 0 and papers.load(folder).recorded("hunts")[0]["runs"]


@pytest.mark.parametrize("commit", SEEN)
@pytest.mark.parametrize("key", papers.KEYS)
def test_a_copy_of_a_shipped_paper_loads_and_its_checks_run(commit, key, tmp_path):
    if key not in RELEASES[commit]["claims"]:
        pytest.skip("the paper came later")
    try:
        freeze.extract(commit, tmp_path, f"papers/{key}")
    except (subprocess.CalledProcessError, FileNotFoundError):
        pytest.skip("this copy has no history")
    paper = papers.load(tmp_path / "papers" / key)
    assert {lemma.claim.name for lemma in paper.lemmas} <= set(RELEASES[commit]["claims"][key])
    for lemma in paper.lemmas:
        assert ntrlib.checks.check(lemma.claim, [lemma.control()]).verdict == "fails", lemma.claim.name
    for row in paper.recorded("hunts"):
        assert len(paper.repeat(row["claim"], row["case"]).trace), row["claim"]


@pytest.mark.parametrize("commit", SEEN)
def test_a_store_opens_as_its_release_saw_it(commit):
    loaded, seen = ntrlib.comparison.load(HERE / f"{commit}-store"), SEEN[commit]["store"]
    assert list(loaded.methods) == seen["methods"] and list(loaded.problems) == seen["problems"]
    assert seen["protocol"].items() <= asdict(loaded.protocol).items()
    assert loaded.costs().tolist() == seen["costs"] and not loaded.interrupted
    for run, fields in zip(loaded.runs, seen["runs"], strict=True):
        assert_equal({name: getattr(run, name) for name in fields}, fields)  # in which NaN equals NaN


@pytest.mark.parametrize("commit", SEEN)
def test_a_store_takes_new_runs_and_keeps_its_own(commit, tmp_path):
    store = shutil.copytree(HERE / f"{commit}-store", tmp_path / "runs")
    files, old = {path: path.read_bytes() for path in store.iterdir()}, ntrlib.comparison.load(store)
    added = ntrlib.compare("mo2006", "rosenbrock", maxfev=old.protocol.maxfev, store=store, progress=False)
    assert ntrlib.comparison.load(store).runs == (*old.runs, *added.runs)
    assert {path: path.read_bytes() for path in files} == files

"""Each check can tell, and is the code that its notebook shows."""

import ast
import inspect
import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from ntrlib import METHODS, parts
from ntrlib.checks import check, run
from ntrlib.reproductions import PAPERS, ye2018
from ntrlib.reproductions.kit import controls, faults, quantities, rates

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
each_lemma = pytest.mark.parametrize(
    ("key", "lemma"),
    [pytest.param(key, lemma, id=f"{key}, {lemma.claim.name}") for key in PAPERS for lemma in PAPERS[key].lemmas],
)
SUPERLINEAR = ("ye2018", "Theorem 2"), ("cui2014", "Theorem 12"), ("amini2014", "Superlinear convergence")


@each_lemma
def test_each_check_fails_on_its_near_miss(key, lemma):
    found = check(lemma.claim, [lemma.control()])
    assert found.verdict == "fails"
    # The margin of a limit, or of a wait that never ends, is no measure of how slight the fault is.
    assert found.margin > -0.05 or lemma.kind == "evidence" or "1,000 trials" in lemma.claim.statement


@each_lemma
def test_each_check_of_short_runs_has_been_hunted(key, lemma):
    assert (lemma.claim.name in PAPERS[key].hunted) == (lemma.kind == "check")


@cache
def notebook(key):
    """The names that the notebook imports, its functions, and the function that it examines for each claim."""
    cells = json.loads(next(NOTEBOOKS.glob(f"*-{key}.ipynb")).read_text("utf-8"))["cells"]
    tree = ast.parse("\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"))
    imported = {}
    exec(ast.unparse([node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]), imported)
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call) and ast.unparse(node.func) == "examine"]
    examined = {name.value: f.id for call in calls for name, f in zip(call.args[0].keys, call.args[0].values)}
    return imported, functions, examined


@each_lemma
def test_the_notebook_shows_the_check_that_gives_the_verdict(key, lemma):
    imported, functions, examined = notebook(key)
    ours = lemma.claim.inequalities
    shown = functions[examined[lemma.claim.name]]
    assert ast.unparse(shown.body) == ast.unparse(ast.parse(inspect.getsource(ours)).body[0].body)
    assert shown.end_lineno - shown.lineno < 10
    for name in {node.id for node in ast.walk(shown) if isinstance(node, ast.Name)} & set(ours.__globals__):
        assert name == "run" or name in functions or imported[name] is ours.__globals__[name]


@pytest.mark.parametrize(("key", "name"), SUPERLINEAR)
@pytest.mark.parametrize("share", [0.92, 0.999, 0.999999])
def test_no_linear_rate_passes_for_superlinear(key, name, share):
    damped = controls.linear(METHODS[key], share)
    runs = [damped(), *(replace(damped, problem=problem)() for problem in rates.CENTRED[4:])]
    assert [check(PAPERS[key].lemma(name).claim, [each]).verdict for each in runs] == ["fails"] * len(runs)


@pytest.mark.parametrize(("key", "name"), [*SUPERLINEAR, ("mo2006", "Lemma 4.2"), ("mo2006", "Theorem 4.1")])
def test_a_run_outside_the_premises_is_not_counted_and_newtons_method_passes(key, name):
    newton, claim = controls.newton(METHODS[key]), PAPERS[key].lemma(name).claim
    for outsider in replace(newton, step=parts.Cauchy()), replace(newton, model=faults.Distorted(newton.model, 1.1)):
        assert check(claim, [run(outsider, rates.CENTRED[4], gtol=1e-60, maxfev=500)]).verdict == "not exercised"
    assert check(claim, rates.local_runs(newton)).verdict == "holds"


def test_the_counterexample_to_yes_theorem_1_meets_its_premises_and_stops_at_22_thirds():
    stalled = ye2018.lemmas.half_steps()
    assert quantities.bounded(stalled) and quantities.cauchy_share(stalled) > 0.4
    assert stalled.result.x[0] == pytest.approx(22 / 3) and ye2018.lemmas.half_steps("max").result.success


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

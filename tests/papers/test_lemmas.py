"""Each check can tell, and is the code that its notebook shows."""

import ast
import inspect
import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from ntrlib import METHODS, papers, parts
from ntrlib.checks import check, faults, near_misses, run
from ntrlib.checks.measures import rates

PAPERS = {key: papers.load(key) for key in papers.KEYS}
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
    # The margin of a limit, of a count or of a wait that never ends is no measure of how slight the fault is.
    assert found.margin > -0.05 or lemma.kind == "evidence" or "number of" in lemma.claim.statement


def body(function):
    return ast.unparse(function.body[ast.get_docstring(function) is not None :])


@cache
def notebook(key):
    """The names that the notebook imports, its functions, and the function that it examines for each claim."""
    cells = json.loads(next(NOTEBOOKS.glob(f"*-{key}.ipynb")).read_text("utf-8"))["cells"]
    tree = ast.parse("\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"))
    imported = {}
    exec(ast.unparse([node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]), imported)
    functions = {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call) and ast.unparse(node.func) == "show.checked"]
    calls = [call for call in calls if isinstance(call.args[-1], ast.Dict)]
    examined = {name.value: f.id for call in calls for name, f in zip(call.args[1].keys, call.args[1].values)}
    return imported, functions, examined


@each_lemma
def test_the_notebook_shows_the_check_that_gives_the_verdict(key, lemma):
    imported, functions, examined = notebook(key)
    ours = lemma.claim.inequalities
    if lemma.claim.name not in examined and lemma.claim.name not in PAPERS[key].about["places"]:
        return  # what the authors do not claim may be left to the verdict box
    shown = functions[examined[lemma.claim.name]]
    assert body(shown) == body(ast.parse(inspect.getsource(ours)).body[0])
    assert shown.end_lineno - shown.lineno < 12
    for name in {node.id for node in ast.walk(shown) if isinstance(node, ast.Name)} & set(ours.__globals__):
        if name in functions and name != "run":
            assert body(functions[name]) == body(ast.parse(inspect.getsource(ours.__globals__[name])).body[0])
        else:
            assert name == "run" or imported[name] is ours.__globals__[name]


@pytest.mark.parametrize(("key", "name"), SUPERLINEAR)
@pytest.mark.parametrize("share", [0.92, 0.999, 0.999999])
def test_no_linear_rate_passes_for_superlinear(key, name, share):
    damped = near_misses.linear(METHODS[key], share)
    runs = [damped(), *(replace(damped, problem=problem)() for problem in rates.CENTRED[4:])]
    assert [check(PAPERS[key].lemma(name).claim, [each]).verdict for each in runs] == ["fails"] * len(runs)


@pytest.mark.parametrize(("key", "name"), [*SUPERLINEAR, ("mo2006", "Lemma 4.2"), ("mo2006", "Theorem 4.1")])
def test_a_run_outside_the_premises_is_not_counted_and_newtons_method_passes(key, name):
    newton, claim = near_misses.newton(METHODS[key]), PAPERS[key].lemma(name).claim
    for outsider in replace(newton, step=parts.Cauchy()), replace(newton, model=faults.Distorted(newton.model, 1.1)):
        assert check(claim, [run(outsider, rates.CENTRED[4], gtol=1e-60, maxfev=500)]).verdict == "not exercised"
    assert check(claim, rates.local_runs(newton)).verdict == "holds"

"""Twenty edits that make a notebook's check false, and a way to make them as a reader would."""

import ast
import json
import linecache
import re
from itertools import count
from pathlib import Path
from typing import NamedTuple

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
_cells = count()


class Edit(NamedTuple):
    """In the notebook of `paper`, `old` becomes `new` within `function`, which the check of `claim` is or calls."""

    paper: str
    claim: str
    function: str
    old: str
    new: str


EDITS = [
    Edit("ye2018", "Lemma 1", "between", "Inequality(D[1:], D[:-1])", "Inequality(D[:-1], D[1:])"),
    Edit("ye2018", "Eq. 33", "eq_33", "(1 - η) * μ", "μ"),
    Edit("ye2018", "Lemma 3", "short_steps_succeed", "2 * τ", "20 * τ"),
    Edit("ye2018", "Eq. 11, τ(κ)", "eq_11", "np.sqrt(κ) / (1 + κ)", "κ / (1 + κ)"),
    Edit("mo2006", "Lemma 3.2", "lemma_3_2", "run.trace.f, run.trace.reference", "run.trace.reference, run.trace.f"),
    Edit("mo2006", "Lemma 3.3", "lemma_3_3", "(1 - σ) / L", "1 / L"),
    Edit("mo2006", "Eq. 3.12", "eq_3_12", "(1 - wolfe.sigma)", "10"),
    Edit("mo2006", "Step to 3.6, ω≥1", "catches_up", " & (f[1:] < f[:-1])", ""),
    Edit("cui2014", "Lemma 6", "lemma_6", "(2 + 2 * reach)", "2"),
    Edit("cui2014", "Lemma 7", "error_bound", "t.model_norm / (2 * room**2)", "t.model_norm / 2"),
    Edit("cui2014", "Lemma 8", "safe_radius", "/ error_bound(run)", "* 16 / error_bound(run)"),
    Edit("cui2014", "Lemma 10", "in_level_set", "run.trace.f[0]", "run.trace.f"),
    Edit("amini2014", "Bounds on R_k", "ceiling", "run.method.reference.memory", "0"),
    Edit("amini2014", "Window maximum", "least_decrease", "run.method.accept * run.trace", "run.trace"),
    Edit("amini2014", "Inner loop", "short_steps_succeed", "2 * τ", "20 * τ"),
    Edit("cui2014", "Lemma 9", "lemma_9", "ceiling - λ * decrease", "ceiling - decrease"),
    Edit("simple-conic", "Lemma 1", "lemma_1", "(2 + 2 * lengths(b) * Δ)", "2"),
    Edit("simple-conic", "Lemma 4", "lemma_4", "H / 2 + ", ""),
    Edit("simple-conic", "Lemma 5", "lemma_5", "c * safe_radius(run, μ)", "200 * safe_radius(run, μ)"),
    Edit("simple-conic", "Lemma 6, as proved", "lemma_6", "(1 - η) * μ", "η * μ"),
]
# False only in a corner, or in a way that makes the check raise on some runs.
SUBTLE = [
    Edit("ye2018", "Lemma 3", "short_steps_succeed", " + t.model_norm", ""),
    Edit("mo2006", "Lemma 4.1", "lemma_4_1", "1.01 *", "0.9 *"),
    Edit("simple-conic", "Lemma 4", "lemma_4", "1 + 2 * b * t.gnorm / γ", "1"),
    Edit("simple-conic", "Lemma 5", "lemma_5", "c * safe_radius(run, μ)", "2 * safe_radius(run, μ)"),
]


def run_cell(source, scope):
    """As a kernel does: each statement is compiled alone, and the source is kept for `inspect`."""
    name = f"<cell {next(_cells)}>"
    linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
    for statement in ast.parse(source).body:
        exec(compile(ast.Module([statement], []), name, "exec"), scope)


def notebook(paper):
    """The names that its imports and its functions define, each function's source, and the check of each claim."""
    cells = json.loads(next(NOTEBOOKS.glob(f"*-{paper}.ipynb")).read_text("utf-8"))["cells"]
    text = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    tree, scope = ast.parse(text), {"__name__": "__main__"}
    kept = [node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom | ast.FunctionDef)]
    named = [node for node in tree.body if re.match(r"paper = |\w+ = paper\.code\.\w+$", ast.unparse(node))]
    run_cell("\n".join(ast.get_source_segment(text, node) for node in [*kept, *named]) + "\n", scope)
    sources = {node.name: ast.get_source_segment(text, node) for node in kept if isinstance(node, ast.FunctionDef)}
    calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call) and ast.unparse(node.func) == "show.checked"]
    named = [call.args[-1] for call in calls if isinstance(call.args[-1], ast.Dict)]
    return scope, sources, {name.value: f.id for each in named for name, f in zip(each.keys, each.values)}


def shown(edit):
    """What the cell shows before the edit, and after it. Only the edited function is defined again."""
    scope, sources, checks = notebook(edit.paper)
    before = scope["show"].checked(edit.paper, {edit.claim: scope[checks[edit.claim]]})
    assert sources[edit.function].count(edit.old) == 1
    run_cell(sources[edit.function].replace(edit.old, edit.new) + "\n", scope)
    return before.html, scope["show"].checked(edit.paper, {edit.claim: scope[checks[edit.claim]]}).html

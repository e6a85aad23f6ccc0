"""The examples in the docs run, and the stored notebooks can be validated and read without a kernel."""

import ast
import json
import re
from contextlib import chdir
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from ntrlib import METHODS, parts

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("notebooks/appendix/*.ipynb")])
PUBLIC = "ntrlib", "ntrlib.checks", "ntrlib.checks.measures", "ntrlib.comparison", "ntrlib.studies"
SUBMODULES = "papers", "show", "measures", "uphill"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_examples(code, capsys):
    with TemporaryDirectory() as folder, chdir(folder):  # an example may write files
        exec(code, {"__name__": __name__})
    printed = capsys.readouterr().out
    promised = re.findall(r"print\(.*\)  # (.*)", code)
    assert promised and all(line in printed for line in promised), printed


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text("utf-8")], ids=lambda p: p.name
)
def test_the_examples_print_what_their_comments_say(page, capsys):
    run_examples("\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), flags=re.S)), capsys)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / link).exists(), link


def test_every_method_and_part_is_documented():
    page = "".join((ROOT / "docs" / f"{name}.md").read_text("utf-8") for name in ("methods", "parts", "proofs"))
    assert [name for name in [*METHODS, *parts.__all__] if f"`{name}" not in page.replace("parts.", "")] == []


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_with_its_outputs(path):
    notebook = json.loads(path.read_text("utf-8"))
    counts = [cell["execution_count"] for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert counts == list(range(1, len(counts) + 1))  # nbval does not compare a cell without a count
    assert path.stat().st_size < 1e6 and "widgets" not in notebook["metadata"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_keeps_the_machinery_out_of_the_readers_way(path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    text = {
        kind: "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == kind) for kind in ("code", "markdown")
    }
    imports = [node for node in ast.walk(ast.parse(text["code"])) if isinstance(node, ast.Import | ast.ImportFrom)]
    ours = [node for node in imports if "ntrlib" in ast.unparse(node)]
    assert sum(node.end_lineno - node.lineno + 1 for node in ours) <= 5
    for node in ours:
        assert node.module in PUBLIC
        assert {name.name for name in node.names} <= {*getattr(import_module(node.module), "__all__", ()), *SUBMODULES}
    assert not re.search(r"\.\_[a-z]", text["code"]) and not re.search("fingerprint|nbval|pytest", text["markdown"])
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text["markdown"]):
        assert (path.parent / link).exists(), link


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_ends_on_its_lesson_and_keeps_its_tests_for_the_appendix(path):
    sources = ["".join(cell["source"]) for cell in json.loads(path.read_text("utf-8"))["cells"]]
    lesson, tests = "\n".join(sources).split("## Appendix: for the tests")
    *earlier, last = re.findall(r"^## (?:\d+\. )?(.*)", lesson, re.M)
    assert last == "The lesson" and (earlier[-1] == "The ledger") == ("show.verdicts(" in lesson)
    assert "show.guard(" in tests and not re.search(r"^\s*assert |np\.testing|show\.guard\(", lesson, re.M)

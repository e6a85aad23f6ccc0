"""The examples in the docs run, and the stored notebooks can be validated and read without a kernel."""

import json
import re
from pathlib import Path

import pytest

from ntrlib import METHODS, parts

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_examples(code, capsys):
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
    page = (ROOT / "docs" / "methods.md").read_text("utf-8") + (ROOT / "docs" / "architecture.md").read_text("utf-8")
    assert [name for name in [*METHODS, *parts.__all__] if f"`{name}" not in page] == []


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_stored_with_its_outputs(path):
    notebook = json.loads(path.read_text("utf-8"))
    counts = [cell["execution_count"] for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert counts == list(range(1, len(counts) + 1))  # nbval does not compare a cell without a count
    assert path.stat().st_size < 1e6 and "widgets" not in notebook["metadata"]

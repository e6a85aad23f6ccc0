"""The checks in a notebook follow the paper's folder, and nothing that a maintainer wrote is lost on the way."""

import shutil

import nbformat
import pytest

from ntrlib import papers
from ntrlib.cli import EXAMPLE
from tools.copy_checks import COMMAND, CopyError, copy_checks, notebook_of, rewritten

METHOD = """\
from ntrlib.checks import Claim
from ntrlib.methods.ye2018 import ye2018

from . import lemmas, more


def build(eta=0.5, mu=0.1, delta0=1.0):
    return ye2018()


CLAIMS = [Claim("Lemma 1", "", lemmas.first), Claim("Lemma 2", "", more.second)]
"""
LEMMAS = '''\
from collections.abc import Iterator

from ntrlib.checks import Inequality, Run


def first(
    run: Run, η: float = 1e-5
) -> Iterator[Inequality]:  # eq. 3
    """For maintainers."""
    yield Inequality(run.trace.f, η)  # for readers
'''
MORE = """\
from ntrlib.checks import Inequality


def gap(run):
    return run.trace.f


def second(run):
    yield Inequality(gap(run), 2)
"""
IMPORTS = "from ntrlib import show\nfrom ntrlib.checks import Inequality"
FIRST = "def first(run, η=1e-5):  # eq. 3\n    yield Inequality(run.trace.f, η)  # for readers"
GAP = "def gap(run):\n    return run.trace.f"
SECOND = "def second(run):\n    yield Inequality(gap(run), 2)"
SHOW_FIRST = '# Try it.\nτ = 1, show.checked(paper, {"Lemma 1": first})'
SHOW_SECOND = 'show.checked(paper, {"Lemma 2": second})'


def cell(*blocks):
    return "\n\n\n".join(blocks)


class Project:
    """A small folder, and a notebook into which its checks have been copied."""

    def __init__(self, folder):
        self.folder, self.path = folder, folder / "notebook.ipynb"
        shutil.copy(EXAMPLE / "paper.toml", folder)
        shutil.copy(EXAMPLE / "table1.csv", folder)
        for name, text in {"method": METHOD + 'RIVALS = {"TR": build}\n', "lemmas": LEMMAS, "more": MORE}.items():
            (folder / f"{name}.py").write_text(text, "utf-8")
        sources = IMPORTS, f"mine = 1\n{SHOW_FIRST}", SHOW_SECOND
        cells = [*map(nbformat.v4.new_code_cell, sources), nbformat.v4.new_markdown_cell("Prose.")]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), self.path)
        self.copy()

    def edit(self, file, old, new):
        text = (self.folder / file).read_text("utf-8")
        assert old in text
        (self.folder / file).write_text(text.replace(old, new), "utf-8")

    def edit_cell(self, number, old, new):
        notebook = nbformat.read(self.path, as_version=4)
        assert old in notebook.cells[number].source
        notebook.cells[number].source = notebook.cells[number].source.replace(old, new)
        nbformat.write(notebook, self.path)

    def copy(self):
        """The two cells with checks, after the step. A second step must find nothing to do."""
        copy_checks(self.path, self.folder)
        assert not copy_checks(self.path, self.folder)
        return [each.source for each in nbformat.read(self.path, as_version=4).cells[1:3]]

    def refuses(self, message):
        before = self.path.read_bytes()
        with pytest.raises(CopyError, match=message):
            copy_checks(self.path, self.folder)
        assert self.path.read_bytes() == before


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


@pytest.mark.parametrize("key", papers.KEYS)
def test_each_notebook_shows_the_checks_of_its_folder(key):
    path = notebook_of(key)
    is_current = rewritten(path, key) == path.read_text("utf-8")
    assert is_current, f"{path.name} is behind papers/{key}: run `{COMMAND}`, or `make refresh` for the outputs too"


def test_a_copy_has_the_comments_and_neither_annotations_nor_docstring(project):
    assert project.copy() == [cell("mine = 1", FIRST, SHOW_FIRST), cell(GAP, SECOND, SHOW_SECOND)]


def test_the_notebook_follows_one_edit_after_another(project):
    for old, new in ("2)", "3)"), ("3)", "4)"):
        project.edit("more.py", old, new)
        assert project.copy()[1] == cell(GAP, SECOND.replace("2)", new), SHOW_SECOND)


def test_a_helper_comes_with_its_first_call_and_goes_with_its_last(project):
    before, half = project.copy(), "def half(x):\n    return x / 2"
    project.edit("more.py", "def second", f"{half}\n\n\ndef second")
    project.edit("more.py", "run), 2)", "run), half(2))")
    assert project.copy()[1] == cell(GAP, half, SECOND.replace("2)", "half(2))"), SHOW_SECOND)
    project.edit("more.py", "half(2)", "2")
    assert project.copy() == before


def test_a_helper_moves_up_to_an_earlier_check_that_now_calls_it(project):
    project.edit("lemmas.py", "Inequality, Run\n", "Inequality, Run\nfrom .more import gap\n")
    project.edit("lemmas.py", "run.trace.f", "gap(run)")
    first = FIRST.replace("run.trace.f", "gap(run)")
    assert project.copy() == [cell("mine = 1", GAP, first, SHOW_FIRST), cell(SECOND, SHOW_SECOND)]


@pytest.mark.parametrize(
    ("name", "files"),
    [("first", ["lemmas.py", "method.py"]), ("second", ["more.py", "method.py"]), ("gap", ["more.py"])],
)
def test_a_renamed_function_is_renamed_in_the_notebook(project, name, files):
    before = project.copy()
    for file in files:
        project.edit(file, name, "renamed")
    assert project.copy() == [source.replace(name, "renamed") for source in before]


@pytest.mark.parametrize(
    ("number", "old", "new", "message"),
    [(2, SHOW_SECOND, f"{SHOW_SECOND}\ngap(None)", "own use of it:\ngap"), (3, "Prose", "See `gap`", "prose")],
)
def test_a_function_that_the_notebook_still_names_is_not_removed(project, number, old, new, message):
    project.edit_cell(number, old, new)
    project.edit("more.py", "gap", "renamed")
    project.refuses(f"no check uses `gap` any more.*{message}")


def test_the_copies_of_a_deleted_claim_go_once_the_notebook_does_not_ask_for_it(project):
    project.edit("method.py", ', Claim("Lemma 2", "", more.second)', "")
    project.refuses("'Lemma 2', and the folder has no such claim")
    project.edit_cell(2, SHOW_SECOND, "mine")
    assert project.copy()[1] == "mine"


def test_a_new_import_is_asked_for(project):
    project.edit("more.py", "from ntrlib", "import math\nfrom ntrlib")
    project.edit("more.py", "2)", "math.pi)")
    project.refuses("`second` in more.py uses `math`, which the notebook lacks")
    project.edit_cell(0, IMPORTS, f"import cmath as math\n{IMPORTS}")
    project.refuses("`math`, which means something else in the notebook")
    project.edit_cell(0, "cmath as math", "math")
    assert "math.pi" in project.copy()[1]


def test_a_constant_is_taken_from_the_folder(project):
    project.edit("more.py", "2)\n", "LIMIT)\n\n\nLIMIT = 2.5\n")
    project.refuses("`LIMIT = paper.code.LIMIT`")
    project.edit_cell(1, "mine = 1", "LIMIT = paper.code.LIMIT")
    project.refuses("its line `LIMIT = paper.code.LIMIT` fails")
    project.edit("method.py", "CLAIMS", "LIMIT = more.LIMIT\nCLAIMS")
    assert "LIMIT" in project.copy()[1]


def test_a_name_in_two_files_is_an_error_only_if_the_notebook_needs_both(project):
    before = project.copy()
    project.edit("lemmas.py", "def first", "def gap(run):\n    return 0\n\n\ndef first")
    assert project.copy() == before
    project.edit("lemmas.py", "run.trace.f", "gap(run)")
    project.refuses("both `gap` in lemmas.py and `gap` in more.py")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("more.py", GAP, "", "uses `gap`, which that file does not define"),
        ("more.py", "gap", "mine", "`mine` in more.py, but has a `mine` of its own"),
        ("more.py", "2)", "2" + " + 0" * 20 + ")", "Shorten this line of `second` in more.py"),
        ("method.py", "more.second", "lambda run: more.second(run)", "'Lemma 2' cannot be copied"),
    ],
)
def test_what_cannot_be_copied_is_named(project, file, old, new, message):
    project.edit(file, old, new)
    project.refuses(message)


def test_an_edit_of_the_copy_is_kept_until_the_folder_has_it_too(project):
    project.edit_cell(2, "2)", "3)")
    project.refuses("`second` was edited in the notebook")
    project.edit("more.py", "2)", "3)")
    assert "3)" in project.copy()[1]


def test_an_edited_copy_is_not_removed_either(project):
    project.edit_cell(2, "run.trace.f", "run.trace.f  # mine")
    project.edit("more.py", "gap(run), 2", "1, 2")
    project.refuses("`gap` was edited in the notebook")


def test_a_deleted_copy_is_written_again(project):
    before = project.copy()
    project.edit_cell(2, f"{SECOND}\n\n\n", "")
    assert project.copy() == before

"""Tables, the paragraph and figures, as a journal receives them."""

import csv
import io
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from pypdf import PdfReader

from ntrlib import compare
from ntrlib.comparison import Comparison
from ntrlib.comparison.referee import Outcome
from ntrlib.tables.table import Table
from ntrlib.tables.text import SIGNS

ODD = 'a&b $a_$ 5% #{}\\~^ [*] <"é"> --λ₁ x̂² ő ǘ 中 \x07'


@pytest.fixture(scope="module")
def real():
    return compare({"λ-method": "cui2014", ODD: "BFGS"}, ["beale", "wood"], gtol=1e-5, relative=False, maxiter=30)


def made_up(count):
    """The first method is best, the second ends higher, and the third is out of iterations."""
    names = tuple(f"problem{i}" for i in range(count))
    ends = [("a", True, 0.0, 3, "solved"), ("b", True, 9.0, 2, "solved"), ("c", False, 5.0, 1, "maxiter")]
    runs = [
        Outcome(m, p, solved, 7, 7, f, "a message of many words " * 4, nit=nit, n=2, status=status, cpu=0.5)
        for p in names
        for m, solved, f, nit, status in ends
    ]
    return Comparison(("a", "b", "c"), names, tuple(runs))


def test_the_csv_has_the_chosen_columns_in_full(real):
    rows = list(csv.DictReader(io.StringIO(real.table("csv", columns=["nit", "cpu"]))))
    assert list(rows[0]) == ["problem", "method", "nit", "cpu"]
    assert [(int(row["nit"]), float(row["cpu"])) for row in rows] == [(run.nit, run.cpu) for run in real.runs]
    with pytest.raises(ValueError, match="did you mean 'nit'"):
        real.table(columns=["nits"])


@pytest.mark.parametrize(
    ("format", "best"), [("text", "3*"), ("markdown", "**3**"), ("latex", r"\textbf{3}"), ("html", "<b>3</b>")]
)
def test_the_wide_layout_marks_the_best_of_those_that_solved(format, best):
    table = made_up(1).table(format, ["nit"], layout="wide")
    assert best in table and "(2)" in table and "fail(I): out of iterations" in table


def test_the_wide_csv_names_each_column_by_its_method():
    assert made_up(1).table("csv", ["nit"], "wide") == "problem,n,a nit,b nit,c nit\nproblem0,2,3,(2),fail(I)\n"


def test_the_paragraph_states_the_protocol_and_the_machine(real):
    text = real.describe()
    for fact in "‖g‖ ≤ 1e-05 in the Euclidean", "30 iterations", "n = 2 to 4", sys.version.split()[0], "SciPy 1.":
        assert fact in text


def test_markdown_keeps_names_and_titles_as_text():
    text = Table(["a&amp;b"], [["$a_$"]], "*t*").render("markdown")
    assert r"a\&amp;b" in text and r"\$a\_\$" in text and text.startswith(r"**\*t\***")


@pytest.mark.parametrize(("format", "expected"), [("html", "e<sub>k</sub>²"), ("latex", r"e\textsubscript{k}")])
def test_a_power_is_no_part_of_the_subscript_before_it(format, expected):
    assert expected in Table(["formula"], [["e_k²"]], formulas=True).render(format)


def test_a_cp1252_console_prints_and_a_file_keeps_the_greek(real, monkeypatch):
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    print(real, real.table(), real.summary("markdown"), real.describe(), Table(["Δ"], [["é"]]))
    shown = console.buffer.getvalue().decode("cp1252")
    assert "lambda-method" in shown and "||g|| <= 1e-05" in shown and "Delta" in shown and "é" in shown
    assert "λ-method" in real.table() and "λ" in real.describe()


@pytest.mark.skipif(not (shutil.which("pdflatex") or os.environ.get("CI")), reason="needs pdflatex")
def test_latex_compiles_without_packages_and_stays_on_its_pages(real, tmp_path):
    letters = [*SIGNS, *map(chr, [*range(0x20, 0x180), *range(0x370, 0x400), *range(0x2070, 0x20A0)])]
    signs = Table(["sign"], [[" ".join(letters[i : i + 6])] for i in range(0, len(letters), 6)], "α\nβ")
    gap = replace(real, runs=real.runs[1:]).select("λ-method")
    pieces = [
        *(real.table("latex"), real.summary("latex"), real.describe("latex"), signs.render("latex")),
        *(gap.table("latex", layout="wide"), made_up(30).table("latex")),
        Table(["a header of several words"] * 6, [["12 of 345"] * 6]).render("latex"),
        made_up(100).table("latex", ["nit", "nfev", "cpu"], "wide"),
    ]
    body = "\n\n".join(pieces)
    (tmp_path / "t.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}", "ascii")
    log = subprocess.run(["pdflatex", "-halt-on-error", "t"], cwd=tmp_path, capture_output=True, input=b"")
    assert log.returncode == 0 and b"Overfull" not in log.stdout, log.stdout.decode()[-3000:]
    pages = [page.extract_text() for page in PdfReader(tmp_path / "t.pdf").pages]
    assert "problem99" in pages[-1] and all("nfev" in page for page in pages[-3:]) and "problem0" not in pages[-1]
    assert re.search(r"a&b \$a", pages[0])


@pytest.mark.parametrize("kind", ["performance", "data"])
def test_a_figure_for_print_is_a_vector_pdf_of_a_columns_width_that_reads_in_grey(kind):
    figure = made_up(3).plot(cost="nit", kind=kind, width="column")
    figure.savefig(buffer := io.BytesIO(), format="pdf")
    (page,) = PdfReader(buffer).pages
    assert page.mediabox.width == pytest.approx(3.3 * 72) and not page.images and "nit" in page.extract_text()
    assert b"/Type3" not in buffer.getvalue()
    assert len({line.get_linestyle() for line in figure.axes[0].lines}) == 3

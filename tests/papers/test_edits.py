"""An edit is always noticed, and a verdict says what it is worth."""

import re
import shutil
from html import unescape

import pytest

from ntrlib import papers, show
from ntrlib._notebook import refresh
from ntrlib.checks import check
from ntrlib.cli import EXAMPLE, main
from ntrlib.papers import record
from ntrlib.papers.paper import assess
from ntrlib.problems.problem import Analytic
from ntrlib.solver import loop
from ntrlib.user_code import identity
from tests.papers.edits import EDITS, SUBTLE, Edit, shown

NUMBER = r"(-?[\d.]+(?:e[+-]\d+)?)"


@pytest.mark.parametrize(
    "edit",
    [
        EDITS[0],
        *(pytest.param(each, marks=pytest.mark.proofs) for each in EDITS[1:]),
        *(pytest.param(each, marks=pytest.mark.attack) for each in SUBTLE),
    ],
    ids=lambda edit: f"{edit.paper}, {edit.function}",
)
def test_a_false_edit_fails_and_shows_which_numbers_broke_which_inequality(edit):
    before, after = shown(edit)
    assert "✗ fails" not in before and "your own check" not in before
    assert "✗ fails" in after and "your own check" in after and "~" not in after
    written, lhs, rhs = re.search(rf"<code>(.*?)</code> <b>fails at .*?asks for {NUMBER} ≤ {NUMBER}\.<", after).groups()
    assert unescape(written).startswith("Inequality(") and float(lhs) > float(rhs)
    left, right = re.search("The left side is ([^<]*)<br>The right side is ([^<]*)", after).groups()
    assert lhs in left and rhs in right


@pytest.mark.proofs
def test_a_true_edit_is_proved_afresh():
    """The term κ‖g‖‖b‖ is not needed: γκ²/2 is larger, and where both errors are large their signs differ."""
    _, after = shown(Edit("simple-conic", "Lemma 4", "lemma_4", " + κ * t.gnorm * b", ""))
    assert "■ proved" in after and "your own check" in after


def test_the_line_that_repeats_a_run_does():
    for key, name in ("ye2018", "Eq. 18"), ("mo2006", "Step to 3.6"):
        lemma = (paper := papers.load(key)).lemma(name)
        explanation = paper.judge(lemma).explanation
        exec(explanation.repeat, scope := {"paper": paper})
        again = check(lemma.claim, [scope["run"]]).explanation
        assert (again.trial, again.lhs, again.rhs) == (explanation.trial, explanation.lhs, explanation.rhs)


@pytest.fixture
def mine(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "mine")


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")


def is_recorded(folder):
    paper = papers.load(folder)
    return paper.recorded("hunts")[0]["code"] == paper.digest_of(paper.lemma("Lemma 2"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("def lemma_2(", "# A comment.\n\n\ndef lemma_2("),
        ("    yield Inequality(cauchy_bound", '    """A docstring."""\n    yield Inequality(cauchy_bound'),
        ("but f_{k+1} itself", "or else f_{k+1}"),
        (
            "cauchy_bound(run) / 2, predicted(run)",
            "\n        (cauchy_bound(run)/2),  # half\n        predicted(run),\n",
        ),
        ("def lemma_2(run: Run) -> Iterator[Inequality]", "def lemma_2(run)"),
    ],
)
def test_a_comment_a_docstring_or_the_layout_keeps_the_attack(mine, old, new):
    edit(mine / "method.py", old, new)
    assert is_recorded(mine) and record.is_current(papers.load(mine))


@pytest.mark.proofs
def test_an_indentation_a_helper_or_a_range_does_not(mine):
    code = "def share(t):\n    τ = 2\n    if len(t) > 99:\n        τ = 3\n        τ -= 1\n    return τ\n"
    (mine / "more").mkdir()
    (mine / "more" / "helper.py").write_text(code, "utf-8")
    edit(mine / "method.py", "cauchy_bound(run) / 2", "cauchy_bound(run) / share(run.trace)")
    edit(mine / "method.py", "from ntrlib import", "from .more.helper import share\nfrom ntrlib import")
    digests = [papers.load(mine).digest]
    for file, old, new in ("paper.toml", "[0, 1)", "[0, 0.9)"), ("more/helper.py", "        τ -= 1", "    τ -= 1"):
        edit(mine / file, old, new)
        digests.append(papers.load(mine).digest)
    assert len(set(digests)) == 3 and not is_recorded(mine)
    assert "✗ fails" in show.findings(mine).html and "✗ fails" in show.checked(mine, "Lemma 2").html


def test_nor_does_a_constant_of_the_solver(mine, monkeypatch):
    assert is_recorded(mine)
    monkeypatch.setattr(loop, "MAX_RADIUS", 10.0)
    assert not is_recorded(mine)


def test_other_rounding_keeps_the_attack(mine, monkeypatch):
    monkeypatch.setattr(identity, "_before_patching", {})
    monkeypatch.setattr(Analytic, "jac", exact := Analytic.jac)
    refresh.perturb(0)
    assert Analytic.jac is not exact and is_recorded(mine)


def test_an_attack_that_finds_nothing_gives_its_runs_and_steps(mine):
    paper = papers.load(mine)
    (row,) = paper.recorded("hunts")
    detail = paper.verdict(paper.lemma("Lemma 2")).detail
    assert f"in {int(row['runs']):,} runs with {int(row['steps']):,} steps" in detail and "~" not in detail


@pytest.mark.proofs
def test_a_claim_that_rests_on_a_failed_one_says_so_everywhere(mine, capsys):
    edit(mine / "method.py", "cauchy_bound(run) / 2", "cauchy_bound(run) * 2")
    edit(mine / "method.py", "CLAIMS = [", 'CLAIMS = [\n    Claim("Theorem", "", lemma_1),')
    edit(mine / "paper.toml", 'place = "Section 2"', 'uses = ["Lemma 2"]\n[claims.Theorem]\nuses = ["Lemma 1"]')
    rests = "rests on Lemma 2, which fails"
    assert [v.rests_on for v in assess(papers.load(mine)).verdicts] == [("Lemma 2",), ("Lemma 2",), (), ("Lemma 2",)]
    assert rests in show.checked(mine, "Theorem").html
    assert show.findings(mine).html.count(rests) == show.verdicts(mine).html.count(rests) == 3
    assert sum("rests on a failure" in text.get_text() for text in show.proof_map(mine).axes[0].texts) == 3
    assert main(["reproduce", str(mine)]) == 1
    out = capsys.readouterr().out
    assert out.count(rests) == 3 and "Inequality(cauchy_bound(run) * 2, predicted(run)) fails at trial 0" in out


def test_what_is_proved_does_not_fail_by_the_rounding_of_a_run(mine):
    gap = "yield Inequality(0, (R - f) + (f / 3 * 3 - f))"
    edit(mine / "method.py", "yield Inequality(f[1:], R[1:])", gap)
    lemma = (paper := papers.load(mine)).lemma("Lemma 1")
    assert any((lemma.claim.margins(run)[1] < -0.5).any() for run in paper.runs())
    assert paper.verdict(lemma).standing == "proved"


def test_whole_ends_in_paper_toml(mine):
    edit(mine / "paper.toml", '"[0, 1)"', "[0, 1]")
    paper = papers.load(mine)
    assert "eta takes only the integers" in paper.remarks[0]
    assert "eta takes only the integers" in paper.verdict(paper.lemma("Lemma 1")).detail
    edit(mine / "paper.toml", "[0, 1]", "[0, 1000000000]")
    with pytest.raises(ValueError, match="each of 1,000,000,001 integers, which is too many"):
        papers.load(mine)


def test_the_constants_of_any_problem_can_be_read():
    problem = papers.load(EXAMPLE).runs()[0].problem
    assert (problem.lipschitz, problem.floor) == (float("inf"), -float("inf"))


def test_a_count_that_rounding_cannot_move_has_no_tilde():
    assert papers.decided("", "", [0.8, 0.9, 0.7, 0.9]).detail.endswith("over 4 problems")
    assert papers.decided("", "", [0.8, 0.9, float("nan"), 0.9]).detail.endswith("over ~3 of 4 problems")

"""A paper of the user's own, from `ntrlib new` on."""

import shutil
from html import escape

import pytest

from ntrlib import papers, show
from ntrlib.cli import EXAMPLE, main
from ntrlib.papers import record
from ntrlib.papers.paper import assess, table_cells

METHOD = """
from dataclasses import replace
from ntrlib import METHODS, Problem, checks, parts

def build(eta=0.2):
    return replace(METHODS["ye2018"], reference=parts.GuMo(eta))
"""
CLEAN = "problem,n,nit,nfev\nbeale,2,1,1\nwood,4,-,-\n"


@pytest.fixture
def folder(tmp_path):
    def write(toml="", code="", **tables):
        (tmp_path / "paper.toml").write_text(f"format = 1\n{toml}", "utf-8")
        (tmp_path / "method.py").write_text(METHOD + code, "utf-8")
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        return tmp_path

    return write


def figures(path):
    return [(c.problem, c.n, c.quantity, c.ours, c.verdict) for c in table_cells(papers.load(path))]


def test_the_example_reproduces_under_any_name_and_is_never_written_over(tmp_path, capsys):
    mine = tmp_path / "my paper é"
    assert main(["new", str(mine)]) == 0
    assert main(["reproduce", str(mine)]) == 0
    out, err = capsys.readouterr()
    assert "invented" in out and "proved" in out and record.AGREED in err
    assert [v.standing for v in assess(papers.load(mine)).verdicts] == ["proved", "survived attack", "proved"]
    assert show.checked(mine).html.count("Near miss, caught") == 2
    (mine / "method.py").write_text("mine")
    (mine / "paper.toml").unlink()
    assert main(["new", str(mine)]) == 2
    assert (mine / "method.py").read_text() == "mine" and not (mine / "paper.toml").exists()


NEVER_FORGETS = """
from ntrlib import Method
from ntrlib.papers import theorem

class Window(parts.ReferenceRule):
    def first(self, start):
        return (start.f,)

    def after(self, window, trial):
        return (max(window), *window[1:][-9:], trial.point.f)

    def value(self, window):
        return max(window)

def build(mu=0.1):
    return Method(Window(), parts.BFGS(), parts.Dogleg(), parts.Classical(), accept=mu)

CLAIMS = [checks.NEVER_RISES, theorem("Theorem"), theorem("Floor", fact="floor")]
"""


@pytest.mark.proofs
def test_a_window_that_never_forgets_is_refuted_with_its_cycle(folder, capsys):
    mine = folder('[parameters]\nmu = { range = "(0, 1)" }', NEVER_FORGETS)
    paper = papers.load(mine)
    assert [v.standing for v in assess(paper).verdicts] == ["proved", "fails", "undecided"]
    main(["reproduce", str(mine)])
    assert "the method cycles" in capsys.readouterr().out and "<img" in show.checked(mine, "Theorem").html
    exec(paper.verdict(paper.lemma("Theorem")).explanation.repeat, scope := {"paper": paper})
    t = scope["run"].trace
    assert t.x[2:] == pytest.approx(-t.x[1:-1], rel=1e-14, abs=0)  # the hops differ by rounding
    assert (t.reference == t.f[0]).all() and (t.gnorm == 1).all()


def test_a_hypothesis_that_we_add_is_shown_wherever_the_verdict_is(folder):
    mine = folder(
        '[claims.Theorem]\ngiven = "a <wind>"', 'from ntrlib.papers import theorem\nCLAIMS = [theorem("Theorem")]'
    )
    (mine / "method.py").write_text(
        (mine / "method.py").read_text("utf-8").replace('"ye2018"', '"ye2018-tables"'), "utf-8"
    )
    for shown in show.findings, show.checked, show.verdicts:
        assert "iven a &lt;wind&gt;" in shown(mine).html and "proved" in shown(mine).html


@pytest.mark.proofs
def test_an_edit_is_read_at_once_and_a_slip_departs_from_the_record(tmp_path, capsys):
    shutil.copytree(EXAMPLE, mine := tmp_path / "mine")
    lemma = (paper := papers.load(mine)).lemma("Lemma 2")
    assert paper.recorded("hunts")[0]["code"] == paper.digest_of(lemma)
    code = (mine / "method.py").read_text("utf-8")
    slip = code.replace("return f if f >", "return f + 1 if f >") + "CLAIMS[1] = Lemma(CLAIMS[1], attack={'runs': 20})"
    (mine / "method.py").write_text(f"from ntrlib.papers import Lemma\n{slip}", "utf-8")
    assert papers.load(mine).digest != paper.digest and paper.verdict(lemma).verdict == "holds"
    assert main(["reproduce", str(mine), "--brief"]) == 1
    assert "Lemma 1: recorded holds, proved; now fails" in capsys.readouterr().err


def test_a_paper_needs_no_table_and_no_lemma(folder, capsys):
    assert main(["reproduce", str(path := folder())]) == 0
    assert capsys.readouterr().out.count("None listed.") == 2
    for view in show.findings, show.checked, show.published, show.verdicts, show.small_print, show.experiments:
        assert view(path)._repr_html_()
    assert show.proof_map(path)._repr_png_()


@pytest.mark.parametrize(
    "text",
    [
        "Table 1\n\nPROBLEM;Dim;Iter;NF\nBeale;2;1;1\n\nWOOD;4;F;F\n",
        "No. Function n NI/NF\n1 Beale 2 1/1\n2 Wood 4 >5\n".replace(">5", "–"),
        "problem,n,method,nit,nfev\nbeale,2,ntr,1,1\nwood,4,NTR,-,-\n",
        "problem,n,NTR nit,nfev (NTR)\nbeale,2,1,1\nwood,4,-,-\n",
        "problem,n,nit,nfev\nbeale,2.00E+00,1,1\nwood,4×10⁰,-,-\n",
    ],
)
def test_a_table_as_it_is_pasted_gives_the_figures_of_a_clean_one(folder, text):
    clean = figures(folder('method = "NTR"', table1=CLEAN))
    assert len(clean) == 4 and figures(folder('method = "NTR"', table1=text)) == clean


def test_figures_are_compared_as_printed(folder):
    text = "problem,n,iter,fval,time,TR iter\nbrown-dennis,,>2,8.58e4,0.1,\nbard,3,>900,0.00822,2,1\n"
    cells = table_cells(papers.load(folder('[columns]\nIter = "ntrial"', "RIVALS = {'TR': 'auto'}", table1=text)))
    assert [cell.verdict for cell in cells] == [
        *("exact", "exact", "not comparable", "not comparable"),
        *("differs", "near", "not comparable", "differs"),
    ]
    assert (cells[0].quantity, cells[1].ours, cells[5].ours, cells[7].method) == ("ntrial", "8.58e+04", "0.00821", "TR")


def test_what_is_left_out_is_reported(folder):
    remarks = papers.load(folder(table1="A title\n#,problem,nit\n1,beale,3\n".replace("#", "No."), results=CLEAN))
    assert [remark.split()[0] for remark in remarks.tables.remarks] == ["results.csv", "table1.csv,", "table1.csv:"]


@pytest.mark.parametrize(
    ("toml", "code", "table", "message"),
    [
        ('titel = "x"', "", CLEAN, "unknown key 'titel'; did you mean 'title'"),
        ('[claims.L]\nuse = ["M"]', "", CLEAN, r"unknown key in \[claims.L\] 'use'; did you mean 'uses'"),
        ('[claims.L]\nuses = "M"', "", CLEAN, "claims.L.uses must be a list"),
        ('[claims.L]\nuses = ["M"]\n[claims.M]\nuses = ["L"]', "", CLEAN, "in a circle"),
        ('[claims."Level sets"]', "CLAIMS = [checks.IN_LEVEL_SET]", CLEAN, "unknown claim in paper.toml 'Level sets'"),
        ('[parameters]\netta = { range = "[0, 1)" }', "", CLEAN, "'etta'; did you mean 'eta'"),
        ('[parameters]\neta = { range = "__import__" }', "", CLEAN, "the range of eta must be"),
        ("title = x", "", CLEAN, "paper.toml: .*line 2"),
        (r'title = "\beta"', "", CLEAN, r"the \\b of \\beta .* single quotes"),
        (r'errata = ["$\nu$ is unclear"]', "", CLEAN, "single quotes"),
        (r'claims."On \theta".place = "2"', "", CLEAN, "single quotes"),
        (r'parameters.eta.label = "\alpha"', "", CLEAN, "single quotes"),
        (r'parameters.eta.label = "\eta"', "", CLEAN, "single quotes"),
        (r'title = "\upsilon"', "", CLEAN, "single quotes"),
        ("", "figures = lambda run, row: {'nfve': 1}", CLEAN, "unknown key of figures.* 'nfve'"),
        ("", "", "problem,F,G\nbeale,14,15\n", "under 'F' may count calls"),
        ("", "", "problem,nit\nn = 100\ndixon,3\n", "line 3: .* would run at n = 10, but a line above says 'n = 100'"),
        ('method = "TR"', "", "problem,TR nit,TR+ nit\nbeale,3,4\n", "unknown column 'TR. nit'"),
        ('method = "TR"', "", "problem,TR nit,nit (TR)\nbeale,3,4\n", "count the same thing"),
        ("", "", "problem,variant,nit\nbeale,old,3\nbeale,new,4\n", 'line 3: it repeats .* "method"'),
        ("", "LEMMAS = [checks.ABOVE_F]", CLEAN, "list them in CLAIMS"),
        ("", "CLAIMS = [checks.ABOVE_F] * 2", CLEAN, "two claims named"),
        ("", "def build(eta): pass", CLEAN, "needs a default for eta"),
        ("", "del build", CLEAN, "must define build"),
        ("", "", "problem,nit\nrosenbrok,3\n", "line 2: unknown problem 'rosenbrok'; the nearest are 'rosenbrock'"),
        ("", "", "problem,nitt\nbeale,3\n", "line 2: unknown column 'nitt'"),
        ("", "", "problem,nit,iter\nbeale,3,3\n", "count the same thing"),
        ("", "", "problem,nit\nbeale,3\nBeale,4\n", "line 3: it repeats .* line 2"),
        ("", "", "problem,nit\nbeale,3\nwood,many\n", "line 3: 'many' is neither"),
        ("", "", "problem,n,nit\nrosenbrock,2000000000,3\n", "from 1 to 1,000,000"),
        ("", "", "problem,method,nit\nbeale,TR,3\n", "unknown method 'TR'.*RIVALS"),
    ],
)
def test_a_mistake_is_named(folder, toml, code, table, message):
    with pytest.raises(ValueError, match=message):
        assess(papers.load(folder(toml, code, table1=table)))


@pytest.mark.parametrize(("text", "message"), [("format = 2\nnew = 1", "upgrade ntrlib"), ("", "format = 1")])
def test_the_format_is_checked(folder, text, message):
    ((path := folder()) / "paper.toml").write_text(text)
    with pytest.raises(ValueError, match=message):
        papers.load(path)


def test_the_users_text_stays_text_and_survives_the_record(folder):
    odd = "=<img src=x> $\\bad$ & 'q'"
    code = f"""
CLAIMS = [replace(checks.ABOVE_F, name={odd!r})]
def problem(row):
    return Problem(row["problem"], lambda x: x @ x, [1.0], lambda x: 2 * x)
"""
    toml = f"title = '''{odd} '''\nerrata = ['''{odd} ''']\n[claims.\"{odd.replace(chr(92), chr(92) * 2)}\"]\nuses = []"
    paper = papers.load(path := folder(toml, code, table1=f"problem,nit\n{odd},-\n"))
    record.record(paper, shakes=2)
    assert list(record.departures(assess(papers.load(path)))) == []
    for view in show.findings, show.checked, show.published, show.verdicts, show.small_print, show.scoreboard:
        assert escape(odd) in (html := view(path)._repr_html_()) and "<img" not in html
    assert show.proof_map(path)._repr_png_() and "\n'=<img" in (path / "recorded-claims.csv").read_text("utf-8")


def test_a_gap_makes_a_success_as_inconclusive_as_a_failure(folder):
    code = "from ntrlib.papers import experiment\nexperiments = lambda: [experiment(n, '', n == 'A', '') for n in 'AB']"
    paper = papers.load(folder('[claims.A]\ngap = "ours"\n[claims.B]\ngap = "ours"', code))
    found = [(v.verdict, v.outcome) for v in assess(paper).verdicts]
    assert found == [("inconclusive", "holds"), ("inconclusive", "fails")]


def test_a_fit_is_not_counted_as_a_reproduction(folder):
    ours = figures(folder(table1="problem,nit\nbeale,1\n"))[0][3]
    path = folder(code="FIT = build", table1=f"problem,nit\nbeale,{ours}\n")
    assert show.scoreboard(path).rows[0][-1] == "Tables: reproduced." and "1 fitted" in show.verdicts(path).html
    path = folder(code="FIT = build\nfitted = lambda cell: True", table1=f"problem,nit\nbeale,{ours}\n")
    assert show.scoreboard(path).rows[0][-1] == "Tables: no entry can test our version."


@pytest.mark.parametrize(
    ("check", "message"),
    [
        ("t.f_next <= t.f", "the check of Mine must yield Inequality"),
        ("checks.Inequality(t.f[1:], t.f[:-1], t.f > 0)", "the check of Mine has columns of unlike shapes"),
        ("checks.Inequality(checks.along(run, run.method.radius), t.f)", "along follows a reference"),
    ],
)
def test_a_slip_in_a_check_is_named(folder, capsys, check, message):
    code = f"def mine(run):\n    t = run.trace\n    yield {check}\nCLAIMS = [checks.Claim('Mine', '', mine)]"
    assert main(["run", str(folder(code=code)), "beale"]) == 2
    assert message in capsys.readouterr().err


def test_a_failure_is_printed_with_its_run_and_every_claim_is_on_the_map(folder, capsys):
    code = """
def falls(run):
    yield checks.Inequality(run.trace.f_next, run.trace.f)
CLAIMS = [checks.Claim("Descent", "f_{k+1} ≤ f_k", falls), checks.ABOVE_F, checks.IN_LEVEL_SET]
"""
    toml = '[claims.Descent]\nuses = ["Level set"]\nwhy = "It may climb."\n[parameters]\neta.range = "[0.5, 1)"'
    assert main(["reproduce", str(path := folder(toml, code)), "--format", "latex"]) == 0
    out, err = capsys.readouterr()
    assert "counterexamples}" in out and "from x" in out and "It may climb." in out and r"f\textsubscript{k+1}" in out
    assert "the default eta = 0.2 of build() is outside its range" in err
    assert any("Reference above f" in text.get_text().replace("\n", " ") for text in show.proof_map(path).axes[0].texts)


def test_all_unknown_problems_are_reported_at_once_with_names_that_share_a_word(folder):
    with pytest.raises(ValueError, match=r"(?s)line 2: .*nearest are 'box-3d'.*line 3: .*'penalty-1'"):
        figures(folder(table1="problem,nit\nBox in three dimensions,1\nFirst penalty function,2\n"))

"""The widgets whose rows fill in: the live tables and the lab's."""

import pytest

from ntrlib import Method, compare, papers
from ntrlib.display import widgets
from ntrlib.display.widgets import composer
from ntrlib.display.widgets.rows import Rows
from ntrlib.display.widgets.subject import subject


@pytest.fixture(params=["ye2018", "mo2006", "cui2014"])
def short(request, monkeypatch):
    """A paper's key, and its tables cut to the first row of the paper's own method."""
    tables = papers.load(request.param).tables
    monkeypatch.setattr(tables, "rows", [row for row in tables.rows if row.cells["method"] == request.param][:1])
    return request.param, tables


def test_the_counts_follow_the_reading_and_the_sliders(short):
    key, tables = short
    table = widgets.live_table(key)
    assert table.cells == []  # nothing is computed until a browser asks
    for name, build in reversed(tables.readings.items()):
        table.controls["reading"].value = name
        html, expected = table.rows.finish(), [cell for cell in tables.row_cells(tables.rows[0], build) if cell.ours]
        assert not any(table.controls[name].disabled for name in subject(key).main if name in table.controls)
        assert table.cells == expected and f"{sum(cell.verdict == 'exact' for cell in expected)} are exact" in html
        assert ("fitted ones included" in html) == (key != "cui2014")
    table.controls["mu0" if key == "cui2014" else "delta0"].value = 0.01
    assert table.rows.finish() != html and table.cells != expected


def test_a_refused_value_gets_one_line():
    table = widgets.live_table("ye2018")
    table.controls["eta"].value = 1.2
    assert table.rows.finish() == '<p role="alert"><b>Refused:</b> eta must lie in [0, 1), not 1.2</p>'
    with pytest.raises(ValueError, match="unknown paper 'ye2019'"):
        widgets.live_table("ye2019")
    assert "has no table" in widgets.live_table("amini2014")._repr_html_()


def test_a_newer_series_cancels_the_older_and_a_stale_request_is_ignored():
    rows, older = Rows(), iter("abc")
    rows.begin(older, at_once=False)
    rows.advance(0)
    stale = rows.state["serial"]
    assert (rows.state["html"], rows.state["done"]) == ("a", False)
    rows.begin(iter("xyz"), at_once=False)
    rows._asked(rows, {"after": stale}, [])
    assert "Computing" in rows.state["html"]
    assert rows.finish() == "z" and rows.state["done"] and list(older) == ["b", "c"]


def test_the_lab_shows_what_compare_finds(monkeypatch):
    monkeypatch.setattr(composer, "QUICK", widgets.QUICK[:3])
    lab = widgets.compose()
    lab.controls["radius"].value = widgets.CHOICES["radius"][1]
    method = Method(**{role: lab.controls[role].value for role in widgets.CHOICES})
    expected = compare({"yours": method, "L-BFGS-B": "L-BFGS-B"}, composer.QUICK, maxfev=200, progress=False)
    assert f"<b>{expected.ratio('yours', 'L-BFGS-B', charged=True)[0]:.2f} times</b>" in lab.rows.finish()
    assert lab.text.value == expected.summary("html", "L-BFGS-B")


@pytest.mark.parametrize(
    ("radius", "verdict"), [(0, "proved</b> (N = 1"), (1, "unknown"), (2, "refuted</b> (the radius")]
)
def test_the_lab_says_whether_the_composed_rules_converge(monkeypatch, radius, verdict):
    monkeypatch.setattr(composer, "QUICK", ("beale",))
    lab = widgets.compose()
    lab.controls["radius"].value = widgets.CHOICES["radius"][radius]
    assert f"Convergence: {verdict}" in lab.rows.finish()


def test_every_part_runs_or_is_refused(monkeypatch):
    monkeypatch.setattr(composer, "QUICK", ("beale",))
    monkeypatch.setattr(composer, "_convergence", lambda chosen: "")
    lab = widgets.compose()
    for role, choices in widgets.CHOICES.items():
        for part in reversed(choices):
            lab.controls[role].value = part
            assert "Yours solved" in (html := lab.rows.finish()) or "cannot work with" in html, part

"""The controls that follow from a paper, a method or a builder, and what all the widgets have in common."""

import math
from dataclasses import dataclass, replace

import ipywidgets
import numpy as np
import pytest
from nbformat.v4 import new_output

from ntrlib import METHODS, papers, parts, show
from ntrlib._notebook import outputs
from ntrlib.checks import run
from ntrlib.checks.claims.ranges import parse
from ntrlib.display import widgets
from ntrlib.display.widgets import land, scene, sequence
from ntrlib.display.widgets.controls import control, paper_controls, setting
from ntrlib.display.widgets.scales import scale
from ntrlib.display.widgets.subject import subject

YE = METHODS["ye2018"]
BUILD = """import dataclasses, ntrlib
def build(eta=0.5, n=3, name="a", exact=False, other=None):
    return dataclasses.replace(ntrlib.METHODS["ye2018"], reference=ntrlib.parts.GuMo(eta), accept=n / 10)
"""


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(land, "GRID", (9, 5))
    monkeypatch.setattr(scene, "MAX_STEPS", 12)


def folder(path, toml="", table=""):
    (path / "method.py").write_text(BUILD)
    (path / "paper.toml").write_text(f"format = 1\n{toml}", "utf-8")
    if table:
        (path / "table1.csv").write_text(table)
    return path


def ends(slider):
    return [10**end if hasattr(slider, "base") else end for end in (slider.min, slider.max)]


def on_a_notch(slider):
    notches = ((math.log10(slider.value) if hasattr(slider, "base") else slider.value) - slider.min) / slider.step
    return notches == pytest.approx(round(notches))


@pytest.mark.parametrize("key", papers.KEYS)
def test_a_slider_has_a_notch_at_the_papers_value(key):
    """Otherwise the browser would move it, and the reader would not see the paper's method."""
    controls = paper_controls(key)
    assert papers.load(key).build(**{name: setting(each) for name, each in controls.items()}) == METHODS[key]
    assert all(on_a_notch(each) for each in controls.values() if hasattr(each, "step"))


@pytest.mark.parametrize("key", papers.KEYS)
def test_the_first_slider_has_a_notch_at_each_value_that_is_tried(key):
    shown = subject(key)
    slider = paper_controls(key)[shown.main[0]]
    for value in shown.explorer["tried"]:
        slider.value = value
        assert setting(slider) == value and on_a_notch(slider)


@pytest.mark.parametrize("default", [0, 0.0, 1, 7, -3, -0.7, 1 / 3, 1e-4, 1e-12, 0.999, 2.5, 1e8, 10**6])
@pytest.mark.parametrize(
    "printed", [None, "(0, 1)", "[0, 1)", "(0, inf)", "[1, inf)", "(-inf, 0)", "(-inf, inf)", (1, 9)]
)
def test_any_default_and_range_give_a_slider_that_holds_the_default_and_stays_in_range(default, printed):
    interval = parse({"a": printed})["a"] if printed else None
    slider = control("a", scale(default, {}, interval, lambda value: True), default)
    low, high = ends(slider)
    assert setting(slider) == default and on_a_notch(slider) and low < high
    if isinstance(printed, str) and interval.holds(default):
        assert all(interval.holds(float(f"{end:.12g}")) for end in (low, high))


@pytest.mark.parametrize(("slider", "default"), [([0, 1, 0.1], 0.25), ([0, 1, 0.1], 7), ([1, 9, 2], 2.5), ([0, 9], 0)])
def test_a_given_slider_is_moved_to_the_default(slider, default):
    made = control("a", scale(default, {"slider": slider}, None, bool), default)
    assert setting(made) == default and on_a_notch(made)


@pytest.mark.parametrize(
    ("spec", "value", "place"), [((0, 1.2, 0.05), 0.3, 25), ((0, 20, 1), 2, 10), ((0.01, 100), 10, 75)]
)
def test_a_slider_has_a_tick_at_its_default(spec, value, place):
    assert control("a", spec, value).layout.grid_template_columns == f"{place}.00% auto"


def test_a_bare_folder_gets_a_control_for_each_keyword(tmp_path):
    explorer = show.explore(folder(tmp_path))
    kinds = {name: type(each).__name__ for name, each in explorer.controls.items()}
    assert kinds == {
        "eta": "FloatSlider",
        "n_": "IntSlider",
        "name": "Text",
        "exact": "Dropdown",
        "problem": "Dropdown",
        "n": "IntText",
    }
    assert ends(explorer.controls["eta"]) == [0, 0.95]  # GuMo refuses 1
    explorer.controls["n_"].value = 4
    assert explorer.stage.scene["accept"] == 0.4 and explorer.stage.scene["lemma"] is None
    assert "no table" in repr(show.live_table(str(tmp_path)))


def test_a_users_text_stays_text_and_their_table_follows_the_sliders(tmp_path):
    toml = "method = '$\\frac$'\n[explorer]\nreference = '<u>'\nlemma = '<u>'\nchain = { '<u>' = 'f', R = 'reference' }"
    paper = papers.load(folder(tmp_path, toml, "problem,nit\nbeale,10\n"))
    sent = show.explore(paper).stage.scene
    assert "<u>" not in str([sent["lemma"], sent["sides"][0]["symbol"]]) and show.preview(paper)._repr_png_()
    table = show.live_table(paper)
    table.controls["n"].value = 6
    assert f"10→{run(paper.build(n=6), 'beale').result.nit}<" in table.rows.finish()


def test_a_method_gets_sliders_from_the_fields_of_its_parts():
    class Plain:
        eta = 0.3
        track = parts.Monotone().track

    @dataclass
    class Unhashable:
        eta: float = 0
        track = parts.Monotone().track

    assert subject(replace(YE, reference=Plain())).main[0] == "accept"
    assert not show.explore(replace(YE, reference=Unhashable())).stage.error
    nested = subject("mo2006-tables")
    assert nested.build(**{"reference.base.memory": 3}).reference.base == parts.DaiZhang(memory=3)
    explorer = show.explore("auto")
    explorer.controls["accept"].value = 0.5
    assert explorer.stage.scene["accept"] == 0.5


@pytest.mark.parametrize(
    ("key", "line"),
    [
        ("ye2019", "did you mean 'ye2018'"),
        (3, "unknown paper"),
        (lambda a: YE, "a default"),
        (lambda: 3, "must return"),
    ],
)
def test_what_is_no_method_is_refused(key, line):
    with pytest.raises(ValueError, match=line):
        show.explore(key)


def test_the_preview_says_so_if_the_twins_never_part():
    assert "take the same steps" in show.preview(lambda eta=0.0: replace(YE, reference=parts.GuMo(eta))).get_suptitle()


def test_the_released_tables_follow_the_folders():
    assert widgets.CONTROLS["ye2018"]["eta"][0] == "η" and scene.STORIES["ye2018"].start == (-0.7, 1.8)


MAKERS = [
    lambda: show.explore("ye2018"),
    lambda: show.live_table("ye2018"),
    widgets.compose,
    show.region,
    show.references,
]


@pytest.mark.parametrize("make", MAKERS)
def test_close_leaves_no_model_open(make):
    models = ipywidgets.widgets.widget._instances
    before = set(models)
    widget = make()
    assert len(set(models) - before) > 2 and (
        not isinstance(widget, widgets.Panel) or make is widgets.compose or widget.text
    )
    widget.close()
    widget.close()
    assert set(models) <= before


@pytest.mark.parametrize(
    ("make", "find", "state"),
    [
        (MAKERS[0], lambda widget: widget.controls["n"], {"value": None}),
        (MAKERS[0], lambda widget: widget.stage, {"clicked": ["a"]}),
        (MAKERS[1], lambda widget: widget.controls["eta"], {"value": "a"}),
        (MAKERS[2], lambda widget: widget.controls["step"], {"index": 99}),
        (MAKERS[3], lambda widget: widget.canvas, {"data": 3}),
        (MAKERS[4], lambda widget: widget.canvas, {"values": [1, None]}),
    ],
)
def test_a_refused_state_is_answered_with_the_last_one(make, find, state, monkeypatch):
    member, sent = find(make()), []
    last = member.get_state(list(state))
    monkeypatch.setattr(member, "_send", lambda message, buffers=None: sent.append(message))
    member.set_state(state)
    assert (sent[-1]["method"], sent[-1]["state"]) == ("update", last) and member.get_state(list(state)) == last


@pytest.mark.parametrize("make", MAKERS)
def test_the_advice_to_run_the_notebook_is_shown_and_not_stored(make, monkeypatch, tmp_path):
    widget, shown = make(), []
    monkeypatch.setattr("IPython.display.display", lambda *bundles, raw: shown.extend(bundles))
    widget._ipython_display_()
    assert "run the notebook" in shown[0]["text/html"] and outputs.WIDGET_VIEW in shown[1]
    (stored,) = outputs.tidy([new_output("display_data", bundle) for bundle in shown], tmp_path)
    assert stored.data["text/plain"] == repr(widget) and set(stored.data) <= {"text/plain", "image/png"}


def test_the_references_open_with_two_rules_or_with_all_of_the_readers():
    def drawn(lesson):
        return [line.get_label().partition(":")[0] for line in lesson.still().axes[0].get_lines()]

    assert drawn(show.references()) == ["f", "window max", "Gu–Mo"]
    assert drawn(show.references(rules=dict(zip("abc", sequence.RULES.values())))) == ["f", "a", "b", "c"]


def test_the_lines_are_the_references_of_a_real_run():
    for rule in parts.ZhangHager(), parts.DaiZhang(), parts.Blend():
        t = run(replace(YE, reference=rule), "rosenbrock", maxiter=30).trace
        assert sequence.line(rule, [*t.f, t.f_next[-1]]) == pytest.approx(t.reference)


def test_the_references_follow_the_values_and_bring_a_still_picture():
    lesson = show.references(np.array([4, 2, 3]), [parts.GuMo(0.5), parts.GuMo(0.25)])
    lesson.canvas.set_state({"values": [4, 0, 3]})
    assert lesson.canvas.answer["lines"] == [[4, 2], [4, 1]]
    assert "GuMo 1: rejects k = 2" in [text.get_text() for text in lesson.still().axes[0].get_legend().get_texts()]
    assert {"image/png", "application/vnd.jupyter.widget-view+json"} < set(show.region()._repr_mimebundle_())


@pytest.mark.parametrize(
    "arguments", [([1],), ([1, np.nan],), ("12",), ([[1, 2]],), (None, []), (None, parts.GuMo), (None, {"a": 3})]
)
def test_bad_values_or_rules_are_refused(arguments):
    with pytest.raises(ValueError, match="must be a"):
        show.references(*arguments)

import json
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ntrlib import Problem, papers, problems
from ntrlib.checks import run
from ntrlib.display import widgets
from ntrlib.display.widgets import land, scene
from ntrlib.display.widgets.controls import paper_controls
from ntrlib.display.widgets.explorer import MENU
from ntrlib.display.widgets.subject import subject
from ntrlib.methods.ye2018 import ye2018


@pytest.fixture
def coarse(monkeypatch):
    monkeypatch.setattr(land, "GRID", (9, 5))


def extremes(control):
    if hasattr(control, "options"):
        return [option[1] if isinstance(option, tuple) else option for option in control.options]
    return [control.base**end if hasattr(control, "base") else end for end in (control.min, control.max)]


def columns(explorer, side=0):
    assert not explorer.stage.error
    return explorer.stage.scene["sides"][side]["columns"]


@pytest.mark.parametrize("key", papers.KEYS)
def test_it_opens_on_an_uphill_step_that_the_twin_rejects(key, coarse):
    explorer = widgets.explore(key)
    ours, twin = columns(explorer), columns(explorer, 1)
    k = ours["lenient"].index(True)
    assert ours["x"][: k + 1] == twin["x"][: k + 1] and ours["step"][k] == twin["step"][k]
    assert ours["f_next"][k] > ours["f"][k] and twin["outcome"][k] != "accepted"
    assert not any(twin["lenient"]) and not any(explorer.stage.scene["lemma"]["broken"])
    assert_allclose(ours["f"], run(key, subject(key).opening, maxiter=300).trace.f)
    json.dumps([explorer.stage.scene, explorer.stage.land], allow_nan=False)
    assert widgets.preview(key).axes[0].get_xlabel().startswith(f"Trial {k} ")


@pytest.mark.parametrize("key", papers.KEYS)
def test_each_main_control_changes_the_run_and_no_control_breaks_it(key, monkeypatch, coarse):
    monkeypatch.setattr(scene, "MAX_STEPS", 60)
    explorer = widgets.explore(key)
    path = columns(explorer)["x"]
    for name in sorted(explorer.subject.parameters, key=lambda name: name not in explorer.subject.main):
        if name not in explorer.subject.main:
            monkeypatch.setattr(scene, "MAX_STEPS", 5)
        control, changed = explorer.controls[name], False
        default = control.value
        for control.value in extremes(control):  # noqa: B020 (setting the value is the point)
            assert not explorer.stage.error.startswith("Error"), (name, control.value)
            changed |= not explorer.stage.error and columns(explorer)["x"] != path
        assert changed or name not in explorer.subject.main, name
        control.value = default


def test_the_models_sent_to_the_browser_give_the_predicted_reductions():
    c = {name: np.array(column) for name, column in columns(widgets.explore("cui2014")).items()}
    B, alpha = c["model"][:, :4].reshape(-1, 2, 2), c["model"][:, 4:]
    w = c["step"] / (1 - (alpha * c["step"]).sum(axis=1, keepdims=True))
    assert alpha.any()
    assert_allclose(-(c["g"] * w).sum(axis=1) - np.einsum("ki,kij,kj->k", w, B, w) / 2, c["predicted"], rtol=1e-6)


def test_the_lemma_is_marked_where_it_is_broken():
    method, problem = papers.load("ye2018").build(), subject("ye2018").opening
    track = scene.follow(method, problem)
    track.run.trace[5] = track.run.trace[5]._replace(reference=1e9)
    assert np.flatnonzero(scene.scene("ye2018", track, track)["lemma"]["broken"]).tolist() == [4]


def test_contours_are_level_curves_even_in_a_narrow_valley():
    problem = problems.get("rosenbrock")
    found = land.survey(problem, np.array([[-1.2, 1], [0, -0.2], [1, 1]]))
    assert len(found.contours) == land.LEVELS
    for curves in found.contours:
        f = np.array([problem.fun(x) for x in np.vstack(curves)[::7] if found.holds(x)])
        assert np.median(abs(f / np.median(f) - 1)) < 0.1


def test_every_problem_can_be_chosen_and_the_size_follows(monkeypatch, coarse):
    monkeypatch.setattr(scene, "MAX_STEPS", 3)
    explorer = widgets.explore("ye2018", "rosenbrock")
    for name in reversed(MENU):
        explorer.controls["problem"].value = name
        problem = problems.get(name, explorer.controls["n"].value)
        assert columns(explorer)["f"][0] == problem.fun(problem.x0)
        assert bool(explorer.stage.land) == (problem.n == 2)
        json.dumps([explorer.stage.scene, explorer.stage.land], allow_nan=False)


def test_a_click_sets_the_start_and_the_window_moves_only_if_it_must():
    explorer = widgets.explore("mo2006")
    window = explorer.stage.land
    explorer.stage.clicked = [0.5, 0.75, 1]
    assert columns(explorer)["x"][0] == columns(explorer, 1)["x"][0] == [0.5, 0.75] and explorer.stage.land is window
    explorer.start.value = "5, 5"
    assert columns(explorer)["x"][0] == [5, 5] and explorer.stage.land["high"][0] > 5


@pytest.mark.parametrize("detour", [{"problem": "wood"}, {"problem": "beale"}, {"n": 4}])
def test_the_opening_example_comes_back_with_its_problem(detour, coarse):
    explorer = widgets.explore("ye2018")
    opening = explorer.stage.scene, explorer.stage.land
    for name, value in *detour.items(), *((name, explorer.controls[name].value) for name in detour):
        explorer.controls[name].value = value
    assert (explorer.stage.scene, explorer.stage.land) == opening


def test_a_problem_does_not_inherit_the_size_of_the_last(coarse):
    explorer = widgets.explore("ye2018", "wood")
    explorer.controls["problem"].value = "rosenbrock"
    assert columns(explorer)["x"][0] == [-0.7, 1.8]


@pytest.mark.parametrize("typed", ["-0.7, 1.8", "(-0.7, 1.8)", "−0.7, 1.8", "[−7e−1; 1.8]", " –0.7 1.8 "])
def test_a_typed_start_is_read_and_the_window_follows_it(typed, coarse):
    explorer = widgets.explore("ye2018")
    window = explorer.stage.land
    explorer.start.value = "50, 50"
    explorer.start.value = typed
    assert columns(explorer)["x"][0] == [-0.7, 1.8] and explorer.stage.land == window
    explorer.start.value = "1, two"
    assert explorer.stage.error == "Refused: the start must be numbers, such as -1.2, 1, and not '1, two'"


@pytest.mark.parametrize("key", ["ye2018", "simple-conic"])
def test_the_last_trial_has_the_reference_that_a_longer_run_goes_on_to(key, monkeypatch, coarse):
    monkeypatch.setattr(scene, "MAX_STEPS", 9)
    terms = widgets.explore(key).stage.scene["lemma"]["terms"]
    t = run(key, subject(key).opening, maxiter=12).trace
    assert terms[-1] == [t.f_next[len(terms) - 1], t.reference[len(terms)], t.reference[len(terms) - 1]]


def test_the_heading_counts_the_marks_apart_from_the_uphill_steps(coarse):
    explorer, kinds = widgets.explore("ye2018"), set()
    for explorer.controls["eta"].value in 0.05, 0.1, 0.2, 0.5:
        c = columns(explorer)
        marks, uphill = sum(c["lenient"]), np.greater(c["f_next"], c["f"]).sum()
        assert f" {marks} ▲, {uphill} uphill" in explorer.stage.scene["sides"][0]["summary"]
        kinds.add(marks > uphill)
    assert True in kinds


def bowl(x):
    return (x[0] - 3) ** 2 + 4 * (x[1] + 1) ** 2 - 50


def slope(x):
    return np.array([2 * (x[0] - 3), 8 * (x[1] + 1)])


@pytest.mark.parametrize(
    ("arguments", "keywords"),
    [
        ((bowl, [0, 0]), {}),
        ((bowl,), {"x0": np.zeros(2), "jac": slope}),
        ((lambda x: (bowl(x), slope(x)), (0, 0)), {"jac": True}),
        ((Problem("a<b", bowl, [0, 0]),), {}),
        ((Problem("moved", bowl, [9, 9]),), {"x0": [0, 0]}),
        ((lambda x: bowl(x) + 0 * math.log(x[0] + 0.3), [0, 0]), {}),  # raises in a part of the window
    ],
)
def test_the_readers_own_function(arguments, keywords, coarse):
    explorer = widgets.explore("amini2014", *arguments, **keywords)
    assert columns(explorer)["x"][0] == [0, 0] and explorer.stage.land["paths"]
    assert_allclose(columns(explorer)["x_next"][-1], [3, -1], atol=1e-5)


@pytest.mark.parametrize(
    ("arguments", "line"),
    [
        ((bowl,), "needs a start"),
        ((bowl, [1.0]), "IndexError: index 1 is out of bounds"),
        ((bowl, [np.nan, 0]), "x0 is not finite"),
        ((bowl, [[0, 1], [2, 3]]), "x0 must be a number or a vector"),
        ((bowl, np.zeros(999)), "takes n up to 200"),
        ((lambda x: x, [1, 2]), "must return one real number"),
        ((lambda x, y: x * y, [1, 2]), "TypeError"),
        ((lambda x: np.log(-x @ x), [1, 2]), "not finite"),
        ((bowl, [3, -1]), "no step to show"),
        (("rosenbrok",), "did you mean 'rosenbrock'?"),
        (("wood", [1, 2]), "wood has exactly 4 variables"),
        (("wood", 3), "wood has exactly 4 variables"),
    ],
)
def test_a_mistake_gets_one_line(arguments, line):
    explorer = widgets.explore("ye2018", *arguments)
    assert line in explorer.stage.error and "\n" not in explorer.stage.error and line in repr(explorer)


@pytest.mark.parametrize(
    ("name", "value", "line"),
    [
        ("eta", 1.2, "eta must lie in [0, 1), not 1.2"),
        ("n", 3, "rosenbrock needs an even n, not n = 3"),
        ("n", 10**9, "the widget takes n up to 200"),
    ],
)
def test_a_bad_value_gets_one_line_and_the_explorer_recovers(name, value, line, coarse):
    explorer = widgets.explore("ye2018", "rosenbrock")
    control, before = explorer.controls[name], columns(explorer)
    control.value, default = value, control.value
    assert line in explorer.stage.error
    control.value = default
    assert columns(explorer) == before


def test_the_text_and_the_image_follow_the_controls_once_asked_for():
    explorer = widgets.explore("ye2018", "beale", 2)
    text = explorer.text
    assert "values of f" in text.value
    explorer.controls["eta"].value = 1.2
    image = explorer.image
    assert 'role="alert"' in text.value and image.layout.display == "none"
    explorer.controls["eta"].value = 0.9
    assert text.value == widgets.paper_view("ye2018", "beale", 2, eta=0.9)[1] and image.layout.display is None
    assert bytes(image.value).startswith(b"\x89PNG")


def test_redraw_sees_that_the_function_has_changed(coarse):
    centre = np.ones(2)
    explorer = widgets.explore("cui2014", lambda x: (x - centre) @ (x - centre), [0, 0])
    centre += 1
    explorer.redraw()
    assert_allclose(columns(explorer)["x_next"][-1], [2, 2], atol=1e-3)


def test_a_panel_shows_any_view_and_escapes_its_errors():
    def view(eta):
        raise KeyError(f"<b>{eta}")

    panel = widgets.Panel(view, {"eta": paper_controls("ye2018")["eta"]})
    assert "&lt;b&gt;0.2" in panel.text.value and panel.children[1:] == (panel.image, panel.text)


def test_the_last_reference_follows_the_rejections_too_where_the_method_does():
    rosenbrock = problems.get("rosenbrock")
    solved = run(ye2018(eta=0.5), Problem("valley", rosenbrock.fun, [-0.7, 1.8], rosenbrock.jac), maxiter=26)
    t = solved.trace
    assert (t.outcome[-5:] == "rejected").any()
    assert_allclose(scene._next_references(solved), (t.reference + t.f_next) / 2, rtol=1e-12)

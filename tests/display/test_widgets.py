import pytest

from ntrlib import problems
from ntrlib.display import widgets
from ntrlib.reproductions import PAPERS


def extremes(control):
    if hasattr(control, "options"):
        return [option[1] if isinstance(option, tuple) else option for option in control.options]
    return [
        getattr(control, "base", 0) ** end if hasattr(control, "base") else end for end in (control.min, control.max)
    ]


@pytest.mark.parametrize("key", [*PAPERS, "compose"])
def test_every_control_draws_or_refuses_at_its_extremes(key):
    panel = widgets.compose() if key == "compose" else widgets.explore(key)
    assert "alert" not in panel.text.value and bytes(panel.image.value).startswith(b"\x89PNG")
    for name, control in panel.controls.items():
        if name not in ("problem", "n", "baseline"):
            default, shown = control.value, set()
            for control.value in extremes(control):  # noqa: B020 (setting the value is the point)
                assert "<b>Error" not in panel.text.value, (name, control.value, panel.text.value)
                shown.add((panel.text.value, bytes(panel.image.value)))
            assert len(shown) > 1 or (key, name) in {("mo2006", "gamma"), ("mo2006", "sigma")}, name
            control.value = default


@pytest.mark.parametrize("key", PAPERS)
def test_every_problem_can_be_viewed(key, monkeypatch):
    monkeypatch.setattr(widgets, "MAX_STEPS", 20)
    for name in problems.NAMES:
        assert "values of f" in widgets.paper_view(key, name, problems.get(name).n)[1]


@pytest.mark.parametrize(
    ("name", "value", "line"),
    [
        ("eta", 1.2, "eta must lie in [0, 1), not 1.2"),
        ("n", 3, "rosenbrock needs an even n, not n = 3"),
        ("n", 10**9, "the widget takes n up to 200"),
    ],
)
def test_a_bad_value_gets_one_line_and_the_panel_recovers(name, value, line):
    panel = widgets.explore("ye2018")
    control, before = panel.controls[name], panel.text.value
    control.value, default = value, control.value
    assert line in panel.text.value and panel.image.layout.display == "none"
    control.value = default
    assert panel.text.value == before and panel.image.layout.display is None


def test_the_size_follows_a_problem_that_needs_another():
    panel = widgets.explore("ye2018")
    panel.controls["problem"].value = "wood"
    assert panel.controls["n"].value == 4 and "alert" not in panel.text.value

"""What a reader can change, and the control that stands for each kind of value."""

import math
from collections.abc import Callable
from numbers import Integral
from typing import Any

import ipywidgets as w

from ntrlib import parts
from ntrlib.display.widgets.scales import NOTCH
from ntrlib.display.widgets.subject import Source, subject

# fmt: off
CHOICES: dict[str, list[Any]] = {
    "reference": [parts.GuMo(), parts.Monotone(), parts.WindowMax(), parts.ZhangHager(), parts.WeightedMean(),
                  parts.DaiZhang(), parts.Blend(), parts.Toint(accept=0.1)],
    "model": [parts.BFGS(), parts.SR1(), parts.LimitedMemory(), parts.Conic(), parts.Scalar(), parts.ExactHessian()],
    "step": [parts.Dogleg(), parts.ScaledNewton(), parts.Cauchy(), parts.Steihaug(), parts.MoreSorensen(),
             parts.NocedalYuan()],
    "radius": [parts.Classical(), parts.Interpolated(), parts.StepScaled(), parts.Cui(), parts.Zhang(), parts.ShiGuo(),
               parts.ScalarRadius()],
    "recovery": [parts.Shrink(), parts.Backtrack(), parts.WolfeSearch(), parts.FixedStep()],
}
QUICK = ("rosenbrock", "freudenstein-roth", "beale", "helical-valley", "bard", "box-3d", "powell-singular",
         "brown-dennis", "variably-dimensioned", "broyden-tridiagonal")
# fmt: on
SNUG = {"description_width": "initial"}


def control(label: str, spec: Any, value: Any) -> Any:
    """`spec` is a scale. The browser snaps a slider to its notches, so they are laid out from `value`."""
    label = label.replace("$", r"\$") if label.count("$") > 1 else label  # or Jupyter would typeset it
    common = {"description": label, "value": value, "style": SNUG}
    if spec is str:
        return w.Text(continuous_update=False, **common)
    if isinstance(spec, list):
        return w.Dropdown(options=spec, **common)
    ends = min(spec[0], value), max(spec[1], value)
    low, high, step, own = (
        (*ends, spec[2], value) if len(spec) == 3 else (*map(math.log10, ends), NOTCH, math.log10(value))
    )
    low, high = (own + step * math.trunc((end - own) / step * (1 + 1e-9)) for end in (low, high))
    if len(spec) == 2:
        slider = w.FloatLogSlider(min=low, max=high, step=step, **common)
    elif isinstance(step, Integral) and value == int(value):
        slider = w.IntSlider(min=low, max=high, step=step, **common)
    else:
        low, high = min(round(low, 14), value), max(round(high, 14), value)
        slider = w.FloatSlider(min=low, max=high, step=step, readout_format=".3g", **common)
    mark(slider, value)
    return slider


def mark(control: Any, value: Any) -> None:
    """Make this `value` the control's own. A slider shows it by a tick, which widgets.css draws between two columns."""
    control.own = value
    if isinstance(control, w.IntSlider | w.FloatSlider | w.FloatLogSlider):
        place = math.log10(value) if isinstance(control, w.FloatLogSlider) else value
        percent = 100 * (place - control.min) / ((control.max - control.min) or 1)
        control.layout.grid_template_columns = f"{max(percent, 0):.2f}% auto"
        control.tooltip = f"The tick marks the default, {value:g}"


def setting(control: Any) -> Any:
    """A control's value, without the error that the browser's arithmetic leaves in it."""
    if not isinstance(control, w.FloatLogSlider | w.FloatSlider):
        return control.value
    own = getattr(control, "own", math.nan)
    if isinstance(control, w.FloatLogSlider):
        return own if math.isclose(control.value, own, rel_tol=1e-6) else float(f"{control.value:.6g}")
    return own if abs(control.value - own) < 1e-6 * control.step else round(control.value, 14)


def paper_controls(key: Source) -> dict[str, Any]:
    return {name: control(*parameter) for name, parameter in subject(key).parameters.items()}


def strip(*controls: Any) -> Any:
    """Controls side by side, on as many lines as they need."""
    return w.Box(controls).add_class("ntr-controls")


def reset_button(reset: Callable[[], None]) -> Any:
    button = w.Button(description="Reset", tooltip="Go back to how it opened")
    button.on_click(lambda _: reset())
    return button


def fold(label: str, content: Any) -> Any:
    """A button that shows `content`, which starts hidden."""
    button, content.layout.display = w.ToggleButton(description=label), "none"
    button.observe(lambda change: setattr(content.layout, "display", None if change.new else "none"), "value")
    return button

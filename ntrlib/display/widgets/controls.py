"""What a reader can change, and the control that stands for each kind of value."""

import inspect
import math
from typing import Any

import ipywidgets as w

from ntrlib import parts
from ntrlib.reproductions import find

# For each paper and parameter: the label, then (low, high, step), (low, high) on a log scale, or the choices.
# η runs past 1, to show what the papers rule out.
# fmt: off
CONTROLS: dict[str, dict[str, tuple[str, Any]]] = {
    "ye2018": {
        "eta": ("η", (0.0, 1.2, 0.05)), "mu": ("μ", (0.05, 0.95, 0.05)), "delta0": ("Δ₀", (0.01, 100)),
        "c1": ("c₁", (0.05, 0.95, 0.05)), "c2": ("c₂", (1.05, 4.0, 0.05)),
        "success": ("on success", [("c₂‖d‖, as printed", "step"), ("c₂Δ", "radius"), ("max(Δ, c₂‖d‖)", "max"),
                                   ("min(c₂Δ, c₂Δ₀), fitted", "capped")]),
    },
    "mo2006": {
        "mu": ("μ", (1, 10, 1)), "v": ("v", (0, 40, 1)), "omega": ("ω", (0, 20, 1)), "gamma": ("γ₁", (1, 100)),
        "delta0": ("Δ₀", (0.01, 100)), "c0": ("c₀", (0.05, 0.95, 0.05)), "c1": ("c₁", (1.0, 4.0, 0.1)),
        "c3": ("c₃", (0.05, 0.95, 0.05)), "theta": ("θ", (0.51, 0.99, 0.01)), "sigma": ("σ", (0.51, 0.99, 0.01)),
    },
    "cui2014": {
        "mu0": ("μ₀", (0.001, 100)), "m": ("m", (1, 10, 1)), "eta0": ("η₀", (0.05, 0.95, 0.05)),
        "eta1": ("η₁", (0.05, 0.95, 0.05)), "c0": ("c₀", (0.05, 0.95, 0.05)), "c1": ("c₁", (1.1, 10.0, 0.1)),
        "conic": ("model", [("conic", True), ("quadratic", False)]),
        "adaptive": ("radius", [("adaptive", True), ("fixed rule", False)]),
    },
    "amini2014": {
        "eta0": ("η₀", (0.0, 1.2, 0.05)), "memory": ("N", (0, 30, 1)), "mu": ("μ", (0.05, 0.95, 0.05)),
        "rho": ("ρ", (0.05, 0.95, 0.05)), "schedule": ("η schedule", ["averaged", "gradient"]),
    },
    "simple-conic": {
        "eta": ("η", (0.0, 1.2, 0.05)), "mu": ("μ", (0.05, 0.95, 0.05)), "delta0": ("Δ₀", (0.01, 100)),
        "sigma": ("σ", (0.05, 0.95, 0.05)), "conic": ("model", [("conic", True), ("b = 0", False)]),
    },
}
# The parameters that are always in view. The first sets how far the reference may lie above f.
MAIN = {
    "ye2018": ("eta", "mu", "delta0"),
    "mo2006": ("omega", "mu", "delta0"),
    "cui2014": ("m", "mu0", "conic"),
    "amini2014": ("eta0", "memory", "rho"),
    "simple-conic": ("eta", "delta0", "conic"),
}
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
NOTCH = 0.05  # of a logarithmic slider, in powers of ten
SNUG = {"description_width": "initial"}


def control(label: str, spec: Any, value: Any) -> Any:
    common = {"description": label, "value": value, "style": SNUG}
    if isinstance(spec, list):
        return w.Dropdown(options=spec, **common)
    if len(spec) == 2:
        # The browser snaps a slider to its notches, so one notch must be the paper's value.
        low = math.log10(value) - NOTCH * math.ceil(math.log10(value / spec[0]) / NOTCH - 1e-9)
        return w.FloatLogSlider(min=low, max=math.log10(spec[1]), step=NOTCH, **common)
    slider = w.IntSlider if isinstance(spec[2], int) else w.FloatSlider
    return slider(min=spec[0], max=spec[1], step=spec[2], **common)


def setting(control: Any) -> Any:
    """A control's value, without the error that the browser's logarithm leaves in it."""
    return float(f"{control.value:.6g}") if isinstance(control, w.FloatLogSlider) else control.value


def defaults(key: str) -> dict[str, Any]:
    """The paper's value of each parameter that has a control."""
    parameters = inspect.signature(find(key).build).parameters
    return {name: parameters[name].default for name in CONTROLS[key]}


def paper_controls(key: str) -> dict[str, Any]:
    return {name: control(*CONTROLS[key][name], value) for name, value in defaults(key).items()}


def strip(*controls: Any) -> Any:
    """Controls side by side, on as many lines as they need."""
    return w.Box(controls).add_class("ntr-controls")


def fold(label: str, content: Any) -> Any:
    """A button that shows `content`, which starts hidden."""
    button, content.layout.display = w.ToggleButton(description=label), "none"
    button.observe(lambda change: setattr(content.layout, "display", None if change.new else "none"), "value")
    return button

"""Interactive panels. Each is a plain function of its controls' values, so tests can call it directly."""

import inspect
import math
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w

from ntrlib import parts, problems
from ntrlib.checks import run
from ntrlib.comparison import compare
from ntrlib.display import plots, reports
from ntrlib.methods import METHODS
from ntrlib.reproductions import find
from ntrlib.solver.method import Method

View = tuple[plots.Picture, str]
MAX_STEPS, MAX_SIZE = 300, 200  # so that a redraw stays quick

# For each paper and parameter: the label, then (low, high, step), (low, high) on a log scale, or the choices.
# η runs past 1, to show what the papers rule out.
# fmt: off
CONTROLS: dict[str, dict[str, tuple[str, Any]]] = {
    "ye2018": {
        "eta": ("η", (0.0, 1.2, 0.05)), "mu": ("μ", (0.05, 0.95, 0.05)), "delta0": ("Δ₀", (0.01, 100)),
        "c1": ("c₁", (0.05, 0.95, 0.05)), "c2": ("c₂", (1.05, 4.0, 0.05)),
        "success": ("on success", [("c₂‖d‖, as printed", "step"), ("c₂Δ", "radius"), ("max(Δ, c₂‖d‖)", "max")]),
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


class Panel(w.VBox):
    """Controls above a figure and some text. A refused value leaves one line in their place."""

    def __init__(self, view: Callable[..., View], controls: dict[str, Any]) -> None:
        self.view, self.controls = view, controls
        self.image, self.text = w.Image(format="png", layout={"max_width": "860px"}), w.HTML()
        super().__init__([w.Box(list(controls.values()), layout={"flex_flow": "row wrap"}), self.image, self.text])
        for control in controls.values():
            control.observe(self.redraw, "value")
        self.redraw()

    def redraw(self, change: object = None) -> None:
        try:
            figure, self.text.value = self.view(**{name: c.value for name, c in self.controls.items()})
            self.image.value, self.image.layout.display = figure._repr_png_(), None
        except Exception as error:  # a widget would otherwise swallow it
            cause = "Refused" if isinstance(error, ValueError) else f"Error, {type(error).__name__}"
            self.text.value = f'<p role="alert"><b>{cause}:</b> {escape(str(error))}</p>'
            self.image.layout.display = "none"

    def __repr__(self) -> str:
        return "<Widget: run this notebook in Jupyter to move its controls>"


def _control(label: str, spec: Any, value: Any) -> Any:
    common = {"description": label, "value": value}
    if isinstance(spec, list):
        return w.Dropdown(options=spec, **common)
    common["continuous_update"] = False
    if len(spec) == 2:
        return w.FloatLogSlider(min=math.log10(spec[0]), max=math.log10(spec[1]), step=0.05, **common)
    slider = w.IntSlider if isinstance(spec[2], int) else w.FloatSlider
    return slider(min=spec[0], max=spec[1], step=spec[2], **common)


def paper_view(key: str, problem: str, n: int, **parameters: Any) -> View:
    if n > MAX_SIZE:
        raise ValueError(f"the widget takes n up to {MAX_SIZE}; call ntrlib.minimize for n = {n}")
    paper = find(key)
    solved = run(paper.build(**parameters), problems.get(problem, n), maxiter=MAX_STEPS)
    r = solved.result
    counts = f"{r.nit} steps, {r.ntrial} trials, {r.nfev} values of f and {r.njev} gradients; f = {r.fun:.3g}."
    verdicts = reports.on_run(solved, paper.per_run, mark="").render("html")
    return plots.history(solved), f"<p><b>{counts}</b> {r.message}</p>{verdicts}"


def explore(key: str, problem: str = "rosenbrock", n: int = 2) -> Panel:
    """The paper's parameters, the problem and its size."""
    defaults = inspect.signature(find(key).build).parameters
    controls = {name: _control(*spec, defaults[name].default) for name, spec in CONTROLS[key].items()}
    menu, size = _control("problem", sorted(problems.NAMES), problem), w.IntText(n, description="size n")

    def fit_size(change: Any) -> None:
        try:
            problems.get(change.new, min(size.value, MAX_SIZE))
        except ValueError:
            size.value = problems.get(change.new).n

    menu.observe(fit_size, "value")
    return Panel(partial(paper_view, key), {**controls, "problem": menu, "n": size})


def composed_view(baseline: str, **chosen: Any) -> View:
    methods: dict[str, Any] = {"yours": Method(**chosen), baseline: baseline}
    exact = isinstance(chosen["model"], parts.ExactHessian)
    comparison = compare(methods, QUICK, maxfev=200, hessians=exact, progress=False)
    title = f"Your method against {baseline} on {len(QUICK)} small problems: higher is better"
    remark = "<p>Both methods are offered the exact Hessian, and its calls are not counted.</p>" * exact
    return plots.profiles(*comparison.profile(), title), comparison.summary("html", baseline) + remark


def compose() -> Panel:
    """A method from a menu of each part, beside a baseline."""
    controls = {
        role: _control(role, [(type(part).__name__, part) for part in choices], choices[0])
        for role, choices in CHOICES.items()
    }
    baseline = _control("baseline", ["L-BFGS-B", "BFGS", *METHODS], "L-BFGS-B")
    return Panel(composed_view, {**controls, "baseline": baseline})

"""One trial step: a function, its quadratic model and the trust region. region.js computes it in the browser."""

from typing import Any

import numpy as np
import traitlets
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle

from ntrlib import parts
from ntrlib.checks import run
from ntrlib.core.arrays import Array
from ntrlib.display import plots
from ntrlib.display.widgets.land import survey
from ntrlib.display.widgets.panel import Drawn, Lesson
from ntrlib.problems import Problem
from ntrlib.solver.method import Method

STEEPNESS, ACCEPT = 5, 0.1  # Rosenbrock's function has 100, and a valley too narrow to draw in
START, RADIUS = (-0.45, 0.3), 0.65
CORNERS = (-1.3, -0.3), (1.3, 1.3)  # in view, with a margin


def _hessian(x: Array) -> Array:
    return STEEPNESS * np.array([[2 / STEEPNESS + 12 * x[0] ** 2 - 4 * x[1], -4 * x[0]], [-4 * x[0], 2]])


VALLEY = Problem(
    "valley",
    lambda x: (1 - x[0]) ** 2 + STEEPNESS * (x[1] - x[0] ** 2) ** 2,
    np.array(START),
    lambda x: np.array([2 * (x[0] - 1), 0]) + 2 * STEEPNESS * (x[1] - x[0] ** 2) * np.array([-2 * x[0], 1]),
    _hessian,
)


def stored() -> dict[str, Any]:
    land = survey(VALLEY, np.array(CORNERS)).drawing()
    return {"land": land, "steepness": STEEPNESS, "accept": ACCEPT, "start": START, "radius": RADIUS}


@plots.own_style()
def still() -> plots.Picture:
    method = Method(
        parts.Monotone(), parts.ExactHessian(), parts.MoreSorensen(), parts.Classical(RADIUS), accept=ACCEPT
    )
    trace, land = run(method, VALLEY, maxiter=1).trace, survey(VALLEY, np.array(CORNERS))
    t, x, g, d = trace[0], trace.x[0], trace.g[0], trace.step[0]
    title = f"The model predicts a decrease of {t.predicted:.2f}, and f falls by {t.f - t.f_trial:.2f}"
    figure, (above, side) = plots.canvas(f"{title}: the ratio is {t.ratio:.2f}, so it is {t.outcome}", 2, 3.3)

    def model(steps: Array) -> Array:
        return t.f + steps @ g + np.sum(steps @ _hessian(x) * steps, axis=-1) / 2

    grid = np.stack(np.meshgrid(*map(np.linspace, land.low, land.high, (200, 120))), axis=-1)
    levels = t.f + t.predicted * np.array([-0.75, 0, 2])
    above.add_collection(LineCollection([c for curves in land.contours for c in curves], colors="0.82", linewidths=0.6))
    above.contour(*grid.T, model(grid - x).T, levels, colors=plots.COLOURS[4], linestyles="--", linewidths=1)
    above.add_patch(Circle(START, RADIUS, fill=False, color=plots.COLOURS[2]))
    above.plot(*np.transpose([x, x + d]), "o-", color="black")
    above.set(aspect="equal", xlabel="x₁", ylabel="x₂", title="The contours of f and of its model, and the region")
    above.set(xlim=(land.low[0], land.high[0]), ylim=(land.low[1], land.high[1]))
    shares = np.linspace(-0.1, 1.1, 61)
    side.plot(shares, VALLEY.fun((x + np.outer(shares, d)).T), "o-", markevery=[5, 55], label="f")
    side.plot(shares, model(np.outer(shares, d)), "o--", markevery=[55], color=plots.COLOURS[4], label="its model")
    side.set(xticks=[0, 1], xticklabels=["x", "x + s"], ylabel="value", title="Both along the step")
    side.legend(frameon=False)
    return figure


class _Canvas(Drawn):
    data = traitlets.Dict().tag(sync=True)


def region() -> Lesson:
    """A function, its quadratic model and the trust region. Drag the point, and see the ratio test."""
    lesson = Lesson("A model and its region", _Canvas("region.js", data=stored()), still)
    return lesson.add_class("ntr-alone")  # needs no kernel

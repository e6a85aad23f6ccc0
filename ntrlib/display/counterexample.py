"""The picture of a counterexample in one or two variables."""

from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from ntrlib.checks import Run
from ntrlib.checks.explanation import Explanation, Scene
from ntrlib.core.objective import Objective
from ntrlib.display import plots
from ntrlib.display.widgets.land import survey

BLUE, WARM, COOL = plots.COLOURS[:3]
AFTER = 10  # trials that are drawn beyond the one that breaks the claim
DECADES = 1e3  # sides that span this factor get a logarithmic axis


def _line(ax: Axes, run: Run, k: int) -> None:
    t, objective = run.trace[: k + AFTER + 1], Objective(1, run.problem.fun, (), run.problem.jac, None, None)
    x = np.ravel([t[0].x, *(each.x_next for each in t)])
    origin, trial = x[k], x[k] + np.ravel(t[k].step)[0]  # type: ignore[arg-type]
    low, high = min(x.min(), trial), max(x.max(), trial)
    grid = np.union1d(np.linspace(low - 0.15 * (high - low), high + 0.15 * (high - low), 300), x)
    heights = np.full(grid.size, np.nan)
    for i, point in enumerate(grid):
        with suppress(Exception):  # the window may reach outside the domain of f
            heights[i] = objective.value(np.array([point]))
    ax.plot(grid, heights, color="0.7", label="f")
    ax.plot(x, [t[0].f, *(each.f_next for each in t)], "o", color=BLUE, markersize=4, label="iterates")
    ax.plot([origin, trial], [t[k].f, t[k].f_trial], "x--", color=WARM, markevery=[1], markersize=9, label=f"trial {k}")
    ax.set(xlabel="x", ylabel="f")


def _plane(ax: Axes, run: Run, k: int) -> None:
    t = run.trace[: k + AFTER + 1]
    points = np.array([t[0].x, *(each.x_next for each in t)])
    trial = points[k] + t[k].step
    land = survey(run.problem, np.vstack([points, trial]))
    ax.add_collection(LineCollection([c for curves in land.contours for c in curves], colors="0.82", linewidths=0.6))
    ax.plot(*points.T, "o-", color=BLUE, markersize=3, linewidth=1, label="iterates")
    ax.plot(*points[0], "s", color=BLUE, fillstyle="none", markersize=9, label="start")
    ax.plot(*np.transpose([points[k], trial]), "x--", color=WARM, markevery=[1], markersize=9, label=f"trial {k}")
    ax.add_patch(Circle(tuple(points[k]), t[k].radius, fill=False, color=COOL, label="its region"))
    ax.set(xlim=(land.low[0], land.high[0]), ylim=(land.low[1], land.high[1]), xlabel="x₁", ylabel="x₂", aspect="equal")


def _sides(ax: Axes, scene: Scene, k: int) -> None:
    shown = scene.trials <= k + AFTER
    trials, lhs, rhs = scene.trials[shown], scene.lhs[shown].astype(float), scene.rhs[shown].astype(float)
    size = 4 if trials.size <= 60 else 0
    ax.plot(trials, lhs, "o-", color=WARM, markersize=size, label="left side")
    ax.plot(trials, rhs, "s--", color=BLUE, markersize=size, label="right side")
    ax.axvline(k, color="0.4", linestyle=":", label=f"trial {k}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="trial", ylabel="value")
    finite = np.concatenate([side[np.isfinite(side)] for side in (lhs, rhs)])
    if finite.size and 0 < DECADES * finite.min() < finite.max():
        plots.log_axis(ax, "y")


@plots.own_style()
def picture(explanation: Explanation) -> plots.Picture:
    scene, k = explanation.scene, explanation.trial
    assert scene is not None
    figure, (function, sides) = plots.canvas(f"At trial {k} the left side is above the right", panels=2, height=3.4)
    (_line if scene.run.problem.n == 1 else _plane)(function, scene.run, k)
    _sides(sides, scene, k)
    for ax in function, sides:
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, fontsize=9, frameon=False, columnspacing=1)
    return figure

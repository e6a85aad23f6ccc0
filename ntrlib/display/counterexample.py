"""The picture of a counterexample in one or two variables."""

from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from ntrlib.checks import Run
from ntrlib.checks.convergence.cycles import CYCLE, Endless
from ntrlib.checks.findings.explanation import Explanation, Scene
from ntrlib.core.objective import Objective
from ntrlib.display import plots
from ntrlib.display.widgets.land import survey

BLUE, WARM, COOL = plots.COLOURS[:3]
AFTER = 10  # trials that are drawn beyond the one that breaks the claim
CROWDED = 60  # more points than this get no markers
DECADES = 1e3  # sides that span this factor get a logarithmic axis


def _mark(ax: Axes, ends: Any, k: int) -> None:
    """The step of trial k, with a cross where it lands."""
    ax.plot(*np.transpose(ends), "x--", color=WARM, markevery=[1], markersize=9, label=f"step of trial {k}")


def _line(ax: Axes, run: Run, t: list[Any], k: int | None) -> None:
    objective = Objective(1, run.problem.fun, (), run.problem.jac, None, None)
    x = np.ravel([t[0].x, *(each.x_next for each in t)])
    reached = np.append(x, t[k or 0].x + t[k or 0].step)
    margin = 0.15 * np.ptp(reached)
    grid = np.union1d(np.linspace(reached.min() - margin, reached.max() + margin, 300), x)
    heights = np.full(grid.size, np.nan)
    for i, point in enumerate(grid):
        with suppress(Exception):  # the window may reach outside the domain of f
            heights[i] = objective.value(np.array([point]))
    ax.plot(grid, heights, color="0.7", label="f")
    ax.plot(x, [t[0].f, *(each.f_next for each in t)], "o", color=BLUE, markersize=4, label="iterates")
    if k is not None:
        _mark(ax, [(x[k], t[k].f), (reached[-1], t[k].f_trial)], k)
    ax.set(xlabel="x", ylabel="f")


def _plane(ax: Axes, run: Run, t: list[Any], k: int | None) -> None:
    points = np.array([t[0].x, *(each.x_next for each in t)])
    trial = t[k or 0].x + t[k or 0].step
    land = survey(run.problem, np.vstack([points, trial]))
    ax.add_collection(LineCollection([c for curves in land.contours for c in curves], colors="0.82", linewidths=0.6))
    ax.plot(*points.T, "o-", color=BLUE, markersize=3, linewidth=1, label="iterates")
    ax.plot(*points[0], "s", color=BLUE, fillstyle="none", markersize=9, label="start")
    if k is not None:
        _mark(ax, [points[k], trial], k)
        ax.add_patch(Circle(tuple(points[k]), t[k].radius, fill=False, color=COOL, label="its region"))
    ax.set(xlim=(land.low[0], land.high[0]), ylim=(land.low[1], land.high[1]), xlabel="x₁", ylabel="x₂", aspect="equal")


def _sides(ax: Axes, scene: Scene, k: int) -> None:
    shown = scene.trials <= k + AFTER
    trials, lhs, rhs = scene.trials[shown], scene.lhs[shown].astype(float), scene.rhs[shown].astype(float)
    size = 4 if trials.size <= CROWDED else 0
    ax.plot(trials, lhs, "o-", color=WARM, markersize=size, label="left side")
    ax.plot(trials, rhs, "s--", color=BLUE, markersize=size, label="right side")
    ax.axvline(k, color="0.4", linestyle=":", label="it fails")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="entry" if scene.broken is None else "trial", ylabel="value")
    finite = np.concatenate([side[np.isfinite(side)] for side in (lhs, rhs)])
    if finite.size and 0 < DECADES * finite.min() < finite.max():
        plots.log_axis(ax, "y")


def _stall(run: Run, kind: str) -> plots.Picture:
    """The first steps on the function, beside what has stalled: the reference, or else the radius."""
    t: Any = run.trace
    figure, (function, history) = plots.canvas(f"{kind.capitalize()}, and ‖g‖ never falls", panels=2, height=3.2)
    first, ends = t[:AFTER], np.append(t.x[:AFTER] + t.step[:AFTER], [t.x[0], [0.0]])
    grid = np.union1d(np.linspace(ends.min() - 0.1 * np.ptp(ends), ends.max() + 0.1 * np.ptp(ends), 400), [0.0])
    function.plot(grid, [run.problem.fun(np.array([x])) for x in grid], color="0.7", label="f")
    path = np.array([(t[0].x[0], t[0].f), *((each.x_next[0], each.f_next) for each in first)])
    function.plot(*path.T, "o-", color=BLUE, markersize=4, linewidth=0.8, label="first iterates")
    if rejected := [(each.x[0] + each.step[0], each.f_trial) for each in first if each.outcome == "rejected"]:
        function.plot(*np.transpose(rejected), "x", color=WARM, markersize=8, label="rejected")
    function.set(xlabel="x", ylabel="f")
    function.xaxis.set_major_locator(MaxNLocator(5))
    if kind == CYCLE:
        history.plot(t.reference[:CROWDED], "--", color=WARM, label="reference")
        history.plot(t.f[:CROWDED], ".-", color=BLUE, label="f")
    else:
        history.plot(t.radius[:CROWDED], "s--", color=WARM, markersize=3, label="radius")
        history.plot(t.step_norm[:CROWDED], ".-", color=BLUE, label="length of the step")
        plots.log_axis(history, "y")
    history.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    history.set(xlabel="trial", ylabel="value" if kind == CYCLE else "length")
    _legends(function, history)
    return figure


def _legends(*axes: Axes) -> None:
    for ax in axes:
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, fontsize=9, frameon=False, columnspacing=1)


@plots.own_style()
def picture(explanation: Explanation) -> plots.Picture:
    scene = explanation.scene
    assert scene is not None
    if isinstance(explanation, Endless):
        return _stall(scene.run, explanation.place)
    run, k = scene.run, scene.broken
    title = "The left side is above the right" + ("" if k is None else f" at trial {k}")
    figure, (function, sides) = plots.canvas(title, panels=2, height=3.4)
    draw = _line if run.problem.n == 1 else _plane
    draw(function, run, run.trace if k is None else run.trace[: k + AFTER + 1], k)
    _sides(sides, scene, explanation.trial)
    _legends(function, sides)
    return figure

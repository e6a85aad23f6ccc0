"""The three facts of a convergence proof, drawn on one run."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ntrlib import checks
from ntrlib.checks.claims.claim import states_along
from ntrlib.checks.convergence.bound import constants_of
from ntrlib.checks.convergence.ceiling import NOTHING, WINDOWS
from ntrlib.checks.proofs.machine import leaves
from ntrlib.core.arrays import Array
from ntrlib.core.validate import within
from ntrlib.display import plots
from ntrlib.named import resolve
from ntrlib.problems import Problem
from ntrlib.solver.method import Method
from ntrlib.solver.trace import Trace

BLUE, ORANGE, GREEN = plots.COLOURS[:3]
WALLS = 5.0  # the steepness of the valley's walls
MOST_TRIALS = 300
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class _Valley(Problem):
    """Unlike Rosenbrock's, its curvature has a bound that holds everywhere, as the proof asks."""

    lipschitz = 3 * WALLS + 1  # the walls give at most 2 WALLS, the bend WALLS, and the slope of the bottom 1
    floor = 0.0


def _value(x: Array) -> float:
    return WALLS * (math.hypot(1, x[1] - math.sin(x[0])) - 1) + math.hypot(1, x[0]) - 1


def _gradient(x: Array) -> Array:
    across = x[1] - math.sin(x[0])
    wall = WALLS * across / math.hypot(1, across)
    return np.array([x[0] / math.hypot(1, x[0]) - wall * math.cos(x[0]), wall])


VALLEY = _Valley("a winding valley", _value, np.array([-8.0, -1.0]), _gradient)


def ceilings(run: checks.Run, covers: str) -> Array:
    """At each trial, the largest of the reference and of the values of f that the ceiling `covers`."""
    t = run.trace
    if covers == NOTHING:
        return t.reference
    values = {*t.f, *t.reference}

    def covered(state: Any) -> list[float]:
        # The entries of a window have no names, and a counter is no value of f.
        return [x for field, x in leaves(state) if x in values and not (field and covers == WINDOWS)]

    states = states_along(run, run.method.reference)
    return np.array([max([reference, *covered(state)]) for reference, state in zip(t.reference, states)])


def _draw_radius(ax: Axes, t: Trace, floor: float) -> None:
    rejected = np.flatnonzero(t.outcome != "accepted")
    ax.plot(t.radius, ".-", color=GREEN, label="radius Δ")
    ax.plot(rejected, t.radius[rejected], "x", color=ORANGE, markersize=9, markeredgewidth=2, label="rejection")
    ax.axhline(floor, color="black", linewidth=2, label="floor δ")
    ax.set(title="1, 2. The radius has a floor, which limits rejections", ylabel="radius")
    plots.log_axis(ax, "y")


def _draw_values(ax: Axes, t: Trace, ceiling: Array) -> None:
    ax.plot(ceiling, color="0.8", linewidth=7, label="ceiling")
    ax.plot(t.reference, "--", color=ORANGE, label="reference")
    ax.plot(t.f, ".-", color=BLUE, label="f")
    ax.axhline(VALLEY.floor, color="black", linewidth=2, label="lower bound")
    ax.set(title="3. The ceiling never rises, and must keep falling", ylabel="value")


def _roughly(count: float) -> str:
    digit, exponent = f"{count:.0e}".split("e")
    return f"{digit} × 10{str(int(exponent)).translate(RAISED)}"


@plots.own_style()
def convergence(method: Method | str, eps: float = 0.01) -> plots.Picture:
    """A figure of the three facts that `checks.converges` proves of the `method`, on one run that ends at ‖g‖ < `eps`.

    The run is in the winding valley f = 5 (h(x₂ − sin x₁) − 1) + h(x₁) − 1, with h(u) = √(1 + u²), from (−8, −1).
    There L = 16 and f_low = 0. The floor and the bound on the trials take the other constants from the run itself.
    """
    within("eps", eps, "(0, 1)")
    theorem = checks.converges(method := resolve(method))
    if not (bound := theorem.bound):
        raise ValueError(f"there is no proof to draw: checks.converges says {theorem.verdict.value!r} of this method")
    run = checks.run(method, VALLEY, gtol=eps / 10, maxiter=MOST_TRIALS)
    if not (arrived := run.trace.gnorm_next < eps).any():
        raise ValueError(f"the run ended before ‖g‖ fell below eps = {eps:g}: {run.result.message}")
    t = run.result["trace"] = Trace(run.trace[: arrived.argmax() + 1])

    constants = constants_of(run)
    allowed = _roughly(bound(eps, **constants))
    title = f"To reach ‖g‖ < {eps:g}, this run takes {len(t)} trials. The proof allows {allowed}"
    figure, axes = plots.canvas(title, panels=2, height=3.6)
    _draw_radius(axes[0], t, bound.floor(eps, constants))
    _draw_values(axes[1], t, ceilings(run, bound.falling.covers))
    for ax in axes:
        ax.title.set_size(11)
        ax.set_xlabel("trial")
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=4, columnspacing=1)
    return figure

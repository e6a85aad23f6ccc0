"""The explorer's first view as a figure, for a reader who has no kernel."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle

from ntrlib.display import plots
from ntrlib.display.widgets.land import Land, survey
from ntrlib.display.widgets.scene import Track, follow, twin
from ntrlib.display.widgets.subject import Source, subject

BLUE, WARM, COOL = plots.COLOURS[:3]
KEY = "● accepted      ✕ rejected      ▲ only the reference lets it through: the monotone twin would reject it"


def _plane(ax: Axes, name: str, track: Track, k: int, land: Land) -> None:
    t, points = track.run.trace[k], track.points
    trial, taken = t.x + t.step, t.outcome == "accepted"  # type: ignore[operator]
    ax.add_collection(LineCollection([c for curves in land.contours for c in curves], colors="0.82", linewidths=0.6))
    ax.add_patch(Circle(tuple(points[k]), t.radius, fill=False, color=COOL))
    ax.plot(*points[k + 1 :].T, color=BLUE, alpha=0.45, linewidth=1)
    ax.plot(*points[: k + 1].T, "o-", color=BLUE, markersize=3)
    ax.plot(*np.transpose([points[k], trial]), color="black")
    ax.plot(*trial, "^" if track.lenient[k] else "o" if taken else "x", color=WARM, markersize=8, markeredgewidth=2)
    ax.set(xlim=(land.low[0], land.high[0]), ylim=(land.low[1], land.high[1]), aspect="equal", xticks=[], yticks=[])
    ax.spines[:].set(visible=True, color="0.7")
    ax.set_title(f"{name}: {len(points) - 1} trials", fontsize=10, y=1, parse_math=False)
    fate = f"the reference is {t.reference:.3g}: {'accepted' if taken else 'rejected'}"
    ax.set_xlabel(f"Trial {k} takes f from {t.f:.3g} to {t.f_trial:.3g}; {fate}", fontsize=10)


def _moment(ours: Track, monotone: Track) -> tuple[int, str]:
    """The trial that is worth a picture, and what it shows."""
    count = min(len(ours.points), len(monotone.points))
    apart = (ours.points[1:count] != monotone.points[1:count]).any(axis=1)
    if not apart.any():
        return (count - 1) // 2, "the method and its monotone twin take the same steps from this start"
    k = int(apart.argmax())
    if ours.lenient[k] and monotone.run.trace[k].outcome != "accepted":
        return k, "the method takes a step that its monotone twin rejects"
    return k, f"the method parts from its monotone twin at trial {k}"


@plots.own_style()
def parting(key: Source) -> plots.Picture:
    shown = subject(key)
    method, problem = shown.build(), shown.opening
    tracks = [follow(each, problem) for each in (method, twin(method))]
    land, (k, event) = survey(problem, np.vstack([track.points for track in tracks])), _moment(*tracks)
    title = f"In Rosenbrock's valley, {event}"
    figure, axes = plots.canvas(title, panels=2, height=3.5, fitted=False)
    figure.subplots_adjust(0.01, 0.14, 0.99, 0.84, wspace=0.04)
    figure.text(0.5, 0.02, KEY, ha="center", fontsize=9, color="0.3")
    for ax, name, track in zip(axes, (shown.name, "its monotone twin"), tracks):
        _plane(ax, name, track, k, land)
    return figure

"""The explorer's first view as a figure, for a reader who has no kernel."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Circle

from ntrlib.display import plots
from ntrlib.display.widgets.land import Land, survey
from ntrlib.display.widgets.scene import Track, follow, label, opening, twin
from ntrlib.reproductions import find

BLUE, WARM, COOL = plots.COLOURS[:3]


def _plane(ax: Axes, name: str, track: Track, k: int, land: Land) -> None:
    t, points = track.run.trace[k], track.points
    trial, taken = t.x + t.step, t.outcome == "accepted"  # type: ignore[operator]
    ax.add_collection(LineCollection([c for curves in land.contours for c in curves], colors="0.82", linewidths=0.6))
    ax.add_patch(Circle(tuple(points[k]), t.radius, fill=False, color=COOL))
    ax.plot(*points[k + 1 :].T, color=BLUE, alpha=0.45, linewidth=1)
    ax.plot(*points[: k + 1].T, "o-", color=BLUE, markersize=3)
    ax.plot(*np.transpose([points[k], trial]), color="black")
    ax.plot(*trial, "^" if taken else "x", color=WARM, markersize=8, markeredgewidth=2)
    ax.set(xlim=(land.low[0], land.high[0]), ylim=(land.low[1], land.high[1]), aspect="equal", xticks=[], yticks=[])
    ax.spines[:].set(visible=True, color="0.7")
    ax.set_title(f"{name}: {len(points) - 1} trials", fontsize=10, y=1)
    fate = f"{t.f_trial:.3g} is {'accepted' if taken else 'rejected'}"
    ax.set_xlabel(f"Trial {k}, from f = {t.f:.3g}: against {t.reference:.3g}, {fate}", fontsize=10)


@plots.own_style()
def parting(key: str) -> plots.Picture:
    method, problem = find(key).build(), opening(key)
    tracks = [follow(each, problem) for each in (method, twin(method))]
    land, k = survey(problem, np.vstack([track.points for track in tracks])), int(tracks[0].lenient.argmax())
    title = "In Rosenbrock's valley, the method takes a step that its monotone twin refuses"
    figure, axes = plots.canvas(title, panels=2, height=3.3, fitted=False)
    figure.subplots_adjust(0.01, 0.08, 0.99, 0.83, wspace=0.04)
    for ax, name, track in zip(axes, (label(key), "its monotone twin"), tracks):
        _plane(ax, name, track, k, land)
    return figure

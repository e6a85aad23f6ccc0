"""Which lemma feeds which, coloured by verdict."""

import re
import textwrap
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.patches import Patch

from ntrlib.display import plots
from ntrlib.display.evidence import last_recorded, undermined
from ntrlib.display.reports import COLOURS, SIGNS
from ntrlib.papers.about import layers
from ntrlib.papers.folder import Source, load
from ntrlib.papers.verdicts import Standing

BROKEN, MENDED = plots.COLOURS[1], plots.COLOURS[2]
UNDERMINED: dict[str, Any] = {"edgecolor": BROKEN, "linestyle": "--", "linewidth": 1.8}
ROW = 0.72  # inches


def _placed(depth: dict[Any, int], routes: list[list[Any]], beside: dict[str, str]) -> dict[Any, float]:
    """Across the page, from 0 to 1: each node near the mean of its neighbours, and a repair next to what it repairs."""
    rows = [[node for node in depth if depth[node] == level] for level in range(max(depth.values()) + 1)]
    links = [pair for route in routes for pair in pairwise(route)]
    x = {node: (i + 0.5) / len(row) for row in rows for i, node in enumerate(row)}
    for row in 4 * (rows + rows[::-1]):
        pull = {n: np.mean([x[a if b == n else b] for a, b in links if n in (a, b)] or [x[n]]) for n in row}
        row.sort(key=lambda n, pull=pull: (pull.get(beside.get(n), pull[n]), n in beside))  # type: ignore[misc]
        widths = np.array([1.0 if isinstance(node, str) else 0.2 for node in row])  # an arrow's bend needs little room
        x |= dict(zip(row, 0.5 + (widths.cumsum() - widths / 2 - widths.sum() / 2) / max(4.0, widths.sum())))
    return x


@plots.own_style()
def proof_map(paper: Source, title: str = "") -> plots.Picture:
    """A figure, under this `title`, of which result of the `paper` rests on which.

    It shows `uses` and `repairs` from `paper.toml`, with the verdicts as last recorded.
    """
    claims, found = (paper := load(paper)).about["claims"], last_recorded(paper)
    depth: dict[Any, int] = layers(claims)
    counted = (lemma.claim.name for lemma in paper.lemmas if "apart" not in claims.get(lemma.claim.name, ()))
    depth |= {name: i // 4 for i, name in enumerate([name for name in counted if name not in depth])}
    repairs = {name: entry["repairs"] for name, entry in claims.items() if "repairs" in entry}
    uses = [(used, name) for name, entry in claims.items() for used in entry.get("uses", ())]
    for name, mended in repairs.items():  # on one level, where the order of the proof allows
        for a, b in (name, mended), (mended, name):
            if depth[a] < depth[b] and all(depth[after] > depth[b] for used, after in uses if used == a):
                depth[a] = depth[b]
    names = list(depth)
    routes: list[list[Any]] = [[a, *((a, b, level) for level in range(depth[a] + 1, depth[b])), b] for a, b in uses]
    depth |= {bend: bend[2] for route in routes for bend in route[1:-1]}
    levels = max(depth.values(), default=0) + 1
    figure, ax = plots.canvas(title or "Which result rests on which", height=1.0 + ROW * levels)
    ax.set(xlim=(0, 1), ylim=(levels - 0.55, -0.45))
    ax.set_axis_off()
    x, boxes, shaky = _placed(depth, routes, repairs) if depth else {}, {}, undermined(paper, found)
    for name in names:
        standing = found.get(name, Standing.UNDECIDED)
        frame = {"boxstyle": "round,pad=0.35", "facecolor": COLOURS[standing], "edgecolor": "0.3"}
        frame |= UNDERMINED if name in shaky else {}
        label = re.sub(r"(?<=\b\w)_k\b", "ₖ", name)
        text = textwrap.fill(f"{SIGNS[standing]} {label}", 19, max_lines=3, placeholder="…")
        text += "\nrests on a failure" if name in shaky else ""
        boxes[name] = ax.text(
            x[name], depth[name], text, ha="center", va="center", size=9, bbox=frame, parse_math=False
        )

    def arrow(a: Any, b: Any, **style: Any) -> None:
        ends = {f"patch{end}": boxes[node].get_bbox_patch() for end, node in zip("AB", (a, b)) if node in boxes}
        shape = {"arrowstyle": "-|>" if b in boxes else "-", "shrinkA": 0, "shrinkB": 0, **ends, **style}
        ax.annotate("", (x[b], depth[b]), (x[a], depth[a]), arrowprops=shape)

    for route in routes:
        is_unsound = found.get(route[0]) == Standing.FAILS or route[0] in shaky
        style = {"color": BROKEN, "linestyle": "--"} if is_unsound else {"color": "0.35"}
        for pair in pairwise(route):
            arrow(*pair, **style)
    for pair in repairs.items():
        arrow(*pair, color=MENDED, linestyle=":", linewidth=2)
    shown = [s for s in COLOURS if s in map(found.get, names)]
    key: list[Any] = [Patch(facecolor=COLOURS[s], edgecolor="0.3", label=f"{SIGNS[s]} {s}") for s in shown]
    if any(found.get(used) == Standing.FAILS for used, _ in uses):
        key += ax.plot([], [], "--", color=BROKEN, label="rests on a claim that fails")
    key += ax.plot([], [], ":", color=MENDED, linewidth=2, label="repairs") if repairs else []
    if key:
        figure.legend(
            handles=key, loc="outside lower center", ncols=len(key), frameon=False, fontsize=8, columnspacing=1
        )
    return figure

"""Which lemma feeds which, coloured by verdict."""

import re
import textwrap
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Rectangle

from ntrlib.core.arrays import Array
from ntrlib.display import plots
from ntrlib.display.evidence import last_recorded, undermined
from ntrlib.display.map_layout import ACROSS, Layout, between_boxes, boxed, layout
from ntrlib.display.reports import COLOURS, SIGNS
from ntrlib.papers.about import layers
from ntrlib.papers.folder import Source, load
from ntrlib.papers.verdicts import Standing

BROKEN = plots.COLOURS[1]
SOUND: dict[str, Any] = {"color": "0.35"}
UNSOUND: dict[str, Any] = {"color": BROKEN, "linestyle": "--"}
PLAIN: dict[str, Any] = {"edgecolor": "0.3"}
UNDERMINED: dict[str, Any] = {"edgecolor": BROKEN, "linestyle": "--", "linewidth": 1.8}
# In inches. The page is narrow and its letters large, so that a phone can show it.
WIDTH, LINE, PADDING, ROW_GAP, TITLE_AND_KEY = 6.0, 0.19, 0.12, 0.42, 1.0
BOX = 0.78 / ACROSS  # a box's width, as a share of the page's
LETTERS = 15  # in a line of a box


class Tile(NamedTuple):
    """One claim in a box."""

    text: str
    standing: str
    is_undermined: bool

    @property
    def height(self) -> float:
        return LINE * len(self.text.splitlines()) + PADDING


def _tile(name: str, standing: str, is_repair: bool, is_undermined: bool) -> Tile:
    label = re.sub(r"(?<=\b\w)_k\b", "ₖ", name)
    lines = textwrap.wrap(f"{SIGNS[standing]} {label}", LETTERS, max_lines=4, placeholder="…")
    if is_repair and "repair" not in name:
        lines.insert(0, "repair:")
    if is_undermined:
        lines.append("rests on a failure")
    return Tile("\n".join(lines), standing, is_undermined)


def _draw_box(ax: Axes, tiles: list[Tile], x: float, top: float) -> None:
    for tile in tiles:
        frame = UNDERMINED if tile.is_undermined else PLAIN
        ax.add_patch(Rectangle((x - BOX / 2, top), BOX, tile.height, facecolor=COLOURS[tile.standing], **frame))
        ax.text(x, top + tile.height / 2, tile.text, ha="center", va="center", size=11, parse_math=False)
        top += tile.height


def _draw_route(ax: Axes, route: list[Any], placed: Layout, tops: Array, style: dict[str, Any]) -> None:
    """An arrow slants only in the gaps between rows, so it passes behind no box but the one that it leaves."""

    def x_of(node: Any, towards: Any) -> float:
        is_box = isinstance(node, str)
        return placed.x[node] + (np.clip(placed.x[towards] - placed.x[node], -BOX, BOX) / 3 if is_box else 0)

    points = [(x_of(*route[:2]), tops[placed.row[route[0]]] + PADDING)]
    for a, b in pairwise(route):
        top = tops[placed.row[b]]
        points += [(x_of(a, b), top - ROW_GAP), (x_of(b, a), top)]
    ax.plot(*zip(*points[:-1]), linewidth=1, zorder=0, **style)
    ax.annotate("", points[-1], points[-2], arrowprops={"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, **style})


@plots.own_style()
def proof_map(paper: Source, title: str = "") -> plots.Picture:
    """A figure, under this `title`, of which result of the `paper` rests on which.

    It shows `uses` and `repairs` from `paper.toml`, with the verdicts as last recorded. A repair stands in the same box
    as the claim that it repairs.
    """
    claims, found = (paper := load(paper)).about["claims"], last_recorded(paper)
    counted = (lemma.claim.name for lemma in paper.lemmas if "apart" not in claims.get(lemma.claim.name, ()))
    names = list(dict.fromkeys([*layers(claims), *counted]))
    repairs = {name: entry["repairs"] for name, entry in claims.items() if "repairs" in entry}
    uses = [(used, name) for name, entry in claims.items() for used in entry.get("uses", ())]
    shaky = undermined(paper, found)

    box_of = boxed(names, uses, repairs)
    tiles: dict[str, list[Tile]] = {box: [] for box in box_of.values()}
    for name in sorted(names, key=repairs.__contains__):
        tiles[box_of[name]].append(_tile(name, found.get(name, Standing.UNDECIDED), name in repairs, name in shaky))
    placed = layout(list(tiles), between_boxes(uses, box_of))

    heights = {box: sum(tile.height for tile in each) for box, each in tiles.items()}
    levels = sorted(set(placed.row.values()))
    row_heights = [max(heights[box] for box in tiles if placed.row[box] == level) for level in levels]
    tops = np.cumsum([0, *(height + ROW_GAP for height in row_heights)])
    figure, ax = plots.canvas(title or "Which result rests on which")
    figure.texts[0].set_wrap(True)
    figure.set_size_inches(WIDTH, tops[-1] + TITLE_AND_KEY)
    ax.set(xlim=(0, 1), ylim=(max(tops[-1] - ROW_GAP, 0) + PADDING, -PADDING))
    ax.set_axis_off()

    for box, each in tiles.items():
        _draw_box(ax, each, placed.x[box], tops[placed.row[box]])
    failing = {name for name in names if found.get(name) == Standing.FAILS or name in shaky}
    unsound = between_boxes([(used, user) for used, user in uses if used in failing], box_of)
    for arrow, route in placed.routes.items():
        _draw_route(ax, route, placed, tops, UNSOUND if arrow in unsound else SOUND)

    shown = [s for s in COLOURS if s in map(found.get, names)]
    key: list[Any] = [Patch(facecolor=COLOURS[s], edgecolor="0.3", label=f"{SIGNS[s]} {s}") for s in shown]
    if unsound:
        key += ax.plot([], [], label="uses what fails", **UNSOUND)
    if key:
        figure.legend(handles=key, loc="outside lower center", ncols=3, frameon=False, fontsize=11, columnspacing=1)
    return figure

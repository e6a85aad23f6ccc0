"""Where the boxes of a proof map go: in rows, with every arrow pointing down."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import count, filterfalse, pairwise
from random import Random
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

ACROSS = 3  # boxes in a row; with more, a phone could not show their labels
BEND = 0.22  # the room that a passing arrow needs, as a share of a box's
STARTS, SWEEPS = 20, 4

Arrow = tuple[str, str]
Link = tuple[Any, Any]  # the part of an arrow from one row to the next


class Layout(NamedTuple):
    """A node is a box's name, or a bend of an arrow that passes a row. `x` runs from 0 to 1."""

    row: dict[Any, int]
    x: dict[Any, float]
    routes: dict[Arrow, list[Any]]


def _parents(boxes: Sequence[str], arrows: Sequence[Arrow]) -> dict[str, list[str]]:
    return {box: [start for start, end in arrows if end == box] for box in boxes}


def between_boxes(uses: Sequence[Arrow], box_of: Mapping[str, str]) -> list[Arrow]:
    """The arrows between boxes, each once, that stand for these between claims."""
    arrows = ((box_of[used], box_of[user]) for used, user in uses)
    return list(dict.fromkeys((start, end) for start, end in arrows if start != end))


def boxed(names: Sequence[str], uses: Sequence[Arrow], repairs: Mapping[str, str]) -> dict[str, str]:
    """Each claim's box. A repair joins that of the claim that it repairs, unless arrows would then go in a circle."""
    box_of = {name: name for name in names}
    for repair, broken in repairs.items():
        joined = {name: box_of[broken] if box == box_of[repair] else box for name, box in box_of.items()}
        try:
            TopologicalSorter(_parents(names, between_boxes(uses, joined))).prepare()
        except CycleError:
            continue
        box_of = joined
    return box_of


def _rows(boxes: Sequence[str], arrows: Sequence[Arrow]) -> dict[Any, int]:
    """Each box below all that it uses. The longest chain goes first. A box that uses none goes last, near its users."""
    parents = _parents(boxes, arrows)
    children = {box: [end for start, end in arrows if start == box] for box in boxes}
    chain: dict[str, int] = {}
    for box in TopologicalSorter(children).static_order():
        chain[box] = 1 + max((chain[child] for child in children[box]), default=0)

    row: dict[str, float] = {}
    filled: Counter[float] = Counter()

    def put(box: str, choices: Iterable[float]) -> None:
        row[box] = next(level for level in choices if filled[level] < ACROSS)
        filled[row[box]] += 1

    in_order = sorted(boxes, key=lambda box: -chain[box])
    for box in filter(parents.get, in_order):
        put(box, count(1 + max(row.get(parent, 0) for parent in parents[box])))
    for box in filterfalse(parents.get, in_order):
        if children[box]:  # in one of the two rows above its first user or, if they are full, in a new row
            first_user = min(row[child] for child in children[box])
            new_rows = (first_user - 1 / parts for parts in range(2, 2 + len(boxes)))
            put(box, [first_user - 1, first_user - 2, *new_rows])
        else:
            put(box, count())
    used = sorted(set(row.values()))
    return {box: used.index(level) for box, level in row.items()}


def _spread(nodes: Sequence[Any]) -> dict[Any, float]:
    is_box = np.array([isinstance(node, str) for node in nodes])
    bend = BEND * ACROSS / max(ACROSS, (~is_box).sum())  # many arrows close up, so that the boxes need not
    widths = np.where(is_box, 1.0, bend)
    centres = widths.cumsum() - widths / 2 - widths.sum() / 2
    return dict(zip(nodes, 0.5 + centres / max(ACROSS + BEND, widths.sum())))


def _swept(rows: list[list[Any]], links: Sequence[Link]) -> dict[Any, float]:
    """Sweep down and up, and sort each row by the mean place of its neighbours in the row before."""
    x = {node: place for nodes in rows for node, place in _spread(nodes).items()}
    for _ in range(SWEEPS):
        for nodes in rows:
            pull = {node: fmean([x[a] for a, b in links if b == node] or [x[node]]) for node in nodes}
            x |= _spread(sorted(nodes, key=pull.__getitem__))
        rows, links = rows[::-1], [(end, start) for start, end in links]
    return x


def _across(row: Mapping[Any, int], links: Sequence[Link]) -> dict[Any, float]:
    """Of the sweeps from a few orders, the one whose arrows cross least, and then slant least."""
    rows, rng = [[node for node in row if row[node] == level] for level in sorted(set(row.values()))], Random(0)
    starts = [rows, *([rng.sample(nodes, len(nodes)) for nodes in rows] for _ in range(STARTS))]

    def untidiness(x: Mapping[Any, float]) -> tuple[int, float]:
        crossings = sum(row[a] == row[c] and (x[a] - x[c]) * (x[b] - x[d]) < 0 for a, b in links for c, d in links)
        return crossings, round(sum(abs(x[a] - x[b]) for a, b in links), 6)

    return min((_swept(start, links) for start in starts), key=untidiness)


def layout(boxes: Sequence[str], arrows: Sequence[Arrow]) -> Layout:
    row = _rows(boxes, arrows)
    routes: dict[Arrow, list[Any]] = {
        (a, b): [a, *((a, b, level) for level in range(row[a] + 1, row[b])), b] for a, b in arrows
    }
    row |= {bend: bend[2] for route in routes.values() for bend in route[1:-1]}
    return Layout(row, _across(row, [pair for route in routes.values() for pair in pairwise(route)]), routes)

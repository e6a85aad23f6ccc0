"""Rank readings of mo2006's two algorithms by Table 1's iteration counts, with F, G and S held out.

The linear rows and the others are ranked apart. The choices are what was left of about 800,000 readings, so the chance
levels printed here are too low, and F, G and S are no clean test: see notebooks/appendix/mo2006-table.ipynb.
"""

import argparse
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from importlib import import_module
from itertools import product
from typing import Any

from ntrlib import METHODS, Method, Options, papers, parts
from ntrlib.parts.recovery import CompoundHalving
from ntrlib.parts.reference import OpeningSearch

rank = import_module(".readings", papers.load("mo2006").code.__package__).rank
STEPS = {"dogleg": parts.Dogleg(), "CG": parts.Steihaug(), "Nocedal-Yuan 1.01": parts.NocedalYuan(1.01)}


def radii(*pairs: tuple[float, float]) -> dict[str, parts.Classical]:
    return {f"radius × {c1:g}, × {c3:g}": parts.Classical(0.8, 0.0, shrink=c3, grow=c1) for c1, c3 in pairs}


CHOICES: dict[str, dict[str, Mapping[str, Any]]] = {
    "mo2006": {
        "reference": {"f^r = f0": parts.DaiZhang(), "opening search": OpeningSearch(parts.DaiZhang())},
        "step": STEPS | {"scaled Newton": parts.ScaledNewton()},
        "radius": radii((1.5, 0.25), (2, 0.75), (3, 0.5), (4, 0.25)),
        "recovery": {
            "Wolfe": parts.WolfeSearch(),
            "parabolas": parts.Backtrack(),
            "compound halving": CompoundHalving(0.55, newton=True),
        },
    },
    "mo2006-tracls": {
        "step": STEPS | {"Nocedal-Yuan 1.25": parts.NocedalYuan(1.25)},
        "radius": radii((1, 0.25), (1, 0.5), (1, 0.75), (1.5, 0.25), (2, 0.5)),
        "recovery": {"parabolas": parts.Backtrack(), "compound halving": CompoundHalving()},
        "options": {f"stop at {tol:g}": Options(gtol=tol, steptol=tol, xtol=1e-12) for tol in (1e-6, 1e-7)},
    },
}


def readings(column: str) -> dict[str, Method]:
    """Every combination of the choices for this column's algorithm."""
    choices = CHOICES[column]
    return {
        "; ".join(labels): replace(METHODS[column], **{role: choices[role][k] for role, k in zip(choices, labels)})
        for labels in product(*choices.values())
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, help="processes; by default one for each core")
    with ProcessPoolExecutor(parser.parse_args().workers) as pool:
        for column, linear in product(CHOICES, (True, False)):
            ranking = rank(column, readings(column), linear, executor=pool, progress=True)
            print(
                f"{column}, the {'12 linear' if linear else '13 other'} rows",
                ranking.summary("markdown"),
                sep="\n\n",
                end="\n\n",
            )


if __name__ == "__main__":
    main()

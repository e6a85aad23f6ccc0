"""Ye et al. (2018): its empirical claims."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ntrlib.methods import METHODS
from ntrlib.methods.ye2018 import ye2018
from ntrlib.parts import FixedStep, WindowMax
from ntrlib.reproductions.kit.paper import Verdict, cost_ratio, duel, experiment, loose
from ntrlib.reproductions.ye2018.tables import PRINTED, PUBLISHED, TABLES, iterations
from ntrlib.solver.method import Method

ETAS = (0.0, 0.2, 0.5, 0.8, 0.95)


def rivals(method: Method) -> dict[str, Method]:
    """The methods that the paper announces a comparison with. Its reference list is lost, so NTR is a guess."""
    return {
        "UTR": replace(method, reference=METHODS["ye2018-utr"].reference),
        "NTR, weighted average": replace(method, reference=METHODS["ye2018-ntr"].reference),
        "NTR, fixed step": replace(method, reference=WindowMax(), recovery=FixedStep()),
    }


def diagonal_example() -> tuple[float, float]:
    """Model values for B = diag(1, 100), g = (1, 10), Δ = 0.1: at the paper's step, and the least on the circle."""
    B, g, angles = np.array([1.0, 100.0]), np.array([1.0, 10.0]), np.linspace(0, 2 * np.pi, 20_001)
    steps = 0.1 * np.vstack([-g / B / np.linalg.norm(g / B), np.c_[np.cos(angles), np.sin(angles)]])
    model = steps @ g + 0.5 * steps**2 @ B
    return float(model[0]), float(model.min())


def experiments() -> Iterator[Verdict]:
    ours, least = diagonal_example()
    detail = f"model value {ours:.3f} against {least:.3f}"
    yield experiment("Optimal step", "the scaled Newton step solves (2) for a diagonal B", ours <= least, detail)
    for name, method in (("Tables, as printed", PRINTED), ("Tables, with c2 Δ", TABLES)):
        off = abs(iterations(method) / PUBLISHED - 1)
        detail = f"the worst is off by {loose(off.max(), '.0%')} and Table 4 has {(off[15:] == 0).sum()} of 5 exact"
        yield experiment(name, "all 20 iteration counts are within 20%", off.max() <= 0.2 + 1e-9, detail)
    for name, rival in rivals(PRINTED).items():
        ours_, theirs = (
            np.append(iterations(a), iterations(b)) for a, b in ((PRINTED, TABLES), (rival, rivals(TABLES)[name]))
        )
        yield duel(f"Beats {name}", "NNTR takes fewer iterations, over both readings", ours_, theirs)
    ratios = [
        cost_ratio(iterations(ye2018(eta, success=rule)), iterations(ye2018(success=rule)))
        for eta in ETAS
        for rule in ("step", "radius")
    ]
    detail = f"from {loose(min(ratios), '.2f')} to {loose(max(ratios), '.2f')} times the count at η = 0.2"
    yield experiment(
        "Effect of η", "some η in [0, 0.95] saves 5% of the iterations, in either reading", min(ratios) <= 0.95, detail
    )

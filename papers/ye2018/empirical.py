"""Ye et al. (2018): its empirical claims."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ntrlib import METHODS
from ntrlib.comparison.agreement import close, like_for_like
from ntrlib.core.arrays import Array
from ntrlib.papers.verdicts import Verdict, decided, experiment, loose
from ntrlib.parts import FixedStep, GuMo, WindowMax
from ntrlib.solver.method import Method

from .tables import PRINTED, PROBLEMS, PUBLISHED, TABLES, chosen_on, iterations, solve_rows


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


def against(method: Method, rival: Method) -> Array:
    """For the 20 rows, the method's iterations over the rival's; NaN where they end at different values."""
    rows = list(zip(solve_rows(method), solve_rows(rival)))
    costs = np.array([[each.result.ntrial if each.result.success else np.inf for each in row] for row in rows])
    return like_for_like(costs, np.array([[each.result.fun for each in row] for row in rows]), method.options.maxiter)


def experiments() -> Iterator[Verdict]:
    ours, least = diagonal_example()
    detail = f"model value {ours:.3f} against {least:.3f}"
    yield experiment("Optimal step", "the scaled Newton step solves (2) for a diagonal B", ours <= least, detail)
    near = sum(close(*pair, 0.1) for pair in zip(PUBLISHED, iterations(PRINTED)))
    statement = "all 20 iteration counts are within 10%"
    yield experiment("Tables, as printed", statement, near == len(PUBLISHED), f"{loose(near)} of them are")
    exact = (iterations(TABLES) == PUBLISHED)[[not chosen_on(problem.name, problem.n) for problem in PROBLEMS]]
    statement = "with c2 Δ capped at 2.5, the iteration counts are exact in the rows that it was not chosen on"
    yield experiment("Tables, with c2 Δ", statement, exact.all(), f"{exact.sum()} of {exact.size} are")
    functions = [problem.name for problem in PROBLEMS]
    for name, rival in rivals(TABLES).items():
        yield decided(
            f"Beats {name}", "NNTR takes fewer iterations, under the tables' rule", against(TABLES, rival), functions
        )
    ratios = against(TABLES, replace(TABLES, reference=GuMo(0.8)))
    yield decided("Effect of η", "η = 0.2 takes fewer iterations than η = 0.8", ratios, functions)

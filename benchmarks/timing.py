"""The solver's own time for each value of f, as a ratio to a peer in the same run; and how it scales."""

import tracemalloc
import warnings
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from ntrlib import METHODS, Problem, problems
from ntrlib.tables.table import Table

# method, n, peer, iterations, repeats
CASES = (
    ("ye2018", 10, "BFGS", 60, 30),
    ("auto", 10, "BFGS", 60, 30),
    ("ye2018", 512, "BFGS", 60, 3),
    ("ye2018", 2000, "trust-constr", 40, 2),
    ("auto", 10**6, "L-BFGS-B", 40, 2),
)
# method, (n, iterations) before and after, the growth in total time that the method's order implies
# Growth with n is measured between sizes that are both too large for the cache.
SCALINGS = (
    ("ye2018", (3000, 20), (6000, 20), 4),
    ("auto", (10**6, 12), (4 * 10**6, 12), 4),
    ("simple-conic", (2 * 10**6, 5), (8 * 10**6, 5), 4),
    ("ye2018", (500, 100), (500, 1000), 10),
    ("auto", (10**4, 200), (10**4, 1000), 5),
    ("simple-conic", (10**4, 200), (10**4, 1000), 5),
)


def solve(name: str, problem: Problem, iterations: int, fun: Callable, jac: Callable) -> OptimizeResult:
    with warnings.catch_warnings(action="ignore"):
        method = METHODS.get(name, name)
        return minimize(fun, problem.x0, jac=jac, method=method, tol=0, options={"maxiter": iterations})


def own_time(name: str, n: int, iterations: int) -> float:
    """Seconds outside the user's functions, for each value of f, on the chained Rosenbrock function."""
    problem, inside = problems.get("chained-rosenbrock", n), 0.0

    def timed(function: Callable) -> Callable:
        def call(x: Any) -> Any:
            nonlocal inside
            start = perf_counter()
            value = function(x)
            inside += perf_counter() - start
            return value

        return call

    start = perf_counter()
    result = solve(name, problem, iterations, timed(problem.fun), timed(problem.jac))
    return (perf_counter() - start - inside) / result.nfev


def peak_vectors(name: str, n: int, iterations: int) -> float:
    """Peak memory in vectors of length n, the function's own temporaries included."""
    problem = problems.get("chained-rosenbrock", n)
    tracemalloc.start()
    solve(name, problem, iterations, problem.fun, problem.jac)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / (8 * n)


def main() -> None:
    rows = []
    for name, n, peer, iterations, repeats in CASES:
        times = [[own_time(each, n, iterations) for each in (name, peer)] for _ in range(repeats)]
        ours, theirs = np.min(times, axis=0)
        rows.append([name, f"{n:,}", peer, f"{1e3 * ours:.3g}", f"{1e3 * theirs:.3g}", f"{ours / theirs:.3f}"])
    header = ["method", "n", "peer", "ours, ms", "peer, ms", "ratio"]
    print(Table(header, rows, "Own time for each value of f").render("markdown"), end="\n\n")

    rows = [[name, f"{peak_vectors(name, 10**6, 15):.1f}"] for name in ("auto", "simple-conic", "L-BFGS-B")]
    print(Table(["method", "vectors"], rows, "Peak memory at n = 1,000,000").render("markdown"), end="\n\n")

    rows = []
    for name, *sizes, implied in SCALINGS:
        before, after = (min(own_time(name, n, k) for _ in range(2)) * k for n, k in sizes)
        low, high = (peak_vectors(name, n, k) * n for n, k in sizes)
        change = " to ".join(f"{n:,} × {k:,}" for n, k in sizes)
        rows.append([name, change, implied, f"{after / before:.1f}", f"{high / low:.1f}"])
    header = ["method", "n × iterations", "implied growth in time", "time", "memory"]
    print(Table(header, rows, "Scaling").render("markdown"), end="\n\n")


if __name__ == "__main__":
    main()

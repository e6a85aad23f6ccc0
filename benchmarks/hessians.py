"""What second derivatives buy. Name some studies as arguments, or none to run them all."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from console import run_named, show
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator

from ntrlib import METHODS, Problem, compare, parts, problems
from ntrlib.comparison.agreement import above, mean_ratio
from ntrlib.core.arrays import Array

AUTO = METHODS["auto"]
PLAIN = replace(AUTO, model=parts.HessianProducts(), step=parts.Steihaug())
BUDGET = 10_000  # calls of f, g and the second derivative together
LARGE = Path(__file__).with_name("cutest-large-tuning-set.txt").read_text().split()
BANDWIDTHS = {
    "CHAINWOO": 3, "DQDRTIC": 0, "EDENSCH": 1, "FLETBV3M": 1, "FLETCBV2": 1, "FREUROTH": 1, "GENROSE": 1,
    "LUKSAN11LS": 1, "LUKSAN15LS": 3, "LUKSAN17LS": 3, "LUKSAN21LS": 2, "QING": 0, "SBRYBND": 6, "SROSENBR": 1,
    "WOODS": 3,
}  # fmt: skip


class Run(NamedTuple):
    cost: float  # inf if the test was never met
    f: float  # where it was met, or else the lowest value seen


class Stop(Exception):
    pass


@np.errstate(all="ignore")
def run(problem: Problem, method: Any, second: str | None, budget: int = BUDGET, outside: bool = True) -> Run:
    """Stopped at the budget, and from `outside` at the first small gradient, or else by the method's own success.

    `second` is None, "hess", "hessp", "operator" (a `hess` that is free, and whose products are counted) or "matrix"
    (a `hessp` that is free, and multiplies by a counted `hess`: SciPy's trust-krylov cannot take a sparse one).
    """
    tolerance = 1e-6 * np.clip(np.linalg.norm(problem.jac(problem.x0)), 1, 1000)
    calls, result = 0, Run(math.inf, math.inf)

    def counted(name: str) -> Callable:
        def call(x: Array, *rest: Array) -> Any:
            nonlocal calls, result
            if (calls := calls + 1) > budget:
                raise Stop
            value = getattr(problem, name)(x, *rest)
            if name == "fun" and -math.inf < value < result.f:
                result = Run(math.inf, value)
            if outside and name == "jac" and np.linalg.norm(value) <= tolerance:
                result = Run(calls, problem.fun(x))
                raise Stop
            return value

        return call

    def operator(x: Array) -> LinearOperator:
        return LinearOperator((x.size, x.size), lambda v: counted("hessp")(x, v.ravel()), dtype=float)

    matrix = lru_cache(1)(lambda x: counted("hess")(np.frombuffer(x)))
    arguments: dict[str, Any] = {
        None: {},
        "hess": {"hess": counted("hess")},
        "hessp": {"hessp": counted("hessp")},
        "operator": {"hess": operator},
        "matrix": {"hessp": lambda x, v: matrix(x.tobytes()) @ v},
    }[second]
    arguments |= {"jac": counted("jac"), "tol": 0 if outside else None}
    options = {"maxiter": budget} | ({"maxfun": budget} if method == "L-BFGS-B" else {})
    try:
        end = minimize(counted("fun"), problem.x0, method=method, options=options, **arguments)
        if end.success and not outside:
            return Run(calls, end.fun)
    except Stop:
        pass
    except ValueError as error:
        if not (isinstance(method, str) and "infs or NaNs" in str(error)):  # how SciPy's trust regions meet an overflow
            raise
    return result


def report(title: str, names: list[str], runs: dict[str, list[Run]], bases: list[str]) -> None:
    """Problems solved, costs against each of `bases` where both end at one value, and the last solver's losses."""
    costs, values = ({key: np.array([r[i] for r in each]) for key, each in runs.items()} for i in (0, 1))
    lowest = np.min(list(values.values()), axis=0)

    def ratios(a: str, b: str) -> Array:
        alike = np.isfinite(costs[a] + costs[b]) & ~above(values[a], values[b]) & ~above(values[b], values[a])
        return np.divide(costs[a], costs[b], out=np.full(len(names), np.nan), where=alike)

    met, higher = ({key: np.isfinite(costs[key]) for key in runs}, {key: above(values[key], lowest) for key in runs})
    rows = [
        [key, (met[key] & ~higher[key]).sum()]
        + ["{:.2f} ({:.2f} to {:.2f})".format(*mean_ratio(ratios(key, base))) for base in bases]
        for key in runs
    ]
    header = ["solver", f"solved, of {len(names)}", *(f"cost against {base}" for base in bases)]
    show(title, header, rows)
    ours = list(runs)[-1]
    print("misses the test:", ", ".join(np.array(names)[~met[ours]]))
    print("ends higher:", ", ".join(np.array(names)[met[ours] & higher[ours]]))
    for base in bases:
        dear = (f"{name} {ratio:.2f}" for name, ratio in zip(names, ratios(ours, base)) if ratio > 1.1)
        print(f"dearer than {base}:", ", ".join(dear), flush=True)
    print()


def study(title: str, cases: list[Problem], solvers: dict[str, tuple], bases: list[str], **settings: Any) -> None:
    runs = {key: [run(problem, *solver, **settings) for problem in cases] for key, solver in solvers.items()}
    report(title, [problem.name for problem in cases], runs, bases)


def products_study() -> None:
    solvers = {
        "trust-krylov": ("trust-krylov", "hessp"),
        "L-BFGS-B": ("L-BFGS-B", None),
        "quasi-newton": (METHODS["quasi-newton"], None),
        "auto": (AUTO, "hessp"),
    }
    cases = [problems.cutest(name, source="sif2jax") for name in LARGE]
    study("Large CUTEst problems, with hessp", cases, solvers, ["trust-krylov", "quasi-newton"])


def banded(problem: Problem, width: int) -> Problem:
    """With a sparse `hess`, from one product for each set of columns that share no row."""
    n, colours = problem.n, 2 * width + 1
    i, j = np.repeat(np.arange(n), colours), np.add.outer(np.arange(n), np.arange(-width, width + 1)).ravel()
    i, j = i[(j >= 0) & (j < n)], j[(j >= 0) & (j < n)]

    def hess(x: Array) -> csr_array:
        products = np.array([problem.hessp(x, 1.0 * (np.arange(n) % colours == k)) for k in range(colours)])
        return csr_array((products[j % colours, i], (i, j)), shape=(n, n))

    if not np.allclose(hess(problem.x0) @ np.cos(np.arange(n)), problem.hessp(problem.x0, np.cos(np.arange(n)))):
        raise ValueError(f"the Hessian of {problem.name} has entries beyond a bandwidth of {width}")
    return replace(problem, hess=hess)


def sparse_study() -> None:
    solvers = {
        "trust-krylov": ("trust-krylov", "matrix"),
        "plain Steihaug": (PLAIN, "hess"),
        "auto": (AUTO, "hess"),
    }
    cases = [banded(problems.cutest(name, source="sif2jax"), width) for name, width in BANDWIDTHS.items()]
    study("Banded CUTEst problems, with a sparse hess", cases, solvers, ["trust-krylov", "plain Steihaug"], budget=3000)


def operator_study() -> None:
    solvers = {
        "plain Steihaug": (PLAIN, "operator"),
        "quasi-newton": (METHODS["quasi-newton"], None),
        "auto": (AUTO, "operator"),
    }
    cases = [problems.cutest(name, source="sif2jax") for name in BANDWIDTHS]
    study("The same problems, with a hess that returns an operator", cases, solvers, list(solvers)[:2])


def far_starts() -> list[Problem]:
    cases = map(problems.get, problems.MGH)
    return [replace(p, name=f"{p.name} × {c}", x0=c * p.x0) for p in cases for c in (1, 10, 100)]


def dense_study() -> None:
    solvers: dict[str, Any] = {name: name for name in ("trust-exact", "trust-ncg", "trust-krylov")}
    solvers |= {"no second step": replace(AUTO, recovery=parts.Shrink()), "auto": AUTO}
    comparison = compare(solvers, far_starts(), hessians=True)
    for cost in "nfev + njev", "nfev + njev + nhev":
        print(f"**MGH with a dense hess: {cost}**\n\n{comparison.summary('markdown', cost=cost)}\n")
    names, ratios = np.array(comparison.problems), comparison.ratios("auto", "trust-exact")
    print("not solved:", ", ".join(names[np.isinf(comparison.costs()[:, -1])]))
    print("dearer than trust-exact:", ", ".join(f"{name} {r:.2f}" for name, r in zip(names, ratios) if r > 1.1))
    p = problems.get("rosenbrock", 2)
    for key, method in solvers.items():
        result = minimize(p.fun, [-1000, 1000], jac=p.jac, hess=p.hess, method=method, options={"maxiter": BUDGET})
        print(f"Rosenbrock from (-1000, 1000), {key}: f = {result.fun:.0e} after {result.nfev} values")
    print()


def small_study() -> None:
    solvers = {
        "trust-krylov": ("trust-krylov", "hessp"),
        "quasi-newton": (METHODS["quasi-newton"], None),
        "auto": (AUTO, "hessp"),
    }
    study("MGH from 1, 10 and 100 times the start, with hessp", far_starts(), solvers, list(solvers)[:2], budget=3000)


def stop_study() -> None:
    solvers = {"no hessp": (AUTO, None), "auto": (AUTO, "hessp")}
    large = [problems.cutest(name, source="sif2jax") for name in BANDWIDTHS]
    for title, cases in ("MGH", far_starts()), ("The banded problems", large):
        study(f"{title}, until auto reports success", cases, solvers, ["no hessp"], outside=False)


STUDIES = {
    "products": products_study,
    "small": small_study,
    "sparse": sparse_study,
    "operator": operator_study,
    "dense": dense_study,
    "stop": stop_study,
}

if __name__ == "__main__":
    run_named(STUDIES)

"""Evaluations that `auto` and its peers need. Name some studies as arguments, or none to run them all."""

from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import peers
from console import run_named, show
from cutest import tuning_set
from everyday import everyday, unscaled_logistic
from fits import fits, in_other_units
from hard_fits import FAMILIES, digits, hard_fit
from hessians import far_starts
from scipy.optimize import minimize

from ntrlib import METHODS, Problem, compare, parts, problems
from ntrlib.comparison import Comparison
from ntrlib.comparison.agreement import above, mean_ratio
from ntrlib.core.arrays import Array

AUTO = METHODS["auto"]
DENSE = parts.BFGS(safeguard="sign", initial="scaled", self_scaling=True, use_values=True)
BUDGET = 2000  # on the everyday problems and the fits
SEEDS = {"the seeds tuned on": (0, 1), "other seeds": (2, 3)}
FIT_SEEDS = {"the seeds tuned on": range(50), "other seeds": range(100, 150)}
SCALABLE = (
    "rosenbrock", "powell-singular", "penalty-1", "variably-dimensioned", "trigonometric", "brown-almost-linear",
    "discrete-integral-equation", "broyden-tridiagonal", "broyden-banded", "linear-full-rank", "dixon",
)  # fmt: skip
EVERYDAY_PEERS = {
    "NLopt's L-BFGS": peers.nlopt_lbfgs,
    "BFGS": peers.small_bfgs,
    "L-BFGS-B, 50 pairs": peers.long_lbfgsb,
    "L-BFGS-B": "L-BFGS-B",
    "CG_DESCENT": peers.cg_descent,
}
PEERS = {"L-BFGS-B": "L-BFGS-B", "BFGS": "BFGS", "trust-constr": "trust-constr", "fides, BFGS": peers.fides_bfgs}
VARIANTS = {
    "auto": AUTO,
    "monotone reference": replace(AUTO, reference=parts.Monotone()),
    "η = 0.85": replace(AUTO, reference=parts.GuMo(0.85)),
    "window of 10": replace(AUTO, reference=parts.WindowMax()),
    "10 pairs": replace(AUTO, model=parts.LongMemory(10)),
    "no conjugation": replace(AUTO, model=parts.LongMemory(conjugate=False)),
    "no diagonal update": replace(AUTO, model=parts.LongMemory(diagonal=False)),
    "no function values": replace(AUTO, model=parts.LongMemory(use_values=False)),
    "unguarded radius": replace(AUTO, radius=parts.Interpolated()),
    "DENSE, unguarded": replace(AUTO, model=DENSE, radius=parts.Interpolated(), accept=1e-4),
}


def interval(ratios: Array) -> str:
    return "{:.2f} ({:.2f} to {:.2f})".format(*mean_ratio(ratios))


def standard(title: str, methods: Mapping[str, Any] | list[str], cases: list[Problem], **settings: Any) -> Comparison:
    """The summary, and the problems on which `auto` fails, ends higher, or costs over 1.5 times the first method."""
    comparison = compare(methods, cases, **settings)
    print(f"**{title}**\n\n{comparison.summary('markdown')}\n")
    column, names = comparison.methods.index("auto"), np.array(comparison.problems)
    higher, ratios = comparison.higher()[:, column], comparison.ratios("auto", comparison.methods[0])
    print("auto fails:", ", ".join(names[np.isinf(comparison.costs()[:, column]) & ~higher]))
    print("auto ends higher:", ", ".join(names[higher]))
    print("auto is dear:", ", ".join(f"{name} {ratio:.1f}" for name, ratio in zip(names, ratios) if ratio > 1.5), "\n")
    return comparison


def points(comparison: Comparison) -> Array:
    """The points that each run needed, by problem and method. A run that misses the gradient test pays the budget."""
    spent = [run.npoints if run.solved else BUDGET for run in comparison.runs]
    return np.reshape(spent, (len(comparison.problems), -1))


def wrong(comparison: Comparison) -> Array:
    """Which runs ended above the lowest value, whether or not they met the gradient test."""
    values = comparison.values()
    return above(values, values.min(axis=1, keepdims=True))


def everyday_study() -> None:
    for label, seeds in SEEDS.items():
        cases = [problem for seed in seeds for problem in everyday(seed)]
        comparison = compare(EVERYDAY_PEERS | {"auto": AUTO}, cases, maxfev=BUDGET)
        spent, reached, names = points(comparison), np.isfinite(comparison.costs()), np.array(comparison.problems)
        ratios = spent / spent[:, :-1].min(axis=1, keepdims=True)
        rows = [
            [method, (spent[:, j] < BUDGET).sum(), reached[:, j].sum(), interval(ratios[:, j])]
            for j, method in enumerate(comparison.methods)
        ]
        header = ["solver", "gradient test met", "at the lowest value", "points against the best peer"]
        show(f"{len(cases)} everyday problems, {label}", header, rows)
        print("auto where it reaches the lowest value:", interval(ratios[reached[:, -1], -1]))
        print("auto fails or ends higher:", ", ".join(names[~reached[:, -1]]))
        print("auto is dear:", ", ".join(f"{n} {r:.1f}" for n, r in zip(names, ratios[:, -1]) if r > 1.2), "\n")


def fits_study() -> None:
    sets, rng = {label: fits(seeds) for label, seeds in FIT_SEEDS.items()}, np.random.default_rng(0)
    sets["other seeds, in other units"] = [in_other_units(problem, rng) for problem in sets["other seeds"]]
    for label, cases in sets.items():
        comparison = compare(["L-BFGS-B", "BFGS", "auto"], cases, maxfev=BUDGET)
        astray, names = wrong(comparison), np.array(comparison.problems)
        alone = astray & (astray.sum(axis=1, keepdims=True) == 1)
        rows = [
            [method, astray[:, j].sum(), alone[:, j].sum(), interval(comparison.ratios(method, "BFGS"))]
            for j, method in enumerate(comparison.methods)
        ]
        show(f"{len(names)} curve fits, {label}", ["solver", "wrong", "wrong alone", "cost against BFGS"], rows)
        print("auto is wrong:", ", ".join(names[astray[:, -1]]), "\n")


def defaults_study() -> None:
    """Each solver stops by its own tests, as it would for a user."""
    rough, rng = fits(FIT_SEEDS["other seeds"]), np.random.default_rng(0)
    starts = {
        "rough": rough,
        "in other units": [in_other_units(problem, rng) for problem in rough],
        "all ones": [replace(problem, x0=np.ones(problem.n)) for problem in rough],
    }
    solvers = {"BFGS": "BFGS", "L-BFGS-B": "L-BFGS-B", "auto": AUTO}
    with np.errstate(all="ignore"):
        results = [
            [[minimize(p.fun, p.x0, jac=p.jac, method=method) for p in cases] for cases in starts.values()]
            for method in solvers.values()
        ]
    values, claimed = np.moveaxis([[[(r.fun, r.success) for r in runs] for runs in each] for each in results], -1, 0)
    astray = np.isnan(values) | above(values, np.nanmin(values, axis=(0, 1)))
    counts = zip(solvers, astray.sum(axis=2), (astray & (claimed > 0)).sum(axis=2))
    rows = [[name, *map("{} ({})".format, wrongs, false)] for name, wrongs, false in counts]
    show(f"Wrong fits of {len(rough)}, and those of them that report success", ["solver", *starts], rows)


def digits_study() -> None:
    """What a success is worth on ill-conditioned fits, with each solver's own stop."""
    cases, rows = [hard_fit(family, seed) for family in FAMILIES for seed in range(300, 320)], []
    for (name, method), given in product({"BFGS": "BFGS", "L-BFGS-B": "L-BFGS-B", "auto": AUTO}.items(), ("jac", "f")):
        with np.errstate(all="ignore"):
            runs = [minimize(p.fun, p.x0, jac=p.jac if given == "jac" else None, method=method) for p, _ in cases]
        right = np.array([digits(run.x, answer) >= 4 for run, (_, answer) in zip(runs, cases)])
        claimed = np.array([run.success for run in runs])
        counts = (claimed & right), (claimed & ~right), (~claimed & right), (~claimed & ~right)
        rows.append([name, given, *map(np.sum, counts), int(np.median([run.nfev for run in runs]))])
    header = ["solver", "given", "success, four digits", "success, fewer", "failure, four digits", "failure, fewer"]
    show(f"{len(cases)} ill-conditioned fits", [*header, "median values"], rows)


def parts_study() -> None:
    cases = [problem for seed in SEEDS["other seeds"] for problem in everyday(seed) if problem.n <= 1000]
    spent = points(compare(VARIANTS, cases, maxfev=BUDGET))
    astray = wrong(compare(VARIANTS, fits(FIT_SEEDS["other seeds"]), maxfev=BUDGET))
    mgh = compare(VARIANTS, far_starts())
    solved = np.isfinite(mgh.costs()).sum(axis=0)
    rows = [
        [name, interval(spent[:, j] / spent[:, 0]), astray[:, j].sum(), solved[j], interval(mgh.ratios(name, "auto"))]
        for j, name in enumerate(VARIANTS)
    ]
    show("One change to auto", ["change", "everyday points", "wrong fits", "MGH solved", "MGH cost"], rows)


def cutest_study() -> None:
    with ProcessPoolExecutor() as pool:
        standard("CUTEst tuning set", PEERS | {"auto": AUTO}, tuning_set(), executor=pool)


def mgh_study() -> None:
    rivals = {name: peer for name, peer in PEERS.items() if name != "trust-constr"}  # it spins for minutes on Meyer's
    standard("MGH from 1, 10 and 100 times the standard start", rivals | {"auto": AUTO}, far_starts())


def scale_study() -> None:
    for n in (100, 500, 10_000):
        cases = [problems.get(name, n) for name in SCALABLE]
        ratios = standard(f"Scalable problems, n = {n}", ["L-BFGS-B", "auto"], cases).ratios("auto", "L-BFGS-B")
        print(", ".join(f"{name} {ratio:.2f}" for name, ratio in zip(SCALABLE, ratios)), "\n")
    standard("Unscaled logistic regression", ["BFGS", "L-BFGS-B", "auto"], [unscaled_logistic(i) for i in range(10)])


STUDIES: dict[str, Callable[[], None]] = {
    "everyday": everyday_study,
    "fits": fits_study,
    "defaults": defaults_study,
    "digits": digits_study,
    "cutest": cutest_study,
    "mgh": mgh_study,
    "scale": scale_study,
    "parts": parts_study,
}

if __name__ == "__main__":
    run_named(STUDIES)

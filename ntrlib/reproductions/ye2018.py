"""Ye, You, Chen and Chen (2018): its claims and its Tables 1-4."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from .. import problems
from ..checks import IN_LEVEL_SET, Claim, Inequality, Run, random_runs, run
from ..method import Method
from ..methods import METHODS
from ..methods.ye2018 import ye2018
from ..objective import Array
from ..parts import BFGS, FixedStep, WindowMax
from ..problems import Problem
from . import common, controls
from .cells import Cell, Shake, judge
from .paper import Lemma, Paper, Verdict, cost_ratio, duel, experiment, loose, read_csv

PRINTED, TABLES = METHODS["ye2018"], METHODS["ye2018-tables"]
ROWS = [{"table": str(t), **row} for t in (1, 2, 3, 4) for row in read_csv("ye2018", f"table{t}.csv")]
PROBLEMS = [problems.get(row["problem"], int(row["n"])) for row in ROWS]
PUBLISHED = np.array([int(row["iterations"]) for row in ROWS])
ETAS = (0.0, 0.2, 0.5, 0.8, 0.95)


@cache
def solve_rows(method: Method) -> list[Run]:
    return [run(method, problem, trace=False) for problem in PROBLEMS]


def iterations(method: Method) -> Array:
    """Iter for the 20 rows. The paper counts every trial."""
    return np.array([each.result.ntrial for each in solve_rows(method)])


def mantissa(f: float) -> str:
    return f"{f:.2e}"[:4]


def cells(shake: Shake) -> Iterator[Cell]:
    """The paper's convention, inferred from its tables: NF = 2 Iter + 1, and NG is NF less the rejections."""
    for key in PAPER.readings:
        for row, problem in zip(ROWS, PROBLEMS):
            result = run(key, shake(problem), trace=False).result
            place = row["table"], problem.name, problem.n, key
            NF = 2 * result.ntrial + 1
            ours = result.ntrial, mantissa(result.fun), NF, NF - (result.ntrial - result.nit)
            for quantity, value in zip(("iterations", "FV mantissa", "NF", "NG"), map(str, ours)):
                yield Cell(*place, quantity, row[quantity], value, judge(row[quantity], value))
            yield Cell(*place, "TCPU", row["TCPU"], "", "not comparable", "a time on the authors' machine")


def _draw(rng: np.random.Generator) -> Method:
    eta, mu, delta0, c1, c2 = rng.uniform([0, 0.05, 0.1, 0.1, 1.2], [0.95, 0.6, 5, 0.7, 3]).round(2).tolist()
    return ye2018(eta, mu, delta0, c1, c2)


def counterexample() -> Run:
    """To (18): f = x²/2 from 1, with B = 1 and η = 0.9."""
    method = replace(ye2018(eta=0.9), model=BFGS("sign"))
    return run(method, Problem("x²/2", lambda x: x @ x / 2, np.ones(1), lambda x: x))


@cache
def runs() -> list[Run]:
    return [*(run(PRINTED, problem) for problem in PROBLEMS), *random_runs(_draw, 300, maxiter=5000)]


def _eta(run: Run) -> float:
    return getattr(run.method.reference, "eta", 0.0)


def _definition(run: Run) -> Iterator[Inequality]:
    t, eta = run.trace, _eta(run)
    D = np.append(t[0].f, eta * t.reference[:-1] + (1 - eta) * t.f[1:])
    yield from common.equal(t.reference, D)


def _decrease(run: Run) -> Array:
    """τ ‖g‖ min(Δ, ‖g‖/‖B‖) with τ = √κ / (1 + κ), which Kantorovich's inequality gives for this step."""
    kappa = run.trace.model_norm / run.trace.model_least.clip(1e-300)
    return np.sqrt(kappa) / (1 + kappa) * common.cauchy_bound(run)


def _varying_tau(run: Run) -> Iterator[Inequality]:
    yield Inequality(_decrease(run), common.predicted(run))


def _eq17(run: Run) -> Iterator[Inequality]:
    t = run.trace
    yield Inequality(t.f_next, t.reference - run.method.accept * _decrease(run), t.outcome == "accepted")


def _reference_falls(run: Run, share: float) -> Iterator[Inequality]:
    t, eta = run.trace, _eta(run)
    D_next = np.append(t.reference[1:], eta * t[-1].reference + (1 - eta) * t[-1].f_next)
    yield Inequality(D_next, t.reference - share * run.method.accept * _decrease(run), t.outcome == "accepted")


def _eq33(run: Run) -> Iterator[Inequality]:
    return _reference_falls(run, 1 - _eta(run))


def _radius_kept(run: Run) -> Iterator[Inequality]:
    t = run.trace
    yield Inequality(t.radius[:-1], t.radius[1:], t.outcome[:-1] == "accepted")


_inflated, _stubborn = controls.inflated(PRINTED), controls.stubborn(PRINTED)
_timid = controls.broken(TABLES, step=controls.Timid())
_frozen = controls.tampered(controls.broken(PRINTED), reference=lambda D: 24.2)
_BOUND = "τ‖g‖ min(Δ, ‖g‖/‖B‖)"
LEMMAS = (
    Lemma(Claim("Eq. 10", "D_k = η D_{k-1} + (1 − η) f_k", _definition), _frozen),
    Lemma(Claim("Lemma 1", "f_{k+1} ≤ D_{k+1} ≤ D_k", common.between), _inflated),
    Lemma(replace(IN_LEVEL_SET, name="Lemma 2"), _inflated),
    Lemma(Claim("Lemma 3", common.INNER_LOOP, common.inner_loop_ends), _stubborn),
    Lemma(Claim("Eq. 11, τ = 1/2", f"pred ≥ {_BOUND}", common.cauchy_decrease), _timid),
    Lemma(Claim("Eq. 11, τ(κ)", "the same with τ = √κ/(1 + κ), κ = cond(B)", _varying_tau), _timid),
    Lemma(Claim("Eq. 17", f"f_{{k+1}} ≤ D_k − μ{_BOUND}", _eq17), _timid),
    Lemma(Claim("Eq. 18", f"D_{{k+1}} ≤ D_k − μ{_BOUND}", lambda run: _reference_falls(run, 1)), counterexample),
    Lemma(Claim("Eq. 33", f"D_{{k+1}} ≤ D_k − (1 − η) μ{_BOUND}", _eq33), _frozen),
    Lemma(Claim("Theorem 1's last step", "Δ_{k+1} ≥ Δ_k after a success", _radius_kept), controls.broken(PRINTED)),
    Lemma(Claim("Theorem 1", "‖g_k‖ falls to 1e-6", common.gradient_falls(1e-6)), _stubborn, kind="evidence"),
    common.superlinear("Theorem 2", PRINTED),
)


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


PAPER = Paper("ye2018", ye2018, LEMMAS, runs, experiments, cells, readings=("ye2018", "ye2018-tables"))

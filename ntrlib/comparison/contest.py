"""Any methods on any problems, under one stopping rule and one budget."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any

from ntrlib.comparison.jobs import run_all
from ntrlib.comparison.referee import Outcome, failure, run
from ntrlib.comparison.results import Comparison
from ntrlib.core.validate import known, whole, within
from ntrlib.methods import METHODS
from ntrlib.problems import MGH, Problem, get
from ntrlib.solver.method import Method

SCIPY = (
    "BFGS", "L-BFGS-B", "CG", "TNC", "SLSQP", "trust-constr", "Nelder-Mead", "Powell", "COBYLA", "COBYQA",
    "Newton-CG", "dogleg", "trust-ncg", "trust-krylov", "trust-exact",
)  # fmt: skip
Solver = str | Callable
Jobs = dict[tuple[str, str], Callable[[], Outcome]]


def compare(
    methods: Iterable[Solver] | Mapping[str, Solver],
    problems: Iterable[Problem | str] = MGH,
    *,
    gtol: float = 1e-6,
    maxfev: int = 1000,
    hessians: bool = False,
    executor: Executor | None = None,
    progress: bool = True,
) -> Comparison:
    """Run every method on every problem.

    A method is a `Method`, a key of `METHODS`, the name of one of SciPy's, or a SciPy custom method; a
    mapping gives them labels. A run stops at the first gradient with ‖g‖ ≤ gtol · clip(‖g0‖, 1, 1000), or
    after `maxfev` values of f; the solvers' own tolerances and budgets are switched off. A plateau meets that
    test too, so the run counts as solved only if no other reached a lower f, beyond 1e-3 · max(1, |f|).
    For a problem without a gradient, all methods get central differences, counted as one gradient.

    A run that raises is a failure with that message. An interrupt returns the runs that have finished.
    """
    within("gtol", gtol, "[0, inf)")
    whole("maxfev", maxfev, 1)
    if isinstance(methods, Mapping):
        solvers = {str(label): _solver(method) for label, method in methods.items()}
    else:
        solvers = _distinct([(_label(method), _solver(method)) for method in _listed(methods)])
    chosen = [problem if isinstance(problem, Problem) else get(problem) for problem in _listed(problems)]
    repeats = Counter(problem.name for problem in chosen)
    cases = _distinct([(p.name if repeats[p.name] == 1 else f"{p.name} (n = {p.n})", p) for p in chosen])
    if not (solvers and cases):
        raise ValueError("compare needs at least one method and one problem")

    jobs: Jobs = {
        (m, p): partial(run, (m, p), solvers[m], cases[p], gtol, maxfev, hessians) for p in cases for m in solvers
    }
    done = run_all(jobs, executor, progress)
    runs = tuple(failure(key, found) if isinstance(found, Exception) else found for key, found in done.items())
    return Comparison(tuple(solvers), tuple(cases), runs, len(done) < len(jobs), 2 * maxfev)


def _listed(items: Any) -> list:
    return [items] if isinstance(items, str | Problem | Method) else list(items)


def _solver(method: Solver) -> Solver:
    if callable(method) or str(method).lower() in map(str.lower, SCIPY):
        return method
    known("method", method, [*METHODS, *SCIPY])
    return METHODS[method]


def _label(method: Solver) -> str:
    if isinstance(method, Method):
        return next((key for key, named in METHODS.items() if named == method), "custom")
    return getattr(method, "__name__", str(method))


def _distinct(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Number the labels that repeat, so that no entry hides another."""
    entries: dict[str, Any] = {}
    for label, item in pairs:
        entries[f"{label} #{len(entries) + 1}" if label in entries else str(label)] = item
    return entries

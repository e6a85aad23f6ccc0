"""One run of a hunt: how it is repeated, shown and stored."""

import json
import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, fields, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ntrlib.checks.attacks.interpolant import Interpolant, Knot
from ntrlib.checks.claims.hypotheses import Hypotheses, Law, Play
from ntrlib.checks.claims.runs import Run, run
from ntrlib.core.arrays import Array
from ntrlib.core.validate import whole
from ntrlib.named import resolve
from ntrlib.problems import NAMES, Problem, get
from ntrlib.problems.problem import bowl
from ntrlib.solver.method import Method

FORMAT = 1  # of a stored case
SMALL = 1e-20  # the gradient at which an attack's run ends: below any ε of interest, and far above underflow
Build = Callable[..., Method]


@dataclass(frozen=True, eq=False)
class Arena(Problem):
    """A problem with the constants that theorems speak of, and with what an adversary chose on it.

    `lipschitz` bounds the gradient's Lipschitz constant and `floor` bounds f from below. They are infinite if unknown.
    """

    lipschitz: float = math.inf
    floor: float = -math.inf
    play: Play | None = None
    knots: tuple[Knot, ...] = ()


def arena(problem: Problem, play: Play | None) -> Problem:
    if play is None:
        return problem
    if isinstance(problem, Arena):
        return replace(problem, play=play)
    return Arena(**{field.name: getattr(problem, field.name) for field in fields(Problem)}, play=play)


def interpolated(knots: Iterable[Knot], play: Play | None) -> Arena:
    """The smooth function through chosen values, from x = 0."""
    f = Interpolant(tuple(sorted(knots)))
    problem = Arena("interpolant", f.fun, np.zeros(1), f.jac, f.hess, lipschitz=f.lipschitz, floor=f.floor)
    return replace(problem, play=play, knots=f.knots)


def _quadratic(A: Array, order: int, x: Array) -> Any:
    g = (A * x).sum(axis=1)  # without BLAS, whose kernels round differently
    return (g * x).sum() / 2 if order == 0 else g if order == 1 else A


def _rippled(order: int, x: Array) -> Any:
    if order == 0:
        return (x * x / 2 + 4 * np.sin(x / 2) ** 2).sum()
    return x + 2 * np.sin(x) if order == 1 else np.diag(1 + 2 * np.cos(x))


def _smooth(name: str, function: Callable, n: int, lipschitz: float) -> Arena:
    fun, jac, hess = (partial(function, order) for order in range(3))
    return Arena(name, fun, np.ones(n), jac, hess, (0.0,), lipschitz=lipschitz, floor=0.0)


# Stored cases name these, so a name never changes its meaning. Each of SMOOTH is least at 0, where nothing cancels.
GROUND = (bowl(), *map(get, ("rosenbrock", "freudenstein-roth")), get("broyden-tridiagonal", 3), get("wood"))
SMOOTH = (
    _smooth("x²/2", partial(_quadratic, np.eye(1)), 1, 1.0),
    _smooth("‖x‖²/2", partial(_quadratic, np.eye(2)), 2, 1.0),
    _smooth("x²/2 + 4 sin²(x/2)", _rippled, 1, 3.0),
    _smooth("x² + 3xy + 5y²", partial(_quadratic, np.array([[2.0, 3.0], [3.0, 10.0]])), 2, 11.0),
)


def attack_options(steps: int, gtol: float) -> dict[str, float]:
    """The options that put a method's own stopping tests out of the way. The budget cuts searches that keep failing."""
    return {
        "maxiter": steps,
        "maxfev": 100 + 5 * steps,
        "gtol": gtol,
        "steptol": math.inf,
        "ftol": 0,
        "xtol": 0,
        "xrtol": 0,
    }


class Case(NamedTuple):
    """All that is needed to repeat one run of a hunt.

    The `problem` carries the adversary's choices, if it made any. `parameters` are the keywords for the method's
    builder, and `steps` is the most steps that the run takes.
    """

    problem: Problem
    parameters: dict[str, Any]
    steps: int

    def run(self, build: Build | Method | str) -> Run:
        """The run, through the solver's own loop. `build` is what the hunt was given as its method."""
        if isinstance(build, Method | str) and self.parameters:
            raise ValueError("this case has parameters: pass the function that builds the method from them")
        method = resolve(build) if isinstance(build, Method | str) else build(**self.parameters)
        if not isinstance(problem := self.problem, Arena):
            return run(method, problem, maxiter=self.steps)
        method = problem.play.rig(method) if problem.play else method
        return run(method, problem, **attack_options(self.steps, 0.0 if problem.knots else SMALL))

    def __str__(self) -> str:
        problem, play = self.problem, getattr(self.problem, "play", None)
        where = f"{problem.name} from ({', '.join(f'{x:g}' for x in np.ravel(problem.x0))})"
        if knots := getattr(problem, "knots", ()):
            values = ", ".join(f"{f:.12g}" for _, f, _ in knots)
            where = f"a smooth function with the values {values} from left to right"
        settings = (
            f"{name}={x:.12g}" if isinstance(x, float) else f"{name}={x!r}" for name, x in self.parameters.items()
        )
        return ", ".join([where, *settings]) + (f"; {play}" if play and str(play) else "")

    def to_json(self) -> str:
        """The case as one line of plain data, which `from_json` reads in this and every later release."""
        problem = self.problem
        data = {"format": FORMAT, "problem": problem.name, "x0": np.ravel(problem.x0).tolist()}
        data |= {"parameters": self.parameters, "steps": self.steps}
        if isinstance(problem, Arena):
            data |= {"knots": problem.knots} if problem.knots else {}
            data |= {"play": asdict(problem.play)} if problem.play else {}
        return json.dumps(data, default=_plain)

    @classmethod
    def from_json(cls, text: str, problems: Iterable[Problem | str] = ()) -> "Case":
        """The case that `to_json` wrote. A problem of your own is found by its name among `problems`."""
        try:
            data = json.loads(text)
            if data["format"] != FORMAT:
                raise ValueError(f"it has format {data['format']!r}, and this release reads format {FORMAT}")
            whole("steps", data["steps"], 1)
            play = _read_play(**data["play"]) if "play" in data else None
            if "knots" in data:
                problem: Problem = interpolated([(float(x), float(f), float(g)) for x, f, g in data["knots"]], play)
            else:
                own = [get(each) if isinstance(each, str) else each for each in problems]
                problem = _find(data["problem"], len(data["x0"]), [*own, *(SMOOTH if play else GROUND)])
            x0 = np.array(data["x0"], dtype=float)
            return cls(arena(replace(problem, x0=x0), play), dict(data["parameters"]), data["steps"])
        except (KeyError, TypeError, ValueError, ZeroDivisionError) as error:
            cause = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise ValueError(f"cannot read this case: {cause}") from None


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    raise ValueError(f"a case can store only numbers and text as parameters, not {value!r}")


def _read_play(within: dict[str, Any], **laws: list[list]) -> Play:
    given: dict[str, Any] = {name: tuple(x) if isinstance(x, list) else x for name, x in within.items()}
    return Play(Hypotheses(**given), **{name: tuple(Law(*law) for law in rows) for name, rows in laws.items()})


def _find(name: str, n: int, problems: list[Problem]) -> Problem:
    for problem in problems:
        if (problem.name, problem.n) == (name, n):
            return problem
    if name not in NAMES:
        raise ValueError(f"its problem {name!r}, with n = {n}, is not the library's: pass it in `problems`")
    return get(name, n)

"""Random rules, builders and claims, and a simulation of them in exact fractions that shares no code with ntrlib."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from ntrlib import Method, parts
from ntrlib.checks import Claim, Inequality, along

ACCEPT = 0.25
# In these, c(...) is a constant: a float for the prover, and a fraction for the simulation.
WEIGHTS = "eta", "eta", "c(0.5)", "c(0.85)", "c(0.1**0.5)", "c(1.25)", "eta * eta", "(eta if s.n < 2 else c(0.1))"
REFERENCES = [
    "f",
    "w * s.R + (1 - w) * f",
    "f + w * (s.R - f)",
    "max(window)",
    "w * max(window) + (1 - w) * f",
    "max(f, sum(window) / len(window))",
    "sorted(window)[len(window) // 2]",
    "min(s.R, max(window))",
    "f if f > trial.origin.f else w * s.R + (1 - w) * f",
    "max(window) if s.n >= 2 else s.R",
    "max(f, s.R - w * trial.predicted)",
    "s.R - w * (s.R - f) + (s.n == 3)",
    "abs(f - s.R) * w + f",
    "s.R if trial.ratio < 1 else f",
]
COUNTERS = [
    "s.n + 1",
    "s.n + 1 if f < trial.origin.f else 0",
    "s.n + 1 if trial.origin.f - f < 10 else False",
    "f > trial.origin.f",
    "0 if s.n >= 3 else s.n + trial.accepted",
]
INVARIANTS = "()", "(s.n >= 0,)", "(s.window[-1] == f, all(v <= f0 for v in s.window))", "(s.n <= 1, s.R == f)"
RADII = [
    "radius * (2 if trial.accepted else c(0.25))",
    "trial.length * (c(1.25) if trial.accepted else c(0.5))",
    "max(radius, 2 * trial.length) if trial.accepted else radius / 2",
    "radius * min(2, (1 + trial.ratio) / 2)",
    "radius + 1 if trial.accepted else radius - c(0.3)",
    "min(2 * radius, 4) if trial.ratio > c(0.75) else radius / 2",
]
BUILDERS = [
    "return Rule(eta, memory)",
    "Rule.shared = eta; return Rule(None, memory)",
    "return Rule(eta if isinstance(eta, NUMBER) else c(0.0), memory)",
    "return Rule(eta if type(eta) is NUMBER else c(0.0), memory)",
    "return Rule(1 - eta if eta > c(0.5) else eta, memory)",
]
# The two sides and the premise. A name that ends in 1 is the column's next entry.
CLAIMS = [
    ("f", "R", "True"),
    ("0", "R - f", "True"),
    ("R1", "R", "True"),
    ("f1", "f0", "True"),
    ("R", "f0", "True"),
    ("f1", "f", "accepted"),
    ("f1", "R - ACCEPT * pred", "accepted"),
    ("R1", "R - ACCEPT * pred / 10", "accepted"),
    ("R1 - f1", "(R - f1) / 2", "accepted"),
    ("R", "top", "True"),
    ("R", "(top + f) / 2", "True"),
    ("(R1 - f1) / (R - f1)", "1", "R > f1"),
    ("1", "n1", "accepted"),
    ("0", "n", "True"),
    ("n", "3", "True"),
    ("0", "radius", "True"),
    ("radius", "radius1", "accepted"),
    ("radius1", "radius / 2", "rejected"),
    ("radius", "4", "True"),
]
RECOVERIES = {"retry": parts.Shrink(), "null step": parts.Shrink(True), "search": parts.Backtrack()}
SOURCE = """
class State(NamedTuple):
    R: float
    window: tuple
    n: int

@dataclass(frozen=True)
class Rule(parts.ReferenceRule):
    eta: float
    memory: int
    shared = 0.0

    def first(self, start):
        return State(start.f, (start.f,), 0)

    def after(self, s, trial):
        f, eta = trial.point.f, self.shared if self.eta is None else self.eta
        w, window = {weight}, (*s.window, f)[-self.memory :]
        return State({reference}, window, {counter})

    def value(self, s):
        return s.R

    def invariant(self, s, f, f0):
        return {invariant}

class Radius(parts.RadiusRule):
    def first(self, start):
        return c(1.0)

    def after(self, radius, trial):
        return {radius}

def reference(eta, memory):
    {builder}
"""


class Puzzle(NamedTuple):
    source: str
    claim: tuple[str, str, str]
    recovery: str
    ranges: dict


def draw(rng):
    pieces = {
        "weight": WEIGHTS,
        "reference": REFERENCES,
        "counter": COUNTERS,
        "invariant": INVARIANTS,
        "radius": RADII,
        "builder": BUILDERS,
    }
    source = SOURCE.format(**{name: rng.choice(options) for name, options in pieces.items()})
    ranges = {"eta": rng.choice(("[0, 1)", "[0, 0.5]", "[0, 1.5]")), "memory": rng.choice(([1], [2], [1, 3], [2, 4]))}
    return Puzzle(source, rng.choice(CLAIMS), rng.choice(list(RECOVERIES)), ranges)


def exact(number):
    return Fraction(repr(float(number)))


def _defined(puzzle, number, constant):
    scope = {"__name__": __name__, "NamedTuple": NamedTuple, "dataclass": dataclass, "parts": parts}
    exec(puzzle.source, scope := scope | {"NUMBER": number, "c": constant})
    return scope


def posed(puzzle):
    """The arguments of `prove`."""
    scope = _defined(puzzle, float, lambda number: number)

    def build(eta, memory):
        rules = scope["reference"](eta, memory), parts.BFGS(), parts.Dogleg(), scope["Radius"]()
        return Method(*rules, RECOVERIES[puzzle.recovery], ACCEPT)

    codes = [compile(text, "", "eval") for text in puzzle.claim]
    names = {name for code in codes for name in code.co_names}
    now = slice(None, -1 if any(name.endswith("1") for name in names) else None)

    def inequalities(run):
        t, rule = run.trace, run.method.reference
        columns = {
            "f": lambda: t.f, "R": lambda: t.reference, "pred": lambda: t.predicted, "radius": lambda: t.radius,
            "accepted": lambda: t.outcome == "accepted", "rejected": lambda: t.outcome == "rejected",
            "n": lambda: along(run, rule, "n") * 1, "top": lambda: along(run, parts.WindowMax(rule.memory - 1)),
        }  # fmt: skip
        values = {name: columns[name]()[now] for name in sorted(names & set(columns))}
        values |= {name: columns[name[:-1]]()[1:] for name in sorted(names) if name.endswith("1")}
        with np.errstate(all="ignore"):
            yield Inequality(*(eval(code, values | {"f0": t.f[0], "ACCEPT": ACCEPT}) for code in codes))

    return Claim("Generated", " ".join(puzzle.claim), inequalities), build, puzzle.ranges


class Simulation:
    def __init__(self, puzzle):
        self.puzzle, self.scope = puzzle, _defined(puzzle, Fraction, exact)
        self.codes = [compile(text, "", "eval") for text in puzzle.claim]
        self.names = {name for code in self.codes for name in code.co_names}

    def rows(self, eta, memory, f, move, trials):
        """The columns at each trial. `move` gives f at the trial point, pred, the step's length and a search's f."""
        rule, radii, accept = self.scope["reference"](eta, memory), self.scope["Radius"](), exact(ACCEPT)
        state, radius, values = rule.first(SimpleNamespace(f=f)), radii.first(None), [f]
        for k in range(trials):
            R = rule.value(state)
            row = {
                "f": f,
                "R": R,
                "radius": radius,
                "n": state.n,
                "top": max(values[-memory:]),
                "f0": values[0],
                "ACCEPT": accept,
            }
            if radius <= 0:  # the loop would end here, and a claim about the radius must not pass over that
                yield from [row | {"accepted": False, "rejected": False, "pred": 1}] * bool({"radius"} & self.names)
                return
            f_trial, pred, length, f_found = move(k, f, R, radius)
            accepted = R - f_trial >= accept * pred
            found = not accepted and self.puzzle.recovery == "search" and f_found < f
            yield row | {"accepted": accepted, "rejected": not (accepted or found), "pred": pred}
            origin, f = SimpleNamespace(f=f), f_trial if accepted else f_found if found else f
            trial = SimpleNamespace(origin=origin, point=SimpleNamespace(f=f), accepted=accepted, length=length)
            trial.predicted, trial.ratio = pred, (R - f_trial) / pred
            if accepted or found or self.puzzle.recovery == "null step":
                state, values = rule.after(state, trial), [*values, f]
            radius = radii.after(radius, trial)

    def excess(self, rows):
        """The most by which a left side exceeds its right side."""
        rows = list(rows)
        if any(name.endswith("1") for name in self.names):
            rows = [row | {f"{name}1": x for name, x in following.items()} for row, following in pairwise(rows)]
        lhs, rhs, premise = self.codes
        return max((eval(lhs, row) - eval(rhs, row) for row in rows if eval(premise, row)), default=0)

    def search(self, rng, trials, runs):
        """The largest excess in random runs, with parameters from all over the ranges."""
        text = self.puzzle.ranges["eta"]
        high = exact(text[4:-1]) - Fraction(text.endswith(")"), 1000)

        def move(k, f, R, radius):
            pred = Fraction(rng.choice((1, 4, 20, 100)), 20)
            f_trial = rng.choice((R, R, f)) - Fraction(rng.choice((-40, -1, 0, 1, 2, 5, 5, 20, 60, 400)), 20)
            return f_trial, pred, radius * Fraction(rng.choice((1, 4, 4)), 4), f - rng.choice((-1, 1, 20))

        def run():
            eta, memory = high * Fraction(rng.randint(0, 8), 8), rng.choice(self.puzzle.ranges["memory"])
            return self.rows(eta, memory, Fraction(rng.choice((-5, 0, 100))), move, trials)

        return max(self.excess(run()) for _ in range(runs))

    def repeat(self, example):
        """The excess on the values of a counterexample."""
        trace = example.trace

        def move(k, f, R, radius):
            t = trace[k]
            f_found = exact(t.f_next) if t.outcome == "recovered" else f
            return exact(t.f_trial), exact(t.predicted), min(exact(t.step_norm), radius), f_found

        eta, memory = exact(example.parameters["eta"]), example.parameters["memory"]
        simulation = self if {"radius", "radius1"} & self.names else Simulation(self._with_a_fixed_radius())
        return simulation.excess(simulation.rows(eta, memory, exact(trace[0].f), move, len(trace)))

    def _with_a_fixed_radius(self):
        """A claim that does not read the radius is decided for any positive one."""
        return self.puzzle._replace(source=self.puzzle.source + "Radius.after = lambda self, radius, trial: radius\n")

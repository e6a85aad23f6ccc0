"""The line to z3. Work is capped by counts and not by the clock, so that a verdict is the same on every machine."""

import re
from fractions import Fraction
from typing import Any

QUERY = 8_000_000  # of z3's resource units, for one question
UNIT = 2_000  # resource units that take about as long as one path through a rule
NONLINEAR = 8  # z3 counts a unit of nonlinear work as one, though it takes far longer
LAST_RESORT = 10_000  # milliseconds for a nonlinear question, on some of which z3 stops counting
TACTICS = (
    ("(then simplify propagate-values solve-eqs smt)", QUERY),
    ("(then simplify purify-arith elim-term-ite qfnra-nlsat)", QUERY // 2),
)


class Undecided(Exception):
    """There is no answer to be had, for the reason given."""


class Exhausted(Undecided):
    """The work allowed has been done."""


class Session:
    """Terms go to z3 as SMT-LIB text, each defined once under a name: its Python classes cost ten times as much."""

    def __init__(self) -> None:
        import z3

        z3.set_param("ctrl_c", False)  # or z3 would swallow Ctrl-C, and answer "unknown" to the question in hand
        self.z3, self.context = z3, z3.Context()
        self.script = ["(set-option :global-declarations true)"]
        self.names, self.count, self.budget = 0, 0, float(QUERY)

    def declare(self, sort: str) -> str:
        self.names += 1
        self.script.append(f"(declare-const v{self.names} {sort})")
        return f"v{self.names}"

    def define(self, sort: str, text: str) -> str:
        self.names += 1
        self.script.append(f"(define-fun t{self.names} () {sort} {text})")
        return f"t{self.names}"

    def spend(self, paths: float) -> None:
        self.budget -= UNIT * paths
        if self.budget < 0:
            raise Exhausted("the work allowed ran out")

    def _say(self, *commands: str) -> str:
        script, self.script = "\n".join([*self.script, *commands]), []
        return self.z3.Z3_eval_smtlib2_string(self.context.ref(), script)

    def solve(self, condition: str, show: list[str], nonlinear: bool) -> list[Any] | None:
        cost = NONLINEAR if nonlinear else 1
        for name, limit in TACTICS:
            tactic = f"(try-for {name} {LAST_RESORT})" if nonlinear else name
            self.spend(4)
            cap = f"(set-option :reproducible-resource-limit {int(min(limit, self.budget) / cost) + 1})"
            try:
                answer = self._say("(push)", f"(assert {condition})", cap, f"(check-sat-using {tactic})").split()[0]
            except self.z3.Z3Exception:  # a tactic that is cut short may report an error
                answer = "unknown"
            self.script.append("(set-option :reproducible-resource-limit 0)")
            values = [self._value(name) for name in show] if answer == "sat" else None
            count = int(re.findall(r"\d+", self._say("(pop)", "(get-info :rlimit)"))[-1])
            self.budget, self.count = self.budget - cost * (count - self.count), count
            if answer in ("sat", "unsat"):
                return values
        raise Exhausted("z3 gave no answer within the work allowed")

    def _value(self, name: str) -> Any:
        text = self._say(f"(eval {name} :completion true)").strip()
        if text in ("true", "false"):
            return text == "true"
        if "root-obj" in text:
            raise Undecided("the case that z3 found is irrational")
        top, bottom, *_ = [*map(Fraction, re.findall(r"[\d.]+", text)), Fraction(1)]
        return (-top if "-" in text else top) / bottom

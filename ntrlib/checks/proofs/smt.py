"""The line to z3, and the account of the work done.

Work is capped by counts, so that a verdict is the same on every machine. The clock is only for what counts miss.
z3 runs as a process of its own. It can then be ended at any moment, and shares no setting with the user's z3.
"""

import math
import re
import shutil
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import cache
from importlib import metadata
from queue import Empty, SimpleQueue
from typing import Any

# Work is counted in z3's resource units. docs/proofs.md gives the times that these come to.
WORK = 20_000_000  # for a whole call
PATH = 1_000  # takes about as long as one path through a rule
QUESTION = 8_000  # is spent on any question, before z3 counts anything
VALUE = 400  # for each value that is read from an answer
# On some questions, most of them nonlinear, z3 stops counting. Such a one is abandoned by the clock.
PATIENCE = 1.0  # seconds for a nonlinear question
SLOWEST = 5_000_000  # work in a second; a linear question also has the time that its work would take at this rate
ABANDONED = 0.4  # the share of WORK that it costs
SECONDS = 25.0  # for a whole call
# Each way to decide a question, and how much longer than z3 counts it takes on a nonlinear one.
TACTICS = (
    ("(then simplify propagate-values solve-eqs smt)", 2),
    ("(then simplify purify-arith elim-term-ite qfnra-nlsat)", 8),
)
# For a question of few variables and many products. The first orders the variables by Brown's rule.
ALGEBRAIC = (
    ("(then simplify purify-arith elim-term-ite (using-params qfnra-nlsat :variable_ordering_strategy 1))", 2),
    ("(then simplify purify-arith elim-term-ite qfnra-nlsat)", 2),
)
NAME = re.compile(r"\b[tv]\d+\b")  # of a term or a variable
DONE = "done"  # what z3 is asked to print after each answer


class Undecided(Exception):
    """There is no answer to be had, for the reason given."""


class Exhausted(Undecided):
    """The work allowed has been done."""


@cache
def _program() -> str:
    """The program that comes with the package z3-solver, or else one on the path."""
    with suppress(metadata.PackageNotFoundError):
        for file in metadata.files("z3-solver") or ():
            if file.name in ("z3", "z3.exe") and (found := shutil.which(str(file.locate()))):
                return found
    if found := shutil.which("z3"):
        return found
    raise FileNotFoundError("a proof needs the program z3, which comes with the package z3-solver: install that")


class _Z3:
    """A running z3. A thread reads what it prints, so that waiting for it can be timed and interrupted."""

    def __init__(self, seconds: float) -> None:
        lifetime = f"-T:{math.ceil(min(seconds, 1e6)) + 1}"  # in case this process is killed, and cannot end it
        self.process: Any = subprocess.Popen(
            [_program(), "-in", lifetime], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
            text=True, start_new_session=True,
        )  # fmt: skip
        self.answers: SimpleQueue[str | None] = SimpleQueue()
        self.reader = threading.Thread(target=self._read, daemon=True)
        self.reader.start()

    def _read(self) -> None:
        lines: list[str] = []
        for line in self.process.stdout:
            if line.strip() == DONE:
                self.answers.put("".join(lines))
                lines = []
            else:
                lines.append(line)
        self.answers.put(None)

    def ask(self, commands: list[str], seconds: float) -> str | None:
        """What z3 prints, or None if it has died or takes longer than this."""
        try:
            print(*commands, f'(echo "{DONE}")', sep="\n", file=self.process.stdin, flush=True)
            return self.answers.get(timeout=min(max(seconds, 0), threading.TIMEOUT_MAX))
        except (Empty, OSError):
            return None

    def end(self) -> None:
        self.process.kill()
        self.process.wait()
        self.reader.join()
        self.process.stdout.close()
        with suppress(OSError):  # it may hold text that was never sent
            self.process.stdin.close()


class Session:
    """Terms go to z3 as SMT-LIB text, each defined once under a name. `effort` multiplies the work and the time."""

    def __init__(self, effort: float = 1) -> None:
        self.effort, self.deadline = effort, time.monotonic() + SECONDS * effort
        self.work = WORK * effort  # that is left
        self.reserve = 0.0  # of that, what the task in hand must leave
        self.definitions = ["(set-option :global-declarations true)", "(set-option :pp.decimal_precision 60)"]
        self.z3: _Z3 | None = None
        self.sent = self.counted = 0  # the definitions that this z3 has, and its count of work

    def close(self) -> None:
        z3, self.z3, self.sent, self.counted = self.z3, None, 0, 0
        if z3:
            z3.end()

    def declare(self, sort: str) -> str:
        name = f"v{len(self.definitions)}"
        self.definitions.append(f"(declare-const {name} {sort})")
        return name

    def define(self, sort: str, text: str) -> str:
        name = f"t{len(self.definitions)}"
        self.definitions.append(f"(define-fun {name} () {sort} {text})")
        return name

    @contextmanager
    def allowing(self, work: float) -> Iterator[None]:
        """Give a task this much work, whatever the task around it has."""
        before, self.reserve = self.reserve, self.work - work
        try:
            yield
        finally:
            self.reserve = before

    def spend(self, work: float) -> None:
        self._heed_the_clock()
        self.work -= work
        if self.work < self.reserve:
            raise Exhausted("the work allowed ran out")

    def is_late(self) -> bool:
        return time.monotonic() >= self.deadline

    def _heed_the_clock(self) -> None:
        if self.is_late():
            raise Exhausted("the time allowed ran out")

    def _ask(self, commands: list[str], seconds: float = math.inf) -> str | None:
        self._heed_the_clock()
        left = self.deadline - time.monotonic()
        self.z3 = self.z3 or _Z3(left)
        answer = self.z3.ask([*self.definitions[self.sent :], *commands], min(seconds, left))
        self.sent = len(self.definitions)
        if answer is None:
            self.close()
        return answer

    def solve(self, condition: str, show: Sequence[str], nonlinear: bool, algebraic: bool = False) -> list[Any] | None:
        """The values of `show` in a case that meets the condition, or None if there is no such case."""
        tactics = ALGEBRAIC if algebraic else TACTICS
        for tactic, slowness in tactics if nonlinear else TACTICS[:1]:
            cost, share = (slowness, 0.5) if nonlinear else (1, 1)
            self.spend(cost * QUESTION)
            limit = min(int(share * (self.work - self.reserve) / cost) + 1, 2**31)
            seconds = PATIENCE * self.effort + (0 if nonlinear else limit / SLOWEST)
            question = [
                "(push)", f"(assert {condition})", f"(set-option :reproducible-resource-limit {limit})",
                f"(check-sat-using {tactic})", "(set-option :reproducible-resource-limit 0)", "(get-info :rlimit)",
            ]  # fmt: skip
            if (answer := self._ask(question, seconds)) is None:
                self.work -= ABANDONED * WORK * self.effort
                continue
            counted = int(re.findall(r"\d+", answer)[-1])
            self.work, self.counted = self.work - cost * (counted - self.counted), counted
            verdict = answer.split()[0]  # an error, such as that of a tactic that is cut short, comes first
            values = self._values(show) if verdict == "sat" else None
            self._ask(["(pop)"])
            if verdict in ("sat", "unsat"):
                return values
        raise Exhausted("z3 gave no answer within the work allowed")

    def _values(self, terms: Sequence[str]) -> list[Any]:
        """Each is a bool, a Fraction or, if it is irrational, a float."""
        texts = self._texts([term for term in dict.fromkeys(terms) if NAME.fullmatch(term)], decimal=False)
        roots = self._texts([name for name, text in texts.items() if "root-obj" in text], decimal=True)
        self.work -= VALUE * len(texts)
        return [float(_value(roots[term])) if term in roots else _value(texts.get(term, term)) for term in terms]

    def _texts(self, names: list[str], decimal: bool) -> dict[str, str]:
        if not names:
            return {}
        answer = self._ask([f"(set-option :pp.decimal {str(decimal).lower()})", f"(get-value ({' '.join(names)}))"])
        if answer is None or "(error" in answer:
            raise Exhausted("z3 gave no values within the time allowed")
        return dict(zip(names, NAME.split(answer)[1:], strict=True))


def _value(text: str) -> Any:
    if "true" in text or "false" in text:
        return "true" in text
    top, bottom, *_ = [*map(Fraction, re.findall(r"[\d.]+", text)), Fraction(1)]
    return (-top if "-" in text else top) / bottom

"""Published table cells beside ours."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ntrlib.comparison.agreement import Agreement
from ntrlib.core.arrays import EPS, Array
from ntrlib.problems import Problem

Shake = Callable[[Problem], Problem]
VERDICTS = tuple(Agreement)


class Cell(NamedTuple):
    table: str
    problem: str
    n: int
    method: str
    quantity: str
    published: str
    ours: str
    verdict: Agreement
    note: str = ""
    fragile: bool = False  # it moves when gradients are perturbed in the last bit
    fitted: bool = False  # the reading was chosen on it, so a match is no reproduction

    @property
    def key(self) -> tuple[str, ...]:
        return tuple(map(str, self[:5]))

    def __str__(self) -> str:
        """Published, then ours. A fragile figure carries the tilde that notebook validation masks."""
        return f"{self.published} → {'~' * self.fragile}{self.ours} ({self.verdict})"


class Entry(NamedTuple):
    """One of our figures: its `value`, and a `note`. `comparable=False` shows it, and leaves it out of the counts."""

    value: Any
    note: str = ""
    comparable: bool = True


def unshaken(problem: Problem) -> Problem:
    return problem


def shakes(count: int) -> Iterator[Shake]:
    """Seeded ways to perturb each gradient entry in its last bit."""
    for seed in range(count):

        def shake(problem: Problem, seed: int = seed) -> Problem:
            rng = np.random.default_rng(seed)
            jac: Any = problem.jac

            def perturbed(x: Array) -> Array:
                return jac(x) * (1 + EPS * rng.integers(-1, 2, x.size))

            return replace(problem, jac=perturbed) if callable(jac) else problem

        yield shake

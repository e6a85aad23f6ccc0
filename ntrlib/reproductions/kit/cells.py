"""Published table cells beside ours."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ntrlib.core.arrays import EPS, Array
from ntrlib.problems import Problem

Shake = Callable[[Problem], Problem]
VERDICTS = ("exact", "near", "differs", "not comparable")


class Cell(NamedTuple):
    table: str
    problem: str
    n: int
    method: str
    quantity: str
    published: str
    ours: str
    verdict: str
    note: str = ""
    fragile: bool = False  # it moves when gradients are perturbed in the last bit

    @property
    def key(self) -> tuple[str, ...]:
        return tuple(map(str, self[:5]))

    def __str__(self) -> str:
        """Published, then ours. A fragile figure carries the tilde that notebook validation masks."""
        return f"{self.published} → {'~' * self.fragile}{self.ours} ({self.verdict})"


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

            return replace(problem, jac=perturbed)

        yield shake

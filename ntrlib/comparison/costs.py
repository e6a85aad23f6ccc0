"""What a run cost: one of its measures, a weighted sum of them, or a function of the run."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ntrlib.comparison.referee import Outcome
from ntrlib.core.validate import known, within

# The least amount of each measure. A run that spent nothing is charged this, so that every ratio is finite.
MEASURES = {"nit": 1, "nfev": 1, "njev": 1, "nhev": 1, "npoints": 1, "cpu": 1e-6}
CALLS = "nfev + njev"
Cost = str | Mapping[str, float] | Callable[[Outcome], float]


@dataclass(frozen=True)
class Measure:
    name: str
    of: Callable[[Outcome], float]
    weights: Mapping[str, float]  # empty for a function

    @property
    def least(self) -> float:
        return min((weight * MEASURES[name] for name, weight in self.weights.items()), default=1e-12)


def measure(cost: Cost) -> Measure:
    if callable(cost):
        return Measure("cost", cost, {})
    weights: dict[str, float] = {}
    for name, weight in cost.items() if isinstance(cost, Mapping) else map(_term, str(cost).split("+")):
        known("cost", name, MEASURES)
        within(f"the weight of {name}", weight, "[0, inf)")
        if weight:
            weights[name] = weights.get(name, 0) + weight
    if not weights:
        raise ValueError(f"a cost needs a positive weight, such as 'nfev + 3 njev', not {cost!r}")

    def of(run: Outcome) -> float:
        total = sum(weight * getattr(run, name) for name, weight in weights.items())
        if total != total:
            raise ValueError(f"these runs were made before ntrlib recorded {' and '.join(weights)}: make them again")
        return total

    return Measure(" + ".join(f"{weight:g} " * (weight != 1) + name for name, weight in weights.items()), of, weights)


def _term(text: str) -> tuple[str, float]:
    found = re.fullmatch(r"\s*(\d+\.?\d*(?:e-?\d+)?|\.\d+)\s*\*?\s*(\w+)\s*", text)
    return (found[2], float(found[1])) if found else (text.strip(), 1.0)

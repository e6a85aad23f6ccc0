"""A reference that makes the first iteration a search, as the counts in mo2006's table suggest."""

from dataclasses import dataclass

from ntrlib.core.objective import Point
from ntrlib.parts.protocols import Reference, Rule


@dataclass(frozen=True)
class OpeningSearch:
    """`base`, but at most 0 for the first trial, which a sum of squares cannot pass.

    It is one way to get a search in the first iteration. The table cannot say how the authors' program got it.
    """

    base: Reference

    def track(self, start: Point) -> Rule:
        values = self.base.track(start)
        trial = yield min(next(values), 0.0)
        while True:
            trial = yield values.send(trial)

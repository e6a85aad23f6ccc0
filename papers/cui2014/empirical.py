"""Cui (2014): its empirical claims."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ntrlib import problems
from ntrlib.checks import run
from ntrlib.comparison.agreement import like_for_like
from ntrlib.methods.cui2014 import COLUMNS, cui2014
from ntrlib.papers.verdicts import Verdict, decided
from ntrlib.solver.method import Method

from .tables import BUDGET, SIZES, evaluations, table_problems

MU0S = (0.01, 0.1, 1.0, 10.0, 100.0)
# Each claim as pairs of columns that differ in that one part; then the headline.
CLAIMS = {
    "Conic beats quadratic": (("cui2014-ctr", "cui2014-qtr"), ("cui2014", "cui2014-naqtr")),
    "Adaptive beats fixed": (("cui2014-mactr", "cui2014-ctr"),),
    "Nonmonotone beats monotone": (("cui2014", "cui2014-mactr"),),
    "NACTR beats QTR": (("cui2014", "cui2014-qtr"),),
}


@cache
def ending(method: Method, name: str, n: int) -> tuple[float, float]:
    """N_f, which is inf for a failure, and the value reached."""
    solved = run(method, problems.get(name, n), trace=False)
    return evaluations(solved), solved.result.fun


def _variant(key: str, mu0: float) -> Method:
    return cui2014(mu0, **COLUMNS[key])


def experiments() -> Iterator[Verdict]:
    """The paper leaves μ0 and the sizes open, so a verdict pools the settings. Each distinct pair enters once."""
    cases = dict.fromkeys((problem.name, problem.n) for sizes in SIZES for problem in table_problems(sizes))
    for claim, keys in CLAIMS.items():
        rivals = dict.fromkeys((_variant(a, mu0), _variant(b, mu0)) for a, b in keys for mu0 in MU0S)
        ends = np.array([[ending(method, *case) for method in pair] for pair in rivals for case in cases])
        ratios, names = like_for_like(ends[..., 0], ends[..., 1], BUDGET), [name for name, _ in cases] * len(rivals)
        yield decided(claim, f"fewer evaluations, over {len(MU0S)} values of μ0 and up to 3 sizes", ratios, names)

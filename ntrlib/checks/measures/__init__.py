"""What checks measure on a run, beyond the columns of its trace."""

from ntrlib.checks.measures.rates import (
    approach,
    hessian,
    is_newton,
    local_runs,
    newton_constant,
    solution,
    thirds,
    vanishes,
)
from ntrlib.checks.measures.statements import equal
from ntrlib.checks.measures.trace import bounded, cauchy_bound, cauchy_share, lengths, predicted, rowdot

__all__ = [
    "approach", "bounded", "cauchy_bound", "cauchy_share", "equal", "hessian", "is_newton", "lengths", "local_runs",
    "newton_constant", "predicted", "rowdot", "solution", "thirds", "vanishes",
]  # fmt: skip

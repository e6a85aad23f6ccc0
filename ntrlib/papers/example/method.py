"""An invented method, to be replaced by yours. `ntrlib reproduce` and the notebook run this file.

`build` is the one name that it must define. The page "Check your own paper" in ntrlib's docs lists the others.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ntrlib import Method, Options, parts
from ntrlib.checks import Claim, Inequality, Run
from ntrlib.checks.measures import cauchy_bound, predicted
from ntrlib.papers import theorem


@dataclass(frozen=True)
class Wary(parts.ReferenceRule):
    """R_{k+1} = η R_k + (1 - η) f_{k+1}, but f_{k+1} itself after a step uphill."""

    eta: float

    def first(self, start: parts.Point) -> float:
        return start.f

    def after(self, R: float, trial: parts.Trial) -> float:
        f = trial.point.f
        return f if f > trial.origin.f else self.eta * R + (1 - self.eta) * f


def build(eta: float = 0.5, mu: float = 0.1, delta0: float = 1.0) -> Method:
    """The paper's method. The defaults are the paper's values."""
    return Method(
        reference=Wary(eta),
        model=parts.BFGS(),
        step=parts.Dogleg(),
        radius=parts.Classical(delta0),
        accept=mu,
        options=Options(gtol=1e-5, maxiter=500),
    )


# The other methods in the table.
RIVALS = {"TR": lambda build: build(eta=0.0)}


# A check yields inequalities lhs ≤ rhs over the columns of the trace, which has an entry for each trial step.
def lemma_1(run: Run) -> Iterator[Inequality]:
    f, R = run.trace.f, run.trace.reference
    yield Inequality(f[1:], R[1:])
    yield Inequality(R[1:], R[:-1])


def lemma_2(run: Run) -> Iterator[Inequality]:
    yield Inequality(cauchy_bound(run) / 2, predicted(run))


CLAIMS = [
    Claim("Lemma 1", "f_{k+1} ≤ R_{k+1} ≤ R_k", lemma_1),
    Claim("Lemma 2", "the model predicts a fall of at least ½‖g‖ min(Δ, ‖g‖/‖B‖)", lemma_2),
    theorem("Theorem 3"),  # that liminf ‖g_k‖ = 0. It needs no check of yours.
]

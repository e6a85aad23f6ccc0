"""Claims about a method, checked on runs, attacked or proved. Only `prove` and `converges` give more than evidence."""

from ntrlib.checks.cases import Case
from ntrlib.checks.claims import (
    ABOVE_F,
    IN_LEVEL_SET,
    NEVER_RISES,
    REFERENCE_CLAIMS,
    Claim,
    Inequality,
    along,
)
from ntrlib.checks.convergence.deciding import converges
from ntrlib.checks.convergence.result import Convergence
from ntrlib.checks.findings import Finding, check
from ntrlib.checks.hunting import hunt
from ntrlib.checks.hypotheses import Hypotheses
from ntrlib.checks.proofs.proving import Proof, prove
from ntrlib.checks.runs import Run, random_runs, run

__all__ = [
    "ABOVE_F",
    "IN_LEVEL_SET",
    "NEVER_RISES",
    "REFERENCE_CLAIMS",
    "Case",
    "Claim",
    "Convergence",
    "Finding",
    "Hypotheses",
    "Inequality",
    "Proof",
    "Run",
    "along",
    "check",
    "converges",
    "hunt",
    "prove",
    "random_runs",
    "run",
]

"""Claims about a method, checked on runs, attacked or proved. Only `prove` and `converges` give more than evidence."""

from ntrlib.checks.attacks.cases import Case
from ntrlib.checks.attacks.hunting import hunt
from ntrlib.checks.claims.claim import (
    ABOVE_F,
    IN_LEVEL_SET,
    NEVER_RISES,
    REFERENCE_CLAIMS,
    Claim,
    Inequality,
    along,
)
from ntrlib.checks.claims.hypotheses import Hypotheses
from ntrlib.checks.claims.runs import Run, random_runs, run
from ntrlib.checks.convergence.deciding import converges
from ntrlib.checks.convergence.result import Convergence
from ntrlib.checks.findings.finding import Finding, check
from ntrlib.checks.findings.verdicts import ClaimVerdict, ProofVerdict
from ntrlib.checks.proofs.proving import Proof, prove

__all__ = [
    "ABOVE_F",
    "IN_LEVEL_SET",
    "NEVER_RISES",
    "REFERENCE_CLAIMS",
    "Case",
    "Claim",
    "ClaimVerdict",
    "Convergence",
    "Finding",
    "Hypotheses",
    "Inequality",
    "Proof",
    "ProofVerdict",
    "Run",
    "along",
    "check",
    "converges",
    "hunt",
    "prove",
    "random_runs",
    "run",
]

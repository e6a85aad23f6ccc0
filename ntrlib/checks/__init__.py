"""Claims about a method, checked on the traces of its runs. A check is evidence, not proof."""

from ntrlib._moved import forward
from ntrlib.checks.claims import REFERENCE_CLAIMS, Claim, Finding, Inequality, check
from ntrlib.checks.hunting import hunt
from ntrlib.checks.runs import Run, random_runs, run

__all__ = ["REFERENCE_CLAIMS", "Claim", "Finding", "Inequality", "Run", "check", "hunt", "random_runs", "run"]

forward(__name__)

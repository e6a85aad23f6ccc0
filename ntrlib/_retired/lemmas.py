"""How a verdict once printed a margin."""

from ntrlib.checks import Finding
from ntrlib.papers.verdicts import loose


def margin(finding: Finding) -> str:
    """The tightest margin, which is 0 if it is within the allowance for rounding."""
    return loose(0 if abs(finding.margin) <= finding.claim.allowance else finding.margin, ".2g")

"""When does going uphill pay? docs/uphill.md gives the design and the findings.

All of this reads the stored runs, and none of it needs the extra `cutest`.
"""

from ntrlib.studies.uphill.analysis import effects, runs, traits
from ntrlib.studies.uphill.report import figure, sample, table

__all__ = ["effects", "figure", "runs", "sample", "table", "traits"]

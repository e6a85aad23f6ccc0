"""Earlier names for what the stop and the sizes of variables still have."""

from ntrlib.auto.parts import sizes
from ntrlib.solver import causes, progress, stopping

ASTRAY = causes.NOT_FOLLOWED
astray = stopping.mispredicted
Outcome = progress.Decision | None
FEW = sizes.UNLIKE
credence = sizes.trust_in_start

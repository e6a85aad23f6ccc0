"""The verdicts on a claim. Each is a string: it equals its text, and prints as that text does.

Compare them with `==`, since a pickle from an earlier release holds the plain string.
"""

from enum import StrEnum


class ClaimVerdict(StrEnum):
    """What runs, an attack or a paper's experiment made of a claim. Each member equals its text."""

    HOLDS = "holds"
    """The claim was put to the test, and nothing broke it. By itself, this is no proof."""
    FAILS = "fails"
    """A run or a measurement contradicts the claim."""
    NOT_EXERCISED = "not exercised"
    """No run met the claim's premises, so nothing was tested."""
    INCONCLUSIVE = "inconclusive"
    """The evidence points neither way, or hangs on a gap that we filled. Only a paper's claim gets this verdict."""

    __repr__ = str.__repr__  # inside a tuple or a dict too, it prints as the plain string


class ProofVerdict(StrEnum):
    """What `prove` or `converges` made of a claim. Each member equals its text."""

    PROVED = "proved"
    """The claim holds for every k, with the parameters that the result `covers`."""
    REFUTED = "refuted"
    """There is a counterexample, which the result holds."""
    BOUNDED = "bounded"
    """There is no counterexample within `steps` trials, and no proof either. Only `prove` gives this verdict."""
    UNKNOWN = "unknown"
    """Neither a proof nor a counterexample was found. The result's `reason` says why."""

    __repr__ = str.__repr__  # inside a tuple or a dict too, it prints as the plain string

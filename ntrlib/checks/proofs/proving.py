"""`prove`: by induction and a second opinion if it can, and otherwise a search for the shortest counterexample."""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any

from ntrlib.checks.claims.claim import Claim, Inequality, title_of
from ntrlib.checks.claims.hypotheses import Hypotheses
from ntrlib.checks.claims.ranges import Ranges, builder, parse, whole_ends
from ntrlib.checks.claims.runs import Run
from ntrlib.checks.findings.explanation import Explained, Explanation
from ntrlib.checks.findings.verdicts import ProofVerdict
from ntrlib.checks.proofs.building import validating_symbols
from ntrlib.checks.proofs.examples import Example
from ntrlib.checks.proofs.inquiry import Inquiry
from ntrlib.checks.proofs.modelled import ModelledInquiry
from ntrlib.checks.proofs.smt import SECONDS
from ntrlib.checks.proofs.symbols import World
from ntrlib.core import validate
from ntrlib.solver.method import Method
from ntrlib.user_code.guards import Late, cpu_alarm, limited


@dataclass(frozen=True, repr=False)
class Proof(Explained):
    """What `prove` made of a `claim`.

    - `verdict`: a `ProofVerdict`.
    - `covers`, `trusts`: the parameters that the verdict is for, and all that it assumes.
    - `steps`: the length of the `counterexample`, or the number of trials within which there is none.
    - `reason`: why there is no proof.
    - `remarks`: on ranges that may not say what was meant.

    A pickled proof keeps its claim's name and statement, and not its code.
    """

    claim: Claim
    verdict: ProofVerdict
    covers: str
    trusts: str = ""
    steps: int = 0
    reason: str = ""
    counterexample: Example | None = None
    remarks: tuple[str, ...] = ()

    @property
    def headline(self) -> str:
        steps = f"{self.steps} step{'' if self.steps == 1 else 's'}"
        verdict, *lines = {
            ProofVerdict.PROVED: ["proved for every k", f"covers {self.covers}", f"trusts {self.trusts}"],
            ProofVerdict.REFUTED: [f"refuted in {steps}"],
            ProofVerdict.BOUNDED: [f"bounded, no counterexample within {steps}", f"covers {self.covers}", self.reason],
            ProofVerdict.UNKNOWN: ["unknown", self.reason],
        }[self.verdict]
        remarks = "".join(f". But {remark}" for remark in self.remarks)
        return "\n    ".join([f"{title_of(self.claim)}: {verdict}{remarks}", *lines])

    @property
    def explanation(self) -> Explanation | None:
        """The counterexample, as it is shown."""
        return self.counterexample.explanation if self.counterexample else None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"claim": Claim(self.claim.name, self.claim.statement, _not_kept, self.claim.allowance)}


def _not_kept(run: Run) -> Iterator[Inequality]:
    raise ValueError("a stored proof does not keep the code of its claim")


def prove(
    claim: Claim,
    method: Method | str | Callable[..., Method],
    ranges: Ranges | None = None,
    *,
    steps: int = 12,
    effort: float = 1,
    within: Hypotheses | None = None,
) -> Proof:
    """Prove a `claim` for every k and all values that the acceptance test allows, or refute it within `steps` trials.

    `method` may be a function that builds one from keywords. `ranges` then gives each keyword a pair (low, high), an
    interval such as "[0, 1)" or a list of choices. Integer ends mean each integer; other ranges stay symbolic.

    With `within`, the claim may also read the model, the step and the Lipschitz constant. It is then proved for all
    that the hypotheses allow, or is "unknown": refuting it is left to `hunt`.

    The whole call does a few seconds' work at most, and ends after 25 s in any case. `effort` multiplies both.
    It returns a `Proof`.
    """
    validate.whole("steps", steps, 1)
    validate.within("effort", effort, "(0, inf)")
    if not isinstance(claim, Claim):
        raise ValueError(f"the claim must be a checks.Claim, not {claim!r}")
    if not isinstance(within, Hypotheses | None):
        raise ValueError(f"within must be a checks.Hypotheses, not {within!r}")
    domains, build = parse(ranges), builder(method, ranges)
    with closing(World(effort)) as world, validating_symbols(world):
        if within:
            inquiry: Inquiry = ModelledInquiry(claim, build, domains, world, within)
        else:
            inquiry = Inquiry(claim, build, domains, steps, world)
        with suppress(Late), cpu_alarm(SECONDS * effort):
            limited(inquiry.run, SECONDS * effort)
    return Proof(claim, *inquiry.conclusion(), tuple(whole_ends(build, ranges)))

"""What `converges` returns, and how that shows itself."""

from dataclasses import dataclass
from html import escape

from ntrlib.checks.convergence.bound import Bound
from ntrlib.checks.convergence.cycles import STATEMENT, Cycle
from ntrlib.checks.findings.explanation import WRAPPED, Explained, Explanation
from ntrlib.checks.findings.verdicts import ProofVerdict
from ntrlib.tables.table import typeset
from ntrlib.tables.text import folded


@dataclass(frozen=True, repr=False)
class Convergence(Explained):
    """What `converges` made of the theorem that liminf ‖g_k‖ = 0.

    - `verdict`: a `ProofVerdict`, which is "proved", "refuted" or "unknown".
    - `statement`, `hypotheses`: the theorem and its premises, in words.
    - `covers`, `trusts`: the parameters that the verdict is for, and what else a proof relies on.
    - `facts`, `N`, `bound`: a proof's three facts in words, its N, and its bound on the trials. With ranges, these are
      for the parameters that `example` names.
    - `reason`: which fact is missing.
    - `counterexample`: the run that stalls.
    - `remarks`: on ranges that may not say what was meant.
    """

    verdict: ProofVerdict
    covers: str
    hypotheses: str
    trusts: str = ""
    facts: tuple[str, ...] = ()
    N: int | None = None
    bound: Bound | None = None
    example: str = ""
    reason: str = ""
    counterexample: Cycle | None = None
    remarks: tuple[str, ...] = ()
    statement: str = STATEMENT

    @property
    def headline(self) -> str:
        lines = {
            ProofVerdict.PROVED: [
                f"covers {self.covers}",
                f"assumes {self.hypotheses}",
                *([f"with {self.example}:"] if self.example else []),
                *(f"{number}. {fact}" for number, fact in enumerate(self.facts, 1)),
                *([f"So {self.bound}".replace("\n", "\n    ")] if self.bound else []),
                f"trusts {self.trusts}",
            ],
            ProofVerdict.REFUTED: [],
            ProofVerdict.UNKNOWN: [self.reason],
        }[self.verdict]
        remarks = "".join(f". But {remark}" for remark in self.remarks)
        return "\n    ".join([f"{self.statement}: {self.verdict}{remarks}", *lines])

    def _repr_html_(self) -> str | None:
        if self.verdict != ProofVerdict.PROVED:
            return super()._repr_html_()
        title = f"<p><b>{escape(self.headline.splitlines()[0])}</b>, for {escape(self.covers)}.</p>"
        return f'<div class="mathjax_ignore tex2jax_ignore">\n{title}\n{self.argument_html()}\n</div>'

    def argument_html(self) -> str:
        """The facts and the bound of a proof, with what it assumes and trusts."""
        assumed, trusted = f"<p>It assumes {typeset(self.hypotheses)}.</p>", f"<p>It trusts {typeset(self.trusts)}.</p>"
        tag, items = "ol" if self.bound else "ul", "".join(f"<li>{typeset(fact)}</li>" for fact in self.facts)
        facts = f"<p>With {escape(self.example)}:</p>" * bool(self.example) + f"<{tag}>{items}</{tag}>"
        if not self.bound:
            return facts + folded("What the proof assumes and trusts", assumed + trusted)
        bound = f'<pre style="{WRAPPED}">So {escape(str(self.bound))}</pre>'
        return "\n".join([assumed, facts, bound, folded("What the proof trusts", trusted)])

    @property
    def explanation(self) -> Explanation | None:
        """The counterexample, as it is shown."""
        return self.counterexample.explanation if self.counterexample else None

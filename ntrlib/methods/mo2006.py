"""Mo, Yan and Liu (2006), Algorithm 2.1, and its baseline TRACLS."""

from dataclasses import replace

from ntrlib.core.validate import within
from ntrlib.parts import BFGS, Backtrack, Classical, DaiZhang, Dogleg, Monotone, NocedalYuan, WolfeSearch
from ntrlib.solver.method import Method
from ntrlib.solver.options import Options


def mo2006(
    mu: int = 4,
    v: int = 20,
    omega: int = 10,
    gamma: float = 10.0,
    delta0: float = 0.8,
    c0: float = 0.1,
    c1: float = 1.5,
    c3: float = 0.25,
    theta: float = 0.55,
    sigma: float = 0.9,
) -> Method:
    """μ, v, ω, γ and Δ0 are the paper's. It gives no others: c1 and the dogleg step are fitted to its table."""
    within("c0", c0, "(0, 1)")
    return Method(
        reference=DaiZhang(mu, v, omega, gamma),
        model=BFGS(initial="abs-f"),
        step=Dogleg(),
        radius=Classical(delta0, low=0.0, shrink=c3, grow=c1),
        recovery=WolfeSearch(theta, sigma),
        accept=c0,
        options=Options(gtol=1e-6, steptol=1e-6),
    )


def tracls(method: Method) -> Method:
    """Nocedal and Yuan's method as recalled, with this method's B0, radii and stopping rule."""
    return replace(method, reference=Monotone(), step=NocedalYuan(), recovery=Backtrack(), accept=0.0)


METHODS = {"mo2006": mo2006(), "mo2006-tracls": tracls(mo2006())}

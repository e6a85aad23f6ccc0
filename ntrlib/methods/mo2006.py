"""Mo, Yan and Liu (2006), Algorithm 2.1, and its baseline TRACLS."""

from dataclasses import replace

from ntrlib.core.validate import within
from ntrlib.parts import BFGS, Backtrack, Classical, DaiZhang, Dogleg, Monotone, NocedalYuan, WolfeSearch
from ntrlib.parts.recovery import CompoundHalving
from ntrlib.parts.reference import OpeningSearch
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
    """μ, v, ω, γ and Δ0 are the paper's. It gives no others: c1 and the dogleg step are fitted to its table.

    The paper's convergence theorem needs ω ≥ 1.
    """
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


def mo2006_tables(
    mu: int = 4,
    v: int = 20,
    omega: int = 10,
    gamma: float = 10.0,
    delta0: float = 0.8,
    c0: float = 0.1,
    c1: float = 4.0,
    c3: float = 0.25,
    theta: float = 0.55,
) -> Method:
    """The nearest to Table 1 of about 800,000 readings. It is a fit, and not the authors' program.

    Against the text, its first iteration is always a search, and the search leaves out (2.7).
    """
    printed = mo2006(mu, v, omega, gamma, delta0, c0, c1, c3)
    search = CompoundHalving(theta, newton=True)
    return replace(printed, reference=OpeningSearch(printed.reference), step=NocedalYuan(1.01), recovery=search)


def tracls_tables(method: Method) -> Method:
    """The TRACLS that comes nearest to Table 1, with this method's B0 and Δ0. Its radius never grows.

    Against the text it stops at 1e-7, or after a step that is mere rounding.
    """
    radius = Classical(getattr(method.radius, "initial", 0.8), low=0.0, shrink=0.5, grow=1.0)
    options = Options(gtol=1e-7, steptol=1e-7, xtol=1e-12)
    return replace(tracls(method), step=NocedalYuan(1.01), radius=radius, recovery=CompoundHalving(), options=options)


METHODS = {
    "mo2006": mo2006(),
    "mo2006-tracls": tracls(mo2006()),
    "mo2006-tables": mo2006_tables(),
    "mo2006-tracls-tables": tracls_tables(mo2006_tables()),
}

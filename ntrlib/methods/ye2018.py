"""Ye, You, Chen and Chen (2018), Algorithm 1, and the methods that it is said to be compared with."""

from dataclasses import replace

from ntrlib.core.validate import known, within
from ntrlib.parts import BFGS, GuMo, ScaledNewton, Shrink, StepScaled, ZhangHager
from ntrlib.parts.radius.capped import Capped
from ntrlib.solver.method import Method
from ntrlib.solver.options import Options


def ye2018(
    eta: float = 0.2,
    mu: float = 0.25,
    delta0: float = 2.0,
    c1: float = 0.25,
    c2: float = 1.25,
    success: str = "step",
) -> Method:
    """The defaults are the paper's. `success` is the reading of eq. 14: one of `StepScaled`'s, or "capped"."""
    known("success rule", success, ("step", "radius", "max", "capped"))
    within("mu", mu, "(0, 1)")
    return Method(
        reference=GuMo(eta),
        model=BFGS(safeguard="sign", initial="abs-f"),
        step=ScaledNewton(),
        radius=Capped(delta0, c1, c2) if success == "capped" else StepScaled(delta0, c1, c2, success),
        recovery=Shrink(null_step=True),
        accept=mu,
        options=Options(gtol=1e-6, maxiter=300),
    )


METHODS = {
    "ye2018": ye2018(),
    "ye2018-tables": ye2018(success="capped"),
    "ye2018-utr": ye2018(eta=0.0),
    "ye2018-ntr": replace(ye2018(), reference=ZhangHager()),  # assumed: the paper's reference list is lost
}

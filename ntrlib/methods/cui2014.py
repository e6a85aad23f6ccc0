"""Cui (2014), Algorithm 1 (NACTR), and the four methods that it is compared with."""

from ntrlib.core.validate import within
from ntrlib.parts import BFGS, Classical, Conic, Cui, Dogleg, WeightedMean
from ntrlib.solver.method import Method
from ntrlib.solver.options import Options


def cui2014(
    mu0: float = 1.0,
    m: int = 4,
    eta0: float = 0.25,
    eta1: float = 0.7,
    c0: float = 0.25,
    c1: float = 1.5,
    sigma: float = 0.9,
    conic: bool = True,
    adaptive: bool = True,
) -> Method:
    """μ0, σ, the updates and the step are assumed, as is Δ0 = 1 for the fixed rule. The rest is the paper's."""
    within("eta0", eta0, "(0, 1)")
    within("eta1", eta1, f"({eta0}, 1)")
    return Method(
        reference=WeightedMean(m),
        model=Conic(BFGS(), sigma) if conic else BFGS(),
        step=Dogleg(),
        radius=Cui(mu0, eta1, c0, c1) if adaptive else Classical(1.0, eta0, eta1, c0, c1),
        accept=eta0,
        options=Options(gtol=1e-4, maxfev=300),
    )


# How each column of the paper's table departs from Algorithm 1.
COLUMNS: dict[str, dict] = {
    "cui2014-qtr": {"m": 1, "adaptive": False, "conic": False},
    "cui2014-ctr": {"m": 1, "adaptive": False},
    "cui2014-naqtr": {"conic": False},
    "cui2014-mactr": {"m": 1},
    "cui2014": {},
}
METHODS = {"cui2014": cui2014()} | {key: cui2014(**changes) for key, changes in COLUMNS.items()}

"""A reconstruction of Amini and Ahookhosh's hybrid (2014), and the methods of their introduction."""

from dataclasses import replace

from ntrlib.core.validate import within
from ntrlib.parts import BFGS, Blend, Classical, Dogleg, Monotone, ShiGuo, WindowMax, Zhang, ZhangHager
from ntrlib.solver.method import Method


def amini2014(
    eta0: float = 0.15, memory: int = 10, mu: float = 0.1, rho: float = 0.5, schedule: str = "averaged"
) -> Method:
    """The text at hand ends before the algorithm, so every part and constant here is assumed."""
    within("mu", mu, "(0, 1)")
    return Method(Blend(eta0, memory, schedule), BFGS(), Dogleg(), ShiGuo(rho), accept=mu)


STANDARD = replace(amini2014(), reference=Monotone(), radius=Classical())
METHODS = {
    "amini2014": amini2014(),
    "amini2014-standard": STANDARD,  # ratio (3)
    "amini2014-window": replace(STANDARD, reference=WindowMax()),  # ratio (6)
    "amini2014-average": replace(STANDARD, reference=ZhangHager()),  # ratio (8)
    "amini2014-zhang": replace(STANDARD, radius=Zhang()),
    "amini2014-shi-guo": replace(STANDARD, radius=ShiGuo()),
}

"""A reconstruction of the nonmonotone adaptive method with a simple conic model."""

from ntrlib.core.validate import within
from ntrlib.parts import Cauchy, Conic, GuMo, Scalar, ScalarRadius
from ntrlib.solver.method import Method


def simple_conic(
    eta: float = 0.85, mu: float = 0.1, delta0: float = 1.0, sigma: float = 0.9, conic: bool = True
) -> Method:
    """The text gives no parameter values: all are assumed. `conic=False` is b = 0."""
    within("mu", mu, "(0, 1)")
    model = Conic(Scalar(), sigma) if conic else Scalar()
    return Method(GuMo(eta), model, Cauchy(), ScalarRadius(delta0), accept=mu)


METHODS = {
    "simple-conic": simple_conic(),
    "simple-conic-quadratic": simple_conic(conic=False),
    "simple-conic-monotone": simple_conic(eta=0.0),
}

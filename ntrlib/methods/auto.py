"""The default method. docs/benchmarks.md measures what each of its parts contributes."""

from dataclasses import dataclass, replace

from ntrlib._moved import forward
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.methods.quasi_newton import QUASI_NEWTON
from ntrlib.parts import GuMo, LocalModel, Monotone, MoreSorensen, Steihaug
from ntrlib.parts.model.hessian import HessianModel

EXACT, TRUNCATED = MoreSorensen(), Steihaug()


@dataclass(frozen=True)
class AutoReference(GuMo):
    """A running mean, and f itself under a Hessian: a full Newton step that goes uphill may have crossed a pole."""

    with_hessian = Monotone()


@dataclass(frozen=True)
class AutoModel:
    """The user's Hessian if there is one; otherwise the quasi-Newton model."""

    offers = frozenset({"quadratic"})

    def start(self, point: Point, objective: Objective) -> LocalModel:
        if objective.hess is not None or objective.hessp is not None:
            return HessianModel(point, objective, densify=False, dispensable=True)
        return QUASI_NEWTON.model.start(point, objective)


@dataclass(frozen=True)
class AutoStep:
    """Moré-Sorensen for a dense Hessian, Steihaug for products, and otherwise the quasi-Newton step."""

    needs = frozenset({"quadratic"})

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        if isinstance(model, HessianModel):
            return (EXACT if model.dense else TRUNCATED).solve(model, radius)
        if model.newton() is None:
            return TRUNCATED.solve(model, radius)
        return QUASI_NEWTON.step.solve(model, radius)


OPTIONS = replace(QUASI_NEWTON.options, scale_free=True, forward=True)
METHODS = {
    "auto": replace(QUASI_NEWTON, reference=AutoReference(), model=AutoModel(), step=AutoStep(), options=OPTIONS),
    "quasi-newton": replace(QUASI_NEWTON, options=OPTIONS),
}

forward(__name__)

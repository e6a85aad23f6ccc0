"""The default method. docs/benchmarks.md measures what each of its parts contributes."""

from dataclasses import dataclass

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.parts import (
    BFGS,
    Dogleg,
    GuMo,
    HessianProducts,
    Interpolated,
    LimitedMemory,
    LocalModel,
    MoreSorensen,
    ScaledNewton,
    Steihaug,
)
from ntrlib.parts.model.hessian import HessianModel
from ntrlib.solver.method import Method

LARGEST_DENSE = 500  # beyond this a dense update takes longer than most gradients
DENSE = BFGS(safeguard="sign", initial="scaled", self_scaling=True, use_values=True)
LIMITED = LimitedMemory(use_values=True)
EXACT, TRUNCATED = MoreSorensen(), Steihaug()


@dataclass(frozen=True)
class AutoModel:
    """The user's Hessian if there is one; otherwise BFGS, dense for small n and limited for large n."""

    offers = frozenset({"quadratic"})

    def start(self, point: Point, objective: Objective) -> LocalModel:
        if objective.hess is not None or objective.hessp is not None:
            return HessianProducts().start(point, objective)
        return (DENSE if point.x.size <= LARGEST_DENSE else LIMITED).start(point, objective)


@dataclass(frozen=True)
class AutoStep:
    """Moré-Sorensen for a dense Hessian, Steihaug for products, and the dogleg for dense BFGS.

    Limited memory gets the scaled Newton step, which needs no product with B.
    """

    needs = frozenset({"quadratic"})

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        if isinstance(model, HessianModel):
            return (EXACT if model.dense else TRUNCATED).solve(model, radius)
        if model.newton() is None:
            return TRUNCATED.solve(model, radius)
        return (Dogleg() if model.point.x.size <= LARGEST_DENSE else ScaledNewton()).solve(model, radius)


METHODS = {"auto": Method(GuMo(0.2), AutoModel(), AutoStep(), Interpolated(), accept=1e-4)}

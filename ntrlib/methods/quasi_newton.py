"""The method that `auto` is when it has no Hessian. docs/benchmarks.md measures what each part contributes."""

from dataclasses import dataclass

from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective, Point
from ntrlib.parts import BFGS, Dogleg, GuMo, Interpolated, LimitedMemory, LocalModel, ScaledNewton
from ntrlib.solver.method import Method

LARGEST_DENSE = 500  # beyond this a dense update takes longer than most gradients
DENSE = BFGS(safeguard="sign", initial="scaled", self_scaling=True, use_values=True)
LIMITED = LimitedMemory(use_values=True)


@dataclass(frozen=True)
class SizedModel:
    """BFGS, dense for small n and limited for large n."""

    offers = frozenset({"definite", "quadratic"})

    def start(self, point: Point, objective: Objective) -> LocalModel:
        return (DENSE if point.x.size <= LARGEST_DENSE else LIMITED).start(point, objective)


@dataclass(frozen=True)
class SizedStep:
    """The dogleg for a dense matrix. Limited memory gets the scaled Newton step, which needs no product with B."""

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        return (Dogleg() if model.point.x.size <= LARGEST_DENSE else ScaledNewton()).solve(model, radius)


QUASI_NEWTON = Method(GuMo(0.2), SizedModel(), SizedStep(), Interpolated(), accept=1e-4)

"""Near misses: methods that break a statement only slightly. A check that passes its near miss cannot tell.

Most run on a parabola with B0 = 1, where the first step is -g and its ratio is 2 less the curvature.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from ntrlib import problems
from ntrlib.checks.claims.claim import Claim
from ntrlib.checks.claims.runs import Run, run
from ntrlib.checks.controls.faults import Creep, Deflated, Distorted, Drifting, Inflated, Misreported, Stubborn, Timid
from ntrlib.checks.findings.finding import check
from ntrlib.core.arrays import Array, norm
from ntrlib.parts import BFGS, ExactHessian, MoreSorensen, Shrink
from ntrlib.problems import Problem
from ntrlib.problems.problem import bowl
from ntrlib.solver.method import Method

OVERSHOT = bowl(2.04, 0.5, 100.0)  # the step -g ends a little higher than it starts
CURVED = Problem("x²/2 + x³/6", lambda x: x @ x * (3 + x[0]) / 6, [0.5], lambda x: x + x * x / 2, lambda x: [1 + x])
_VALLEY = problems.get("rosenbrock")
_LIFTED = replace(_VALLEY, name="1000 + rosenbrock", fun=lambda x: 1000 + _VALLEY.fun(x))  # 1% of f dwarfs its falls


@dataclass(frozen=True)
class NearMiss:
    """A method that is slightly wrong, on which a lemma's check must fail. Calling it gives the `Run`.

    `fault` says in words what is wrong with the `method`. That shows within `steps` steps on the `problem`.
    """

    fault: str
    method: Method
    problem: Problem
    steps: int = 1

    def __call__(self) -> Run:
        return run(self.method, self.problem, maxiter=self.steps, gtol=1e-100, maxfev=np.inf)


def broken(method: Method, **parts: Any) -> NearMiss:
    """Some parts swapped, on Rosenbrock's function."""
    return NearMiss(f"another {' and '.join(parts)}", replace(method, **parts), problems.get("rosenbrock"), 20)


def plain(method: Method, **parts: Any) -> Method:
    """The method with B0 = 1 and a radius that does not bind."""
    return replace(method, **{"model": BFGS(), "radius": Stubborn(), **parts})


def inflated(method: Method) -> NearMiss:
    return NearMiss("a reference 1% too high", plain(method, reference=Inflated(method.reference)), OVERSHOT, 2)


def deflated(method: Method) -> NearMiss:
    return NearMiss("a reference 1% too low", plain(method, reference=Deflated(method.reference)), bowl())


def timid(method: Method, share: float = 0.9) -> NearMiss:
    return NearMiss(f"{share:g} of the Cauchy step", replace(method, step=Timid(share=share)), bowl(x0=0.5, floor=1))


def lenient(method: Method) -> NearMiss:
    lax = plain(method, step=Misreported(method.step, 0.98))
    return NearMiss("accepting a ratio 1% below the threshold", lax, bowl(2 - 0.99 * method.accept))


def stubborn(method: Method) -> NearMiss:
    stuck = plain(method, radius=Stubborn(1.01 * 0.02 * (1 - method.accept)), recovery=Shrink())
    return NearMiss("a radius that stops 1% above what a success needs", stuck, bowl(1000, 0.01))


def uncut(method: Method) -> NearMiss:
    return NearMiss(
        "a radius that is cut 1% too little", replace(method, radius=Drifting(method.radius, 0.01)), _VALLEY, 20
    )


def creeping(method: Method, share: float = 0.099) -> NearMiss:
    search = Creep(method.recovery, lambda d: (1 - share / 4) * d)
    fault = f"a search that goes {share:.1%} of the way to the minimum"
    return NearMiss(fault, plain(method, recovery=search), bowl(4))


def misled(method: Method) -> NearMiss:
    wrong = replace(bowl(), jac=lambda x: 1.01 * x)
    return NearMiss("a model whose gradient is 1% too steep", replace(method, radius=Stubborn(0.0095)), wrong)


def tilted(method: Method) -> NearMiss:
    faulty = replace(method, model=Distorted(method.model, tilt=1.01), radius=Stubborn())
    return NearMiss("a horizontal vector 1% too long", faulty, CURVED, 2)


def newton(method: Method) -> Method:
    return replace(method, model=ExactHessian(), step=MoreSorensen())


def _falling_short(fault: str, method: Method, miss: Callable[[Array], Array], problem: Problem) -> NearMiss:
    """It proposes Newton's step, as the theorems' premises ask, and then moves a little less."""
    parts: dict[str, Any] = {"reference": Deflated(share=-2), "recovery": Creep(method.recovery, miss)}
    return NearMiss(fault, replace(newton(method), radius=Stubborn(), **parts), problem, 100)


def linear(method: Method, share: float = 0.92) -> NearMiss:
    return _falling_short(f"Newton's method damped by {share:g}", method, lambda d: (1 - share) * d, CURVED)


def subquadratic(method: Method) -> NearMiss:
    return _falling_short("Newton's method slowed to order 1.9", method, lambda d: norm(d) ** 0.9 * d, CURVED)


def stalling(method: Method, tolerance: float) -> NearMiss:
    fault = f"a method that stalls at ‖g‖ = {1.1 * tolerance:.2g}"
    return replace(_falling_short(fault, method, lambda d: 1.1 * tolerance * np.sign(d), bowl()), steps=5)


def breaking(claim: Claim, method: Method) -> NearMiss | None:
    """The first stock fault, in one part of the method, that breaks the claim where the method does not."""
    reference, radius, step = method.reference, method.radius, method.step
    slips: dict[str, dict[str, Any]] = {
        "a reference 1% too low": {"reference": Deflated(reference)},
        "a reference 1% too high": {"reference": Inflated(reference)},
        "a radius that loses 1% at each trial": {"radius": Drifting(radius, -0.01)},
        "a radius that gains 1% at each trial": {"radius": Drifting(radius, 0.01)},
        "0.9 of the Cauchy step": {"step": Timid()},
        "a predicted reduction 2% too small": {"step": Misreported(step, 0.98)},
        "a predicted reduction 2% too large": {"step": Misreported(step, 1.02)},
    }
    grounds = OVERSHOT, bowl(x0=0.5, floor=1), bowl(2 - 0.99 * method.accept), problems.get("rosenbrock"), _LIFTED
    for (fault, part), problem in product(slips.items(), grounds):
        with suppress(ValueError, AttributeError):  # the method, or the check, cannot take this part
            miss, sound = NearMiss(fault, replace(method, **part), problem, 40), NearMiss("", method, problem, 40)
            if check(claim, [miss()]).violations and not check(claim, [sound()]).violations:
                return miss
    return None

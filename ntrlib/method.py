"""A method: five parts and an acceptance threshold, callable the way SciPy calls a custom method."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ._validate import within
from .driver import drive
from .objective import Array, Objective
from .options import Options
from .parts import Model, Radius, Recovery, Reference, Shrink, Step
from .parts.protocols import TRAITS

PROTOCOLS = {"reference": Reference, "model": Model, "step": Step, "radius": Radius, "recovery": Recovery}
MAX_DENSE = 20_000  # one matrix of this order takes 3.2 GB


@dataclass(frozen=True)
class Method:
    """A trust-region method. `dataclasses.replace` makes a variant.

    A trial is accepted when (reference - f(x + d)) / predicted is positive and at least `accept`.
    """

    reference: Reference
    model: Model
    step: Step
    radius: Radius
    recovery: Recovery = field(default_factory=Shrink)
    accept: float = 0.1
    options: Options = field(default_factory=Options)

    def __post_init__(self) -> None:
        within("accept (the least ratio)", self.accept, "[0, 1)")
        if not isinstance(self.options, Options):
            raise ValueError(f"a method's options must be an ntrlib.Options, not {self.options!r}")
        for role, protocol in PROTOCOLS.items():
            part = getattr(self, role)
            if isinstance(part, type):
                raise ValueError(f"the {role} must be an instance: write {part.__name__}()")
            if not isinstance(part, protocol):
                raise ValueError(f"{part!r} is not a {role}: it does not meet parts.{protocol.__name__}")
            lacking = set(getattr(part, "needs", ())) - set(getattr(self.model, "offers", TRAITS))
            if lacking:
                names = type(part).__name__, type(self.model).__name__
                raise ValueError(f"{names[0]} cannot work with {names[1]}: it needs {TRAITS[min(lacking)]}")

    def __call__(
        self,
        fun: Callable,
        x0: Any,
        args: Any = (),
        jac: Any = None,
        hess: Callable | None = None,
        hessp: Callable | None = None,
        bounds: Any = None,
        constraints: Any = (),
        callback: Callable | None = None,
        tol: float | None = None,
        **options: Any,
    ) -> OptimizeResult:
        if bounds is not None or constraints:
            raise ValueError("ntrlib takes no bounds or constraints; try SciPy's 'L-BFGS-B' or 'trust-constr'")
        x = as_start(x0)
        if x.size > MAX_DENSE and "matrix" in getattr(self.model, "offers", ()):
            raise ValueError(
                f"a dense model of {x.size:,} variables needs {8e-9 * x.size**2:,.0f} GB; "
                "use method='auto', which turns to limited memory, or the model parts.LimitedMemory()"
            )
        objective = Objective(x.size, fun, args if isinstance(args, tuple) else (args,), jac, hess, hessp)
        defaults = self.options.updated({"gtol": tol})
        if objective.jac is None:  # a paper's budget was set for analytic gradients
            defaults = replace(defaults, maxfev=defaults.maxfev * (2 * x.size + 1))
        return drive(self, objective, x, defaults.updated(options), callback)


def as_start(x0: Any) -> Array:
    if np.iscomplexobj(x0):
        raise ValueError("x0 must be real")
    x = np.array(x0, dtype=float, ndmin=1)
    if x.ndim != 1 or x.size == 0:
        raise ValueError(f"x0 must be a number or a vector with at least one entry, not of shape {x.shape}")
    if not np.isfinite(x).all():
        raise ValueError("x0 is not finite: it holds NaN or inf")
    return x

"""The methods, the problems and the protocol of the study."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from ntrlib import parts, problems
from ntrlib.core.arrays import Array
from ntrlib.core.objective import Objective
from ntrlib.problems import Problem
from ntrlib.solver.loop import Parts, iterate

PROTOCOL: dict[str, Any] = {"gtol": 1e-6, "maxfev": 2000, "maxhev": 6000, "hessians": "hessp"}
REFERENCES: dict[str, Any] = {
    "monotone": parts.Monotone(),
    "window maximum": parts.WindowMax(10),
    "Zhang-Hager": parts.ZhangHager(0.85),
    "Gu-Mo": parts.GuMo(0.2),
    "weighted mean": parts.WeightedMean(4),
    "Dai-Zhang": parts.DaiZhang(),
}
MODELS: dict[str, tuple[Any, Any]] = {
    "scalar": (parts.Scalar(), parts.Cauchy()),
    "L-BFGS": (parts.LimitedMemory(10), parts.ScaledNewton()),
    "Newton-CG": (parts.HessianProducts(), parts.Steihaug()),
    "BFGS": (parts.BFGS(initial="scaled"), parts.Dogleg()),
    "SR1": (parts.SR1(), parts.MoreSorensen()),
    "exact Hessian": (parts.ExactHessian(), parts.MoreSorensen()),
}
MATRIX_FREE = ("scalar", "L-BFGS", "Newton-CG")  # only these meet the large problems
RECOVERIES: dict[str, Any] = {"rejection": parts.Shrink(), "line search": parts.Backtrack()}
RADIUS = parts.StepScaled(1.0, 0.25, 2.0, "max")


@dataclass(frozen=True)
class Loop:
    """The bare iteration as a SciPy custom method. It has no stopping test and no restart: the comparison stops it."""

    parts: Parts

    def __call__(self, fun: Callable, x0: Array, jac: Any, hessp: Any, callback: Callable, **_: Any) -> OptimizeResult:
        objective = Objective(x0.size, fun, (), jac, None, hessp)
        point: Any = objective.point(x0)
        with np.errstate(all="ignore"):
            for trial, _model in iterate(self.parts, objective, point):
                callback((point := trial.point).x)
        return OptimizeResult(x=point.x, message="a step can no longer change x")


def label(model: str, recovery: str, reference: str) -> str:
    return f"{model}, {recovery}, {reference}"


def methods(large: bool) -> dict[str, Loop]:
    return {
        label(model, recovery, name): Loop(Parts(reference, *MODELS[model], RADIUS, RECOVERIES[recovery], 0.1))
        for model in (MATRIX_FREE if large else MODELS)
        for recovery in RECOVERIES
        for name, reference in REFERENCES.items()
    }


class Case(NamedTuple):
    """A problem. CUTEst's have names in capitals."""

    name: str
    large: bool
    n: int | None = None  # None for its usual size

    @property
    def label(self) -> str:
        return self.name if self.n is None else f"{self.name} (n = {self.n})"

    @property
    def function(self) -> str:
        return SAME_FUNCTION.get(self.name, self.name)

    def load(self) -> Problem:
        found = (
            problems.cutest(self.name, self.n, "sif2jax") if self.name.isupper() else problems.get(self.name, self.n)
        )
        return replace(found, name=self.label)


def _cases(names: str, large: bool, n: int | None = None) -> list[Case]:
    return [Case(name, large, n) for name in names.split()]


CASES = (
    *(Case(name, False) for name in (*problems.MGH, "dixon", "chained-rosenbrock")),
    *_cases(
        "ALLINITU CLIFF CUBE EGGCRATE ELATVIDU GROWTHLS HAIRY HATFLDD HATFLDE HATFLDFL HATFLDFLS HEART6LS HEART8LS "
        "HIMMELBCLS HIMMELBG HIMMELBH JUDGE LOGHAIRY LSC1LS LSC2LS MEXHAT POWERSUM SISSER ZANGWIL2",
        large=False,
    ),
    *_cases(
        "rosenbrock helical-valley powell-singular penalty-1 variably-dimensioned trigonometric brown-almost-linear "
        "discrete-boundary-value discrete-integral-equation broyden-tridiagonal broyden-banded linear-rank-1 dixon",
        large=True,
        n=1200,
    ),
    *_cases(
        "BDQRTIC BOX BROYDN7D DQDRTIC EDENSCH FLETBV3M FLETCBV2 FLETCHCR GENHUMPS GENROSE NONCVXU2 POWER SROSENBR",
        large=True,
        n=200,
    ),
    Case("FREUROTH", True, 100),  # sif2jax refuses it at n = 200
    *_cases(
        "ARGLINA CHAINWOO COATING LUKSAN11LS LUKSAN15LS LUKSAN16LS LUKSAN17LS LUKSAN21LS MSQRTALS MSQRTBLS QING WOODS",
        large=True,
    ),
)
# Sizes and close variants of one function count as one problem.
SAME_FUNCTION = {
    "extended-rosenbrock": "rosenbrock", "SROSENBR": "rosenbrock", "GENROSE": "chained-rosenbrock",
    "FLETCHCR": "chained-rosenbrock", "WOODS": "wood", "CHAINWOO": "wood", "extended-powell": "powell-singular",
    "FREUROTH": "freudenstein-roth", "ARGLINA": "linear-full-rank", "linear-rank-1-zeros": "linear-rank-1",
    "HATFLDE": "HATFLDD", "HATFLDFLS": "HATFLDFL", "HEART8LS": "HEART6LS", "LSC2LS": "LSC1LS", "LOGHAIRY": "HAIRY",
    "MSQRTBLS": "MSQRTALS",
}  # fmt: skip
# The functions whose formula has a heavily weighted square that vanishes on a curve or a curved surface.
VALLEYS = (
    "rosenbrock", "chained-rosenbrock", "wood", "helical-valley", "powell-badly-scaled", "penalty-1", "penalty-2",
    "CUBE", "MEXHAT", "LUKSAN11LS",
)  # fmt: skip


def _halves() -> dict[str, int]:
    """The functions in turn, by the sizes that they come in and then by name."""
    sizes = {case.function: sorted({each.large for each in CASES if each.function == case.function}) for case in CASES}
    return {function: i % 2 for i, function in enumerate(sorted(sizes, key=lambda name: (sizes[name], name.lower())))}


HALF = _halves()  # 0 finds an effect, 1 confirms it

"""The five kinds of part that a `Method` is made of, and the protocols for writing another."""

from importlib import import_module
from typing import TYPE_CHECKING

from ntrlib.core.objective import Point
from ntrlib.parts.model.conic import Conic
from ntrlib.parts.model.dense import BFGS, SR1
from ntrlib.parts.model.hessian import ExactHessian, HessianProducts
from ntrlib.parts.model.limited import LimitedMemory, Scalar
from ntrlib.parts.protocols import LocalModel, Model, Radius, Recovery, Reference, Step, Trial, note
from ntrlib.parts.radius.adaptive import Cui, ScalarRadius, ShiGuo, Zhang
from ntrlib.parts.radius.capped import Capped
from ntrlib.parts.radius.stepwise import Classical, Interpolated, StepScaled
from ntrlib.parts.recovery import Backtrack, FixedStep, Shrink, WolfeSearch
from ntrlib.parts.recurrence import AdaptiveRule, RadiusRule, ReferenceRule
from ntrlib.parts.reference import Blend, DaiZhang, GuMo, Monotone, Toint, WeightedMean, WindowMax, ZhangHager
from ntrlib.parts.step.factorised import MoreSorensen, NocedalYuan
from ntrlib.parts.step.paths import Cauchy, Dogleg, ScaledNewton, Steihaug

__all__ = [  # noqa: RUF022 (one line for each kind)
    "Reference", "Monotone", "WindowMax", "ZhangHager", "GuMo", "WeightedMean", "DaiZhang", "Blend", "Toint",
    "Model", "BFGS", "SR1", "LimitedMemory", "LongMemory", "Scalar", "Conic", "ExactHessian", "HessianProducts",
    "Step", "ScaledNewton", "Cauchy", "Dogleg", "Steihaug", "MoreSorensen", "NocedalYuan",
    "Radius", "Classical", "StepScaled", "Capped", "Interpolated", "Guarded", "Cui", "Zhang", "ShiGuo", "ScalarRadius",
    "Recovery", "Shrink", "Backtrack", "WolfeSearch", "FixedStep",
    "LocalModel", "Point", "Trial", "note", "ReferenceRule", "RadiusRule", "AdaptiveRule",
]  # fmt: skip

# Two parts were written for `auto`, and are offered here too. They load on first use.
_OF_AUTO = {"Guarded": "guarded", "LongMemory": "long"}

if TYPE_CHECKING:
    from ntrlib.auto.parts.guarded import Guarded
    from ntrlib.auto.parts.long import LongMemory
else:

    def __getattr__(name: str) -> object:
        if name in _OF_AUTO:
            return getattr(import_module(f"ntrlib.auto.parts.{_OF_AUTO[name]}"), name)
        raise AttributeError(f"module 'ntrlib.parts' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *_OF_AUTO})

"""The five kinds of part that a `Method` is made of, and the protocols for writing another."""

from .adaptive import Cui, ScalarRadius, ShiGuo, Zhang
from .conic import Conic
from .dense import BFGS, SR1
from .exact import MoreSorensen, NocedalYuan
from .hessian import ExactHessian, HessianProducts
from .limited import LimitedMemory, Scalar
from .protocols import LocalModel, Model, Radius, Recovery, Reference, Step, Trial
from .radius import Classical, Interpolated, StepScaled
from .recovery import Backtrack, FixedStep, Shrink, WolfeSearch
from .reference import Blend, DaiZhang, GuMo, Monotone, Toint, WeightedMean, WindowMax, ZhangHager
from .step import Cauchy, Dogleg, ScaledNewton, Steihaug

__all__ = [  # noqa: RUF022 (one line for each kind)
    "Reference", "Monotone", "WindowMax", "ZhangHager", "GuMo", "WeightedMean", "DaiZhang", "Blend", "Toint",
    "Model", "BFGS", "SR1", "LimitedMemory", "Scalar", "Conic", "ExactHessian", "HessianProducts",
    "Step", "ScaledNewton", "Cauchy", "Dogleg", "Steihaug", "MoreSorensen", "NocedalYuan",
    "Radius", "Classical", "StepScaled", "Interpolated", "Cui", "Zhang", "ShiGuo", "ScalarRadius",
    "Recovery", "Shrink", "Backtrack", "WolfeSearch", "FixedStep",
    "LocalModel", "Trial",
]  # fmt: skip

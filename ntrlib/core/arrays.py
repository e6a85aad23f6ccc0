"""The array type, the machine precision and the norm."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dnrm2

Array = NDArray[Any]
EPS = float(np.finfo(float).eps)

ROUNDING = 10 * EPS  # the relative change in a computed f that rounding alone can make

norm: Callable[[Array], float] = dnrm2  # unlike sqrt(v @ v), it neither overflows nor underflows

"""The array type, the machine precision and the norm."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dnrm2

Array = NDArray[Any]
EPS = float(np.finfo(float).eps)

norm: Callable[[Array], float] = dnrm2  # unlike sqrt(v @ v), it neither overflows nor underflows

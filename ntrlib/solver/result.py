"""What a solve returns, as a type checker sees it. At run time `Result` is SciPy's `OptimizeResult` itself."""

from typing import TYPE_CHECKING

from scipy.optimize import OptimizeResult

if TYPE_CHECKING:
    from ntrlib.core.arrays import Array
    from ntrlib.core.status import Status
    from ntrlib.solver.inverse import InverseMatrix, InverseOperator
    from ntrlib.solver.trace import Trace

    class Result(OptimizeResult):
        """An `OptimizeResult` with the fields that `ntrlib.minimize` describes."""

        x: Array
        fun: float
        jac: Array
        success: bool
        status: Status
        message: str
        nit: int
        ntrial: int
        remedies: tuple[str, ...]
        nfev: int
        njev: int
        nhev: int
        hess_inv: InverseMatrix | InverseOperator  # absent if the model gives no inverse, and after `salvage`
        trace: Trace  # only with the option `trace`
        allvecs: list[Array]  # only with the option `return_all`

else:
    Result = OptimizeResult

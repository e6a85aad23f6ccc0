"""Why a solve ended."""

from enum import IntEnum


class Status(IntEnum):
    """The `status` of a result. Only CONVERGED is a success."""

    CONVERGED = 0
    MAXITER = 1
    MAXFEV = 2
    RADIUS_COLLAPSED = 3
    STALLED = 4
    WRONG_GRADIENT = 5
    NONFINITE_START = 6
    UNRESOLVED_GRADIENT = 7
    INTERRUPTED = 8
    DIVERGED = 9
    CALLBACK = 99  # SciPy's number


MESSAGES = {
    Status.CONVERGED: "The gradient norm is at most gtol.",
    Status.MAXITER: "Stopped after maxiter accepted steps.",
    Status.MAXFEV: "Stopped after maxfev values of the function.",
    Status.RADIUS_COLLAPSED: "The trust region collapsed: no step lowers f. Try another start, or rescale x.",
    Status.STALLED: "Changes in f are lost in rounding and the gradient norm no longer falls.",
    Status.WRONG_GRADIENT: "The gradient disagrees with the slope of the function: check jac.",
    Status.NONFINITE_START: "The function value or the gradient is not finite (NaN or inf) at x0.",
    Status.UNRESOLVED_GRADIENT: "Finite differences of f cannot resolve gtol: pass jac, or raise gtol.",
    Status.INTERRUPTED: "Interrupted by an exception.",
    Status.DIVERGED: "f falls, or stays level, as x runs away.",
    Status.CALLBACK: "`callback` raised `StopIteration`.",
}


class Halt(Exception):
    """Ends a solve from wherever the reason is found."""

    def __init__(self, status: Status, message: str = "") -> None:
        self.status, self.message = status, message or MESSAGES[status]


class Restart(Exception):
    """Leaves the loop, to enter it again with a new model."""

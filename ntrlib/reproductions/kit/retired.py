"""Released names that no reproduction uses any more. They are kept for the programs that do."""

from collections.abc import Callable, Iterator
from typing import Any

from ntrlib.checks import Inequality, Run

BETTER = 0.95
FAST = 0.1
REGULAR = (
    ("rosenbrock", 2), ("beale", 2), ("helical-valley", 3), ("wood", 4), ("broyden-tridiagonal", 4),
    ("broyden-banded", 4), ("discrete-integral-equation", 4), ("discrete-boundary-value", 4),
)  # fmt: skip


def gradient_falls(tolerance: float) -> Callable[[Run], Iterator[Inequality]]:
    """Finite evidence for liminf ‖g_k‖ = 0, whatever the premises."""
    return lambda run: iter([Inequality(run.trace.gnorm_next.min(), tolerance)])


def tampered(source: Callable[[], Run], **changes: Callable[[Any], Any]) -> Callable[[], Run]:
    """A sound run whose trace is then falsified, a function for each field."""

    def control() -> Run:
        spoiled = source()
        for i, record in enumerate(spoiled.trace):
            spoiled.trace[i] = record._replace(**{name: f(getattr(record, name)) for name, f in changes.items()})
        return spoiled

    return control

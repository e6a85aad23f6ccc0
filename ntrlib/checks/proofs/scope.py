"""The words for what a proof covers, and for all that it assumes."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from typing import Any

from ntrlib.checks.claims.ranges import Domains, written
from ntrlib.checks.findings.explaining import figure
from ntrlib.checks.proofs.machine import Machine
from ntrlib.solver.method import Method


def _written(part: Any) -> str:
    """A part with all its parameters."""
    if not is_dataclass(part):
        return repr(part) if part is None or isinstance(part, int | float | str) else type(part).__name__
    values = {each.name: getattr(part, each.name) for each in fields(part)}
    return f"{type(part).__name__}({', '.join(f'{name}={_written(x)}' for name, x in values.items())})"


def one_method(method: Method, with_radius: bool) -> str:
    roles = ["reference", "radius", "recovery"] if with_radius else ["reference", "recovery"]
    parts = ", ".join(_written(getattr(method, role)) for role in roles)
    hessian = ", without a Hessian" if hasattr(method.reference, "with_hessian") else ""
    return f"only these parameters: {parts}, accept={method.accept}{hessian}"


def one_point(parameters: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {figure(value, 12)}" for name, value in parameters.items())


def ranges(domains: Domains, refused: bool) -> str:
    spans = ", ".join(f"{name} in {written(domain)}" for name, domain in domains.items())
    return f"{spans}{', where the method admits them' if refused else ''}; other parameters as built"


def assumptions(machine: Machine) -> Iterator[str]:
    """What a proof on this machine assumes of the parts that it does not read."""
    if machine.assumes_radius:
        yield "Δ > 0"
    if machine.with_radius:
        yield "0 < ‖d‖ ≤ Δ" if machine.fits else "‖d‖ > 0"
    if machine.search.words:
        yield f"that a search ends {machine.search.words}"
    if hasattr(machine.reference, "with_hessian"):
        yield "that no Hessian is given, which would change the reference"


def trusts(assumed: Iterable[str], adjusted: list[float]) -> str:
    constants = "that a float stands for the decimal or the simple fraction within its rounding"
    weights = [f"that the weight {weight!r} makes the weights sum to exactly 1" for weight in adjusted]
    return "; ".join([
        "that the acceptance test alone decides a trial, with no allowance for noise",
        "pred > 0", "‖g‖ > 0", *assumed,
        "that f and g are finite at every trial point",
        "that the solver neither restarts, revises a gradient nor caps the radius",
        "real arithmetic", constants, *weights,
        "that the code does on symbols what it does on floats, which runs of the real loop have tested",
        "z3",
    ])  # fmt: skip

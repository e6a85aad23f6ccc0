"""The words for what a convergence proof shows, assumes and trusts."""

from collections.abc import Iterable, Iterator

from ntrlib.checks.convergence.bound import Bound
from ntrlib.checks.convergence.contracts import ANY, Setting
from ntrlib.checks.proofs import scope
from ntrlib.checks.proofs.machine import has_wolfe_search, search_of
from ntrlib.parts import BFGS, AdaptiveRule, ScaledNewton
from ntrlib.solver.method import Method

WITHOUT_FLOOR = (
    "That floor, and so the bound on the trials, needs a lower bound κ_low on the curvature. The theorem itself does "
    "not. Each run of rejections ends in a success with a fixed decrease, which lowers the ceiling by a fixed amount. "
    "So the rejections cease, and after the last one the radius has a floor."
)


def hypotheses(method: Method | None, setting: Setting) -> str:
    matrix = (
        "any bounded matrix" if setting.eigenvalues is ANY else f"any matrix with eigenvalues in {setting.eigenvalues}"
    )
    horizon = ", α_k is any bounded vector" if setting.is_conic else ""
    share = f"the share τ = {setting.cauchy:g}" if setting.cauchy else "some fixed share τ"
    search = ""
    if method and has_wolfe_search(method):
        search = " A search may take any direction whose cosine with −g has a positive lower bound."
    cautions = ""
    if method and isinstance(method.model, BFGS):
        cautions += ". BFGS matrices need not stay bounded"
    if method and isinstance(method.step, ScaledNewton):
        cautions += ". The scaled Newton step need not have such a τ"
    return (
        "that f is bounded below with a Lipschitz gradient. The method's own model and step are replaced: "
        f"B_k is {matrix}{horizon}, and the step is any that gives {share} of the Cauchy decrease.{search} "
        f"This proof does not examine whether the method's own model and step are of that kind{cautions}"
    )


def assumptions(method: Method) -> Iterator[str]:
    """What a proof takes on trust of the library's parts that it does not read."""
    if has_wolfe_search(method):
        yield "that a search meets both Wolfe conditions, or stays"
    elif ending := search_of(method.recovery).words:
        yield f"that a search ends {ending}"
    if isinstance(method.radius, AdaptiveRule):
        yield "that the reach is ‖g‖ over a curvature of at most max(‖B‖, 1)"


def trusts(assumed: Iterable[str], adjusted: list[float]) -> str:
    return scope.trusts(["Taylor's theorem", "the sum that turns the facts into a count", *assumed], adjusted)


def facts(bound: Bound) -> tuple[str, str, str]:
    floor, failures = bound.steady.words()
    if bound.steady.needs_curvature and not bound.setting.least_curvature:
        floor = f"{floor} {WITHOUT_FLOOR}"
    return floor, failures, bound.falling.words()

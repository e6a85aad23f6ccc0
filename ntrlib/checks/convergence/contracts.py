"""What the hypotheses on f, the model and the step come to, whatever the rules.

Every vector enters through a norm or an inner product, so z3 proves each of these for any dimension. The functions
that it is given are those from which the bound is computed.
"""

import math
from collections.abc import Iterator
from contextlib import closing
from functools import cache
from typing import Any, NamedTuple

from ntrlib.checks.claims.hypotheses import Hypotheses
from ntrlib.checks.claims.ranges import Interval
from ntrlib.checks.proofs.smt import Undecided
from ntrlib.checks.proofs.symbols import World, lesser
from ntrlib.parts.protocols import TRAITS
from ntrlib.solver.method import Method

ANY = Interval(-math.inf, math.inf, "()")


class Setting(NamedTuple):
    """The hypotheses as `converges` reads them."""

    eigenvalues: Interval = ANY
    cauchy: float | None = None  # τ, unless it is any
    is_conic: bool = False

    @property
    def least_curvature(self) -> float:
        return max(self.eigenvalues.low, 0.0)


def setting_of(method: Method, within: Hypotheses | None) -> Setting:
    """A model is conic if the method's own is, or if the hypotheses give it a horizon."""
    is_conic = "quadratic" not in getattr(method.model, "offers", TRAITS)
    if within is None:
        return Setting(is_conic=is_conic)
    return Setting(within.interval or ANY, within.cauchy, is_conic or within.horizon > 0)


def error_constant(L: Any, M: Any, tilt: Any, is_conic: bool) -> Any:
    """K, such that the model is wrong by at most K‖d‖² on a step with ‖α‖‖d‖ ≤ 1/2. `tilt` bounds ‖g‖‖α‖."""
    return L / 2 + 2 * tilt + 2 * M if is_conic else (L + M) / 2


def safe_share(ratio: Any, tau: Any, M: Any, K: Any) -> Any:
    """σ, such that a step no longer than σ‖g‖ has a monotone ratio of at least `ratio`."""
    return lesser(lesser(1, 1 / M), (1 - ratio) * tau / K)


def shortest_share(tau: Any, is_conic: bool) -> Any:
    """Every step is at least this share of min(Δ, σ‖g‖) long."""
    return tau / 3 if is_conic else 2 * tau / 3


def search_gain(theta: Any, sigma: Any, cosine: Any, gnorm: Any, L: Any) -> Any:
    """How far below the reference a Wolfe search ends, if its direction has this cosine with -g."""
    return theta * (1 - sigma) * (cosine * gnorm) * (cosine * gnorm) / L


def _of_a_step(world: World, is_conic: bool) -> Iterator[tuple[str, list[Any], Any]]:
    """A step d of length 1, which a change of units allows. w = stretch d is the conic model's variable."""
    g, radius, L, M, K, tilt, tau, ratio, sigma, predicted, actual = (world.fresh() for _ in range(11))
    slope, curvature, remainder, alpha, stretch = (world.fresh() for _ in range(5))
    sizes = [g > 0, L > 0, M > 0, tilt >= 0, tau > 0, tau < 1, ratio > 0, ratio < 1, radius >= 1]
    stretched = [alpha >= 0, g * alpha <= tilt, abs(stretch - 1) <= alpha * stretch] if is_conic else [stretch == 1]
    model = [abs(slope) <= g, abs(curvature) <= M, predicted == -stretch * slope - stretch**2 * curvature / 2]
    taylor = [abs(remainder) <= L / 2, actual == -slope - remainder]
    is_near = world.all(stretch > 0, stretch <= 2)
    cauchy = predicted >= tau * g * lesser(radius, g / M)
    is_short = [error_constant(L, M, tilt, is_conic) <= K, sigma > 0, sigma <= safe_share(ratio, tau, M, K)]

    if is_conic:
        yield "a short step keeps clear of the horizon", [*sizes, *stretched, *is_short, sigma * g >= 1], is_near
    bounded_error = actual >= predicted - error_constant(L, M, tilt, is_conic)
    yield "the model's error", [*sizes, *stretched, *model, *taylor, is_near], bounded_error
    fits = actual >= ratio * predicted
    yield "a short step fits", [*sizes, *is_short, sigma * g >= 1, cauchy, bounded_error], fits
    is_long = shortest_share(tau, is_conic) * lesser(radius, sigma * g) <= 1
    longest = 2 if is_conic else 1
    small_model = [stretch > 0, stretch <= longest, sigma * M <= 1, sigma * g >= 1]
    yield "no step is very short", [*sizes, *model, *small_model, cauchy], is_long


def _of_a_search(world: World) -> Iterator[tuple[str, list[Any], Any]]:
    """A move of length 1, whose slope is -descent at the start, and changes by `change`."""
    g, L, theta, sigma, cosine, descent, change = (world.fresh() for _ in range(7))
    sizes = [g > 0, L > 0, theta > 0, sigma < 1, cosine > 0, descent >= cosine * g]
    wolfe = [change >= (1 - sigma) * descent, change <= L]
    yield "a search gains", [*sizes, *wolfe], theta * descent >= search_gain(theta, sigma, cosine, g, L)


def contracts(world: World) -> Iterator[tuple[str, list[Any], Any]]:
    """Each with its name, its premises and its conclusion."""
    yield from _of_a_step(world, is_conic=False)
    yield from _of_a_step(world, is_conic=True)
    yield from _of_a_search(world)


@cache
def prove_contracts() -> None:
    """Once in each process."""
    with closing(World()) as world:
        for name, premises, conclusion in contracts(world):
            if world.possible(*premises, world.no(conclusion), algebraic=True) is not None:
                raise Undecided(f"z3 does not confirm the lemma {name!r}")

"""Ye et al. (2018): two runs that stall under its assumptions A1-A3, and the near misses for its checks."""

from dataclasses import replace
from functools import partial

import numpy as np

from ntrlib.checks import Case, Hypotheses, Run
from ntrlib.checks.attacks.cases import SMOOTH
from ntrlib.checks.claims.hypotheses import Law, Play
from ntrlib.checks.controls import near_misses
from ntrlib.checks.controls.faults import Creep, Drifting, Timid
from ntrlib.methods.ye2018 import ye2018
from ntrlib.papers import NearMiss
from ntrlib.parts import BFGS
from ntrlib.problems.problem import bowl

ANY_STEP = Hypotheses("[-10, 10]", cauchy=0.25)  # A3, and Step 3 of Algorithm 1
DEFINITE = Hypotheses("(0, 10]")  # A3, and the matrices for which the scaled Newton step is printed
PARABOLA, BOWL = replace(SMOOTH[0], x0=np.array([10.0])), replace(SMOOTH[1], x0=np.array([10.0, 1.0]))


def half_steps(success: str = "step") -> Run:
    """x²/2 from 10, with B = 1 and half of the best step. Nothing is rejected, so c1 enters only the bound."""
    play = Play(ANY_STEP, diagonal=(Law(1.0),), step=(Law(0.5),))
    return Case(replace(PARABOLA, play=play), {"c1": 0.5}, 70).run(partial(ye2018, success=success))


def flat_model(success: str = "step") -> Run:
    """‖x‖²/2 from (10, 1), with the scaled Newton step and B = diag(1, |x₂| / 2^(j+6)) after j successes."""
    play = Play(DEFINITE, diagonal=(Law(1.0), Law(0.0, 2**-6, "geometric", 0.5, "|x_i|")))
    return Case(replace(BOWL, play=play), {}, 150).run(partial(ye2018, success=success))


def lenient(eta: float = 0.2) -> NearMiss:
    """Its first step meets (11) with τ = 1/2 and no more, so it breaks the printed inequalities too."""
    method = near_misses.plain(ye2018(eta), recovery=Creep(miss=np.zeros_like))
    return NearMiss("taking a step whose ratio is 1% below μ", method, bowl(2 - 0.99 * method.accept, 0.5), 2)


def _fading(fault: str, success: str, share: float, drift: float) -> NearMiss:
    """Every step succeeds, the radius loses 1% each time, and x stops far from 0."""
    method = ye2018(eta=0.01, mu=0.5, delta0=0.06, c1=0.5, success=success)
    faulty = replace(method, model=BFGS(), step=Timid(share=share), radius=Drifting(method.radius, drift))
    return NearMiss(fault, faulty, PARABOLA, 900)


SHORT = _fading("steps 1% shorter than Δ/c2", "step", 0.99 / 1.25, 0.0)
LEAKING = _fading("a radius that loses 1% at each success", "max", 0.5, -0.01)

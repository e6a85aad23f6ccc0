"""Proofs within hypotheses: each trial also has a model, a step and a function, in any dimension.

A proof reads what kind the hypotheses are, and not their numbers. So it holds whatever the bounds on B and α, and for
every share τ of the Cauchy decrease.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ntrlib.checks.attacks.cases import Build
from ntrlib.checks.attacks.hunting import SHORT, short_hunt
from ntrlib.checks.claims.claim import Claim
from ntrlib.checks.claims.hypotheses import Hypotheses
from ntrlib.checks.claims.ranges import Domains
from ntrlib.checks.proofs import scope
from ntrlib.checks.proofs.building import Branch
from ntrlib.checks.proofs.columns import Statement
from ntrlib.checks.proofs.induction import STATED, induct
from ntrlib.checks.proofs.inquiry import Inquiry
from ntrlib.checks.proofs.lifting import View
from ntrlib.checks.proofs.machine import Cases, Machine, Row, call, has_wolfe_search
from ntrlib.checks.proofs.second_opinion import violations
from ntrlib.checks.proofs.symbols import World, greater, lesser
from ntrlib.checks.proofs.vectors import Space, Vector
from ntrlib.parts import Cauchy, Conic
from ntrlib.parts.recurrence import runs
from ntrlib.solver.method import Method

OF_THE_STEP = {"step", "horizon", "model_step"}
OF_THE_MOVE = {"x", "x_next", "g_next"}
COLUMNS = {"g", "model_norm", *OF_THE_STEP, *OF_THE_MOVE}
DECIDED_BY_THE_REFERENCE = {"reference", "ratio", "outcome", "f_next", "gnorm_next", *OF_THE_MOVE}


class _Model:
    """The model at one trial, as a step sees it. It can apply B only to multiples of the vector that `bent` names."""

    def __init__(self, space: Space, bent: str, within: Hypotheses) -> None:
        self.space, self.bent, self.is_conic = space, bent, within.horizon > 0
        self.point = View({"g": space.vector("g"), "gnorm": space.lengths["g"]}.__getitem__)

    def dot(self, v: Vector) -> Vector:
        return Vector(self.space, {"B": v.multiples[self.bent]})

    def horizon(self, radius: Any) -> Vector | None:
        return self.space.vector("α") if self.is_conic else None

    def reduction(self, w: Vector) -> Any:
        return -(self.point.g @ w + w @ self.dot(w) / 2)


class Modelled(Machine):
    """Each trial has the facts that the hypotheses give of those columns which the claim reads."""

    def __init__(self, world: World, method: Method, domain: Any, within: Hypotheses) -> None:
        super().__init__(world, method, domain)
        self.within, self.has_wolfe = within, has_wolfe_search(method)
        self.lipschitz, self.share = world.fresh(), world.fresh()
        self.domain = world.all(self.domain, self.lipschitz > 0, self.share > 0)
        self.norms: dict[str, Any] = {}  # ‖B‖ at each trial, by the name of its ‖g‖
        self.cells: dict[
            str, dict[str, Any]
        ] = {}  # the further columns of each trial, by the name of its step's length
        self.needs: set[str] = set()  # of "lipschitz" and "share"

    def read(self, name: str) -> str:
        if name not in COLUMNS:
            return super().read(name)
        self.reads.add(name)
        return name

    def cell(self, row: Row, name: str) -> Any:
        return self.cells[row.step_norm.name][name] if name in COLUMNS else super().cell(row, name)

    def constant(self, name: str) -> Any:
        if name not in ("lipschitz", "share") or (name == "share" and self.within.cauchy is None):
            return super().constant(name)
        self.needs.add(name)
        return getattr(self, name)

    @property
    def has_geometry(self) -> bool:
        """Whether a trial needs its step as a vector."""
        return bool(self.reads & OF_THE_STEP or "lipschitz" in self.needs or self.within.cauchy is None)

    @property
    def is_algebraic(self) -> bool:
        return not self.followed  # a rule that a claim follows brings many numbers, and few products

    def _norm(self, gnorm: Any) -> Any:
        return self.norms.setdefault(gnorm.name, self.world.fresh())

    def _own_step(self, model: _Model, row: Row) -> tuple[Vector, Any]:
        if not runs(self.method.step, "solve", Cauchy):
            self.world.refuse("of the library's steps a proof can read only Cauchy: give the hypotheses a `cauchy`")

        def solve() -> tuple[Any, Any]:
            step, predicted = self.method.step.solve(model, row.radius)
            return step.multiples["g"], predicted

        [(_, (multiple, predicted))] = call(self.world, solve, row.assumed)
        return Vector(model.space, {"g": multiple}), predicted

    def _of_the_step(self, row: Row, space: Space, cells: dict[str, Any]) -> Iterator[Any]:
        within, g, is_own = self.within, cells["g"], self.within.cauchy is None
        model = _Model(space, "g" if is_own else "d", within)
        low = within.interval.low if within.interval else -1
        bend, greatest = space.inner("B", model.bent), space.sizes["B"] * space.sizes[model.bent]
        known = [bend == greatest if within.scalar else bend >= 0] if low >= 0 else []
        known += [space.lengths["α"] * row.radius < 1] if within.horizon and within.sigma < 1 else []
        yield from known
        cells["horizon"] = space.vector("α") * (within.horizon > 0)
        if is_own:
            step, predicted = self._own_step(model, row._replace(assumed=self.world.all(row.assumed, *known)))
            yield row.step_norm == step.norm()
        else:
            step = space.vector("d")
            yield (nearness := 1 - cells["horizon"] @ step) > 0
            with self.world.assuming(nearness > 0):
                predicted = model.reduction(step / nearness)
        cells["step"], cells["model_step"] = step, model.dot(step)
        yield row.predicted == predicted
        if "lipschitz" in self.needs:  # Taylor's theorem
            yield abs(row.f_trial - row.f - g @ step) <= self.lipschitz * row.step_norm**2 / 2

    def _of_the_move(self, row: Row, space: Space, cells: dict[str, Any]) -> Iterator[Any]:
        g, s, y, search = cells["g"], space.vector("s"), space.vector("y"), self.method.recovery
        cells |= {"x": space.vector("x"), "x_next": space.vector("x") + s, "g_next": g + y}
        if "lipschitz" in self.needs:
            yield y.norm() <= self.lipschitz * s.norm()
        if self.has_wolfe:
            wolfe = (
                g @ s < 0,
                row.f_next <= row.reference + search.theta * (g @ s),
                (g + y) @ s >= search.sigma * (g @ s),
            )
            yield self.world.any(row.outcome != "recovered", self.world.all(*wolfe))

    def advance(self, states: Cases, f: Any, gnorm: Any, given: Any, retries: bool = True) -> tuple[Row, Cases]:
        world, (row, states) = self.world, super().advance(states, f, gnorm, given, retries)
        M, free = self._norm(gnorm), {name: world.fresh() for name in "αxsy"}
        bent = gnorm if self.within.cauchy is None else row.step_norm
        space = Space(world, {"g": gnorm, "d": row.step_norm, **free}, bounds={"B": M * bent})
        cells = self.cells[row.step_norm.name] = {"g": space.vector("g"), "model_norm": M}
        row = row._replace(assumed=world.all(row.assumed, M > 0, *(length >= 0 for length in free.values())))
        known = [row.assumed]
        if self.has_geometry:
            known += self._of_the_step(row, space, cells)
        if self.reads & OF_THE_MOVE:
            known += self._of_the_move(row, space, cells)
        if "share" in self.needs:
            with world.assuming(M > 0):
                known.append(row.predicted >= self.share * (gnorm * lesser(row.radius, gnorm / M)))
        if self.reads_reach:
            known.append(row.reach_next * greater(self._norm(row.gnorm_next), 1) >= row.gnorm_next)
        return row._replace(assumed=world.all(*known)), states


def covering(within: Hypotheses, method: Method) -> Hypotheses:
    """Where the model stays the method's own, hypotheses that allow it. It is conic unless it says that it is not."""
    if within.eigenvalues is not None or "quadratic" in getattr(method.model, "offers", ()):
        return within
    is_shortened = type(method.model) is Conic
    return replace(within, eigenvalues="[-1, 1]", horizon=1.0, sigma=within.sigma if is_shortened else math.inf)


def hypotheses(within: Hypotheses) -> str:
    """What a proof within them covers."""
    is_definite = bool(within.interval and within.interval.low >= 0)
    matrix = (
        "positive multiple of I" if within.scalar and is_definite else "positive definite B" if is_definite else "B ≠ 0"
    )
    horizon = ["any α with ‖α‖Δ < 1" if within.sigma < 1 else "any α"] if within.horizon else []
    step = "the Cauchy step" if within.cauchy is None else "any step with a share τ > 0 of the Cauchy decrease"
    return ", ".join(["in any dimension, any f with a Lipschitz gradient", f"any {matrix}", *horizon, f"and {step}"])


class ModelledInquiry(Inquiry):
    """It looks for no counterexample, since values of symbols would not give a function. That is left to `hunt`."""

    def __init__(self, claim: Claim, build: Build, domains: Domains, world: World, within: Hypotheses) -> None:
        super().__init__(claim, build, domains, SHORT, world)
        self.within, self.hypotheses = within, dict[str, None]()

    def _examine(self, whole: Branch) -> None:
        branches, refusals = whole.split()
        self.refusals += refusals
        for branch in branches:
            self.admitted = True
            within = covering(self.within, method := branch.method())
            machine = Modelled(self.world, method, branch.domain, within)
            self.hypotheses[hypotheses(within)] = None
            statement = Statement(self.claim, machine, self.inspecting)
            if not (statement.lag or machine.followed or machine.reads & DECIDED_BY_THE_REFERENCE):
                # One proof then serves for all the states of the reference.
                machine.closed["reference"] = "the claim does not follow from the hypotheses"
            induct(statement, STATED)
            self.assumed |= dict.fromkeys(scope.assumptions(machine))
            self.assumed |= {"Taylor's theorem": None} if "lipschitz" in machine.needs else {}
            if machine.has_wolfe and machine.reads & OF_THE_MOVE:
                self.assumed["that a search meets both Wolfe conditions"] = None
            self.with_radius |= machine.with_radius

    def _last_doubt(self) -> str:
        """The second opinion is a short attack within the same hypotheses."""
        if self.admitted:
            found = short_hunt(self.claim, self.build, self.domains, self.within)
            example = found.finding.counterexample
            if example and violations(self.claim, example.run)[0]:  # beyond rounding
                return f"the real loop disagrees with the symbols, on {found.case}"
            self.exercised = found.finding.instances > 0
        return super()._last_doubt()

    def covered(self) -> str:
        return "; ".join([super().covered(), *self.hypotheses])

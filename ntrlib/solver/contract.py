"""Holds the user's parts to what docs/parts.md asks of them, so that a wrong answer is an error that names its part.

The library's own parts go unwatched: when overflow leaves one of them without an answer, the loop ends.
"""

import math
import warnings
from collections.abc import Callable, Generator
from dataclasses import replace
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from scipy.optimize import OptimizeWarning

from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Objective, Point
from ntrlib.parts import Conic, LocalModel, Trial
from ntrlib.parts.protocols import TRAITS, Rule
from ntrlib.parts.recovery import recoveries
from ntrlib.solver.loop import Parts

SLIGHT = 1e-8  # a share of ‖g‖ ‖d‖ that rounding does not reach
SMALLEST = 1e-150  # below this a square underflows, and a sound formula may give NaN


def watched(method: Parts) -> Parts:
    """The method for one solve, with the answers of the user's parts checked."""
    watch = _Watch(method)
    if not watch.own:
        return method
    return replace(method, reference=watch, model=watch, step=watch, radius=watch, recovery=watch)


def _is_real(value: Any) -> bool:
    return isinstance(value[()] if isinstance(value, np.ndarray) else value, Real)


def _is_vector(value: Any, like: Array) -> bool:
    array = np.asarray(value if isinstance(value, np.ndarray | list | tuple) else None)
    return array.shape == like.shape and array.dtype.kind in "fiu"


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim:
        return f"an array of shape {value.shape} and type {value.dtype}"
    return f"{float(value) if isinstance(value, np.floating) else value!r:.60}"


class _Watch:
    """Stands in for all five parts."""

    def __init__(self, method: Parts) -> None:
        self.method, self.warned = method, False
        self.parts = {role: getattr(method, role) for role in ("reference", "model", "step", "radius", "recovery")}
        if type(method.model) is Conic:
            self.parts["model"] = method.model.base
        self.own = {role for role, part in self.parts.items() if not type(part).__module__.startswith("ntrlib.")}
        self.needs = {trait for part in self.parts.values() for trait in getattr(part, "needs", ())}

    def refuse(self, role: str, fault: str) -> NoReturn:
        raise ValueError(f"the {role} {type(self.parts[role]).__name__} {fault}") from None

    def local(self, model: Any) -> Any:
        """The local model that `self.parts["model"]` started."""
        return model.base if type(self.method.model) is Conic else model

    def start(self, point: Point, objective: Objective) -> LocalModel:
        model = self.method.model.start(point, objective)
        if "model" in self.own:
            self.examine(model, ("dot",))
            if "quadratic" in self.needs and hasattr(model, "horizon") and np.any(model.horizon(1.0)):
                self.refuse("model", f"has a horizon, but another part needs {TRAITS['quadratic']}")
        return model

    def examine(self, model: Any, methods: tuple[str, ...] = ("dot", "newton", "horizon")) -> None:
        """Ask the user's model itself: its faults show in the answers of the parts that use it."""
        if "model" not in self.own:
            return
        local = self.local(model)
        if not all(hasattr(local, name) for name in ("update", "solve", *methods)):
            self.refuse("model", f"must return from start an instance of a LocalModel subclass, not {_shown(local)}")
        if not isinstance(getattr(local, "point", None), Point):
            self.refuse("model", "must keep the Point that start is given as self.point")
        g = local.point.g
        arguments = {"dot": [g / (norm(g) or 1.0)], "newton": [], "horizon": [1.0]}
        for name in methods:
            answer = getattr(local, name)(*arguments[name])
            if answer is None and name != "dot":
                continue
            if not _is_vector(answer, g):
                self.refuse("model", f"must return from {name} a real array of shape {g.shape}, not {_shown(answer)}")
            if not np.isfinite(answer).all():
                self.refuse("model", f"returned NaN or inf from {name}; does its update divide by zero?")

    def follow(self, role: str, verb: str, rule: Any, check: Callable[[Any, Any], None]) -> Generator[Any, Trial, None]:
        if not hasattr(rule, "send"):
            self.refuse(role, f"must make {verb} a generator, with `trial = yield ...`; it returned {_shown(rule)}")
        trial = None
        while True:
            try:
                answer = rule.send(trial)
            except StopIteration:
                self.refuse(role, "stopped yielding: it must loop for ever")
            check(answer, trial)
            trial = yield answer

    def track(self, start: Point) -> Rule:
        def check(value: Any, trial: Trial | None) -> None:
            if "reference" in self.own and not (_is_real(value) and value > -math.inf):
                self.refuse("reference", f"must yield a real number, not {_shown(value)}")

        return self.follow("reference", "track", self.method.reference.track(start), check)

    def radii(self, model: LocalModel) -> Rule:
        def check(radius: Any, trial: Trial | None) -> None:
            if trial and trial.moved and not np.array_equal(self.local(model).point.x, trial.point.x):
                self.refuse("model", "stayed behind: its update must set self.point = trial.point")
            if not (_is_real(radius) and radius >= 0 and (trial or radius > 0)) and model.point.gnorm > SMALLEST:
                self.examine(model)
                if "radius" in self.own:
                    self.refuse("radius", f"must yield a positive number, not {_shown(radius)}")

        return self.follow("radius", "radii", self.method.radius.radii(model), check)

    def recoveries(self, model: LocalModel, objective: Objective) -> Generator[Point | None, Trial, None]:
        def check(point: Any, trial: Trial | None) -> None:
            if point is None or trial is None or trial.accepted:
                return
            if not (isinstance(point, Point) and _is_vector(point.x, trial.step) and math.isfinite(point.f)):
                self.refuse("recovery", f"must give objective.point(x) or None, not {_shown(point)}")

        return self.follow("recovery", "recoveries", recoveries(self.method.recovery, model, objective), check)

    def solve(self, model: LocalModel, radius: float) -> tuple[Array, float]:
        try:
            answer = self.method.step.solve(model, radius)
        except (AttributeError, IndexError, TypeError, ValueError):
            self.examine(model)
            raise
        if not self.own & {"model", "step"}:
            return answer
        g, gnorm = model.point.g, model.point.gnorm
        if not (isinstance(answer, tuple | list) and len(answer) == 2):
            self.refuse("step", f"must return the pair (step, predicted reduction), not {_shown(answer)}")
        if not (_is_vector(answer[0], g) and _is_real(answer[1])):
            self.examine(model)
            found = " and ".join(map(_shown, answer))
            self.refuse("step", f"must return a real array of shape {g.shape} and a number, not {found}")
        step, predicted = np.asarray(answer[0], float), answer[1]
        scale = gnorm * norm(step)
        if min(gnorm, radius) < SMALLEST:
            return step, predicted
        if not math.isfinite(scale) or math.isnan(predicted):
            self.examine(model)
            if "step" in self.own:
                self.refuse("step", f"returned NaN or inf, at the radius {radius:.3g}")
        elif predicted < 0 and "step" in self.own:
            self.check_signs(model, radius, step, predicted)
        elif "model" in self.own and "definite" in self.needs and -(g @ step) > (1 - SLIGHT) * scale:
            self.check_definite(model)
        return step, predicted

    def check_signs(self, model: LocalModel, radius: float, step: Array, predicted: float) -> None:
        """A step that overshoots predicts a rise too, but a smaller radius mends that."""
        alpha, slight = model.horizon(radius), SLIGHT * model.point.gnorm * norm(step)
        if model.reduction(step if alpha is None else step / (1 - alpha @ step)) > slight:
            self.refuse("step", f"predicts a reduction of {predicted:.3g}; return m(0) - m(step), which is positive")
        if model.point.g @ step > slight:
            self.refuse("step", f"goes uphill, and predicts a reduction of {predicted:.3g}; is a minus missing?")

    def check_definite(self, model: LocalModel) -> None:
        """The step is along -g. That is right in a small region, but not for want of a Newton step."""
        newton = model.newton()
        if newton is not None and not (_is_vector(newton, model.point.g) and np.isfinite(newton).all()):
            self.examine(model)
        if not self.warned and (newton is None or not model.point.g @ newton < 0):
            self.warned = True
            model_name, step_name = (type(self.parts[role]).__name__ for role in ("model", "step"))
            warnings.warn(
                f"the model {model_name} has no Newton step that goes downhill, so {step_name} fell back to "
                "steepest descent; keep B positive definite, or use Steihaug() or MoreSorensen()",
                OptimizeWarning,
                2,
            )

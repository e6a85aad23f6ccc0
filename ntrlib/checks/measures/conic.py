"""What the two conic papers both state about their models."""

from collections.abc import Iterator

import numpy as np

from ntrlib.checks.claims.claim import Inequality
from ntrlib.checks.claims.runs import Run
from ntrlib.checks.measures.statements import equal
from ntrlib.checks.measures.trace import lengths, predicted, rowdot
from ntrlib.core.arrays import Array, norm
from ntrlib.core.objective import Objective, Point
from ntrlib.parts import LocalModel, Trial
from ntrlib.solver.trace import Record

INTERPOLATION_ALLOWANCE = 1e-6  # β comes from differences of f, which lose digits


def _objective(run: Run) -> Objective:
    return Objective(run.problem.n, run.problem.fun, (), run.problem.jac, None, None)


def updates(run: Run) -> Iterator[tuple[Record, LocalModel]]:
    """Each trial, with the method's model rebuilt from the trace as it stood just after that trial."""
    t = run.trace
    points = [Point(*fields) for fields in zip(t.x_next, t.f_next, t.g_next, t.gnorm_next)]
    point = Point(t.x[0], t[0].f, t.g[0], t[0].gnorm)
    model = run.method.model.start(point, _objective(run))
    for r, new, step in zip(t, points, t.step):
        if r.outcome != "rejected":
            model.update(
                Trial(point, r.reference, r.radius, step, r.step_norm, r.predicted, r.f_trial, r.ratio, True, new)
            )
            point = new
        yield r, model


def unscaled_horizon(model: LocalModel) -> Array:
    alpha = model.horizon(0.0)
    return 0 * model.point.g if alpha is None else alpha


def looking_back(run: Run) -> tuple[Array, Array]:
    """After each trial, the new model's value (less the new f) and gradient at the last iterate."""
    t = run.trace
    s = t.x_next - t.x
    value, gradient = np.zeros(len(t)), np.zeros_like(s)
    for k, (_, model) in enumerate(updates(run)):
        alpha = unscaled_horizon(model)
        denominator = 1 + alpha @ s[k]
        w = -s[k] / denominator
        inner = model.point.g + model.dot(w)
        value[k], gradient[k] = -model.reduction(w), (inner + alpha * (w @ inner)) / denominator
    return value, gradient


def determined(run: Run) -> Array:
    """Where a conic through both iterates is well determined: 1e-2 < β < 1e2, and the change in f has six digits."""
    t = run.trace
    s, drop = t.x_next - t.x, t.f - t.f_next
    slope = rowdot(t.g, s)
    beta = (drop + np.sqrt(drop**2 - slope * rowdot(t.g_next, s))) / -slope
    return (slope < 0) & (beta > 1e-2) & (beta < 1e2) & (abs(drop) > 1e-6 * abs(t.f))


def interpolation(run: Run, whole_gradient: bool = True) -> Iterator[Inequality]:
    t, (value, gradient), premise = run.trace, looking_back(run), determined(run)
    s, drop = t.x_next - t.x, t.f - t.f_next
    scale = abs(drop) + abs(rowdot(t.g, s)) + abs(rowdot(t.g_next, s))
    yield from equal(value, drop, scale, premise)
    yield from equal(rowdot(gradient, s), rowdot(t.g, s), scale, premise)
    if whole_gradient:
        yield Inequality(lengths(gradient - t.g), 0.0, premise, t.gnorm + t.gnorm_next)


def reach(run: Run) -> Array:
    """‖α‖Δ at each trial."""
    return np.linalg.norm(run.trace.horizon, axis=1) * run.trace.radius


def error_constant(run: Run) -> Array:
    """M in |actual - predicted| ≤ M ‖d‖², derived: H/2 + ‖g‖‖α‖ / (1 - ‖α‖‖d‖) + ‖B‖ / (2 (1 - ‖α‖‖d‖)²).

    H is the largest ‖g(x + cd) - g(x)‖ / (c ‖d‖) at c = 1/2 and 1, in place of a bound on the Hessian.
    M is infinite unless the trial is `short`.
    """
    t, objective = run.trace, _objective(run)

    def curvature(x: Array, g: Array, d: Array) -> float:
        point = objective.point(x + d)
        return norm(point.g - g) / norm(d) if point else np.inf

    trials = zip(t.x, t.g, t.step, short(run))
    H = [max(curvature(x, g, d / 2), curvature(x, g, d)) if near else np.inf for x, g, d, near in trials]
    alpha = np.linalg.norm(t.horizon, axis=1)
    room = 1 - alpha * t.step_norm
    return np.divide(H, 2) + t.gnorm * alpha / room + t.model_norm / (2 * room**2)


def short(run: Run) -> Array:
    """The trials that are short enough for a local bound, and long enough for f to register."""
    t = run.trace
    return (t.step_norm <= 0.1) & (t.predicted > 1e-10 * abs(t.f)) & np.isfinite(t.f_trial)


def model_error(run: Run) -> Iterator[Inequality]:
    t, M = run.trace, error_constant(run)
    yield Inequality(abs(t.f - t.f_trial - predicted(run)), M * t.step_norm**2, premise=short(run))

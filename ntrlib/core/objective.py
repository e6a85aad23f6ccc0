"""The user's function behind one guard: counted, remembered, copied and checked."""

import math
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from scipy.optimize import HessianUpdateStrategy

from ntrlib.core.arrays import ROUNDING, Array, norm
from ntrlib.core.differences import Differences
from ntrlib.core.noise import NoiseMeter
from ntrlib.core.status import Halt, Status

MEMORY = 2**18  # entries of x remembered in all, so that memory does not grow with the iterations
IMAGINARY = 1e4  # roundings of the largest real part so far: the terms of a sum may be far larger than the sum
Scheme = Literal["2-point", "3-point", "cs"]  # SciPy's names for a derivative that is to be estimated
SCHEMES = get_args(Scheme)


class Point(NamedTuple):
    """An iterate `x` with its value `f`, its gradient `g` and that gradient's norm `gnorm`."""

    x: Array
    f: float
    g: Array
    gnorm: float


@dataclass(slots=True)
class _Visit:
    x: Array
    f: float
    g: Array | None = None


class Objective:
    """Evaluates f and its derivatives, never twice at a point that it still remembers."""

    def __init__(self, n: int, fun: Callable, args: tuple, jac: Any, hess: Any, hessp: Any) -> None:
        central = isinstance(jac, str) and jac != "2-point"
        if jac is False or (isinstance(jac, str) and jac in SCHEMES):
            jac = None
        if isinstance(hess, HessianUpdateStrategy) or (isinstance(hess, str) and hess in SCHEMES):
            hess = None  # the method's own model does the estimating
        if not (jac is None or jac is True or callable(jac)):
            raise ValueError(f"jac must be a function, True or None, not {jac!r}")
        for name, given in (("hess", hess), ("hessp", hessp)):
            if not (given is None or callable(given)):
                raise ValueError(f"{name} must be a function or None, not {given!r}")
        self.n, self.fun, self.args, self.jac, self.hess, self.hessp = n, fun, args, jac, hess, hessp
        self.forward = jac is None and not central  # whether forward differences may serve
        self.sample = slice(None, None, n // 4096 + 1)  # to read all of a long x would cost as much as an iteration
        self.nfev = self.njev = self.nhev = 0
        self.maxfev = math.inf
        self.stop: StopIteration | None = None  # the user's, which a generator would turn into a RuntimeError
        self.differences, self.noise_meter = Differences(self.value), NoiseMeter(self.value)
        self._visits: OrderedDict[bytes, _Visit] = OrderedDict()
        self._last = np.empty(0)  # where the user's code was last called
        self._largest: dict[str, float] = {}  # the real parts seen so far, in answers of complex type
        self._float_errors: Any = np.geterr()

    def call(self, function: Callable, *arguments: Any) -> Any:
        """Run the user's code under the user's floating-point settings, not the solver's."""
        try:
            with np.errstate(**self._float_errors):
                return function(*arguments)
        except StopIteration as error:
            self.stop = error
            raise

    def value(self, x: Array) -> float:
        """f(x), with every non-finite value reported as +inf."""
        f = self._visit(x).f
        return f if math.isfinite(f) else math.inf

    def point(self, x: Array) -> Point | None:
        """x with its value and gradient, or None if either is not finite."""
        visit = self._visit(x)
        if not math.isfinite(visit.f):
            return None
        if visit.g is None:
            visit.g = self._gradient(visit)
        gnorm = norm(visit.g)
        return Point(x, visit.f, visit.g, gnorm) if math.isfinite(gnorm) else None

    def unusable(self, x: Array) -> Point:
        """What is known at a point that `point` has refused."""
        visit = self._visit(x)
        return Point(x, visit.f, np.full(self.n, math.nan) if visit.g is None else visit.g, math.nan)

    def hessian(self, x: Array) -> Any:
        """The Hessian as the user gives it: an array, a sparse matrix or an operator."""
        self.nhev += 1
        return self.call(self.hess, x.copy(), *self.args)

    def hessian_product(self, x: Array, v: Array) -> Array:
        self.nhev += 1
        return self._vector("Hessian product", self.call(self.hessp, x.copy(), v.copy(), *self.args))

    def noise(self, f: float) -> float:
        """A change in f that rounding, or the noise that has been measured, can make."""
        return max(ROUNDING * abs(f), 4 * self.noise_meter.level)

    def audit(self, point: Point, tolerance: float) -> tuple[Point, float]:
        """The point with the best gradient that can be had there, and the error in that gradient."""
        if self.jac is not None:
            return point, 0.0
        x, f, g, _ = point
        self.noise_meter.measure(x, f, self.differences.scale(x))
        g, error = self.differences.audit(x, f, g, tolerance, self.noise_meter.level)
        return self.revised(point, g), error

    def revised(self, point: Point, g: Array) -> Point:
        """The point with a gradient from better differences. The gradients remembered so far are dropped."""
        for visit in self._visits.values():
            visit.g = None
        return Point(point.x, point.f, g, norm(g))

    def forgo_jac(self) -> None:
        """Go on with differences."""
        if self.jac is True:
            self.fun = lambda *arguments, both=self.fun: both(*arguments)[0]
        self.jac = None

    def end_at(self, x: Array) -> None:
        """Make x the last point that f was called at, for a function that sets a model's parameters as it goes."""
        if not np.array_equal(self._last, x) and self.nfev < self.maxfev:
            self._evaluate(x)

    def _visit(self, x: Array) -> _Visit:
        key = x[self.sample].tobytes()
        visit = self._visits.get(key)
        if visit is None or not (visit.x is x or np.array_equal(visit.x, x)):
            visit = self._visits[key] = self._evaluate(x)
            if len(self._visits) > MEMORY // (self.n + 32) + 1:
                self._visits.popitem(last=False)
        return visit

    def _evaluate(self, x: Array) -> _Visit:
        if self.nfev >= self.maxfev:
            raise Halt(Status.MAXFEV)
        self.nfev, self._last = self.nfev + 1, x
        f, g = self.call(self.fun, x.copy(), *self.args), None
        if self.jac is True:
            if not (isinstance(f, tuple | list) and len(f) >= 2):
                raise ValueError("with jac=True the function must return the pair (value, gradient)")
            self.njev += 1
            f, g = f[0], self._vector("gradient", f[1])
        if isinstance(f, tuple) and len(f) == 2:
            raise ValueError("the function returns a pair; if that is (value, gradient), pass jac=True")
        if not isinstance(f, float):
            value = self._real("value", f)
            if value.size != 1 or f is None or value.dtype.kind in "cSU":
                raise ValueError(f"the function must return one real number, not {f!r:.60}")
            f = value.item()
        return _Visit(x, float(f), g)

    def _gradient(self, visit: _Visit) -> Array:
        self.njev += 1
        if self.jac is None:
            return self.differences.gradient(visit.x, visit.f)
        self._last = visit.x
        return self._vector("gradient", self.call(self.jac, visit.x.copy(), *self.args))

    def _real(self, name: str, value: Any) -> Array:
        """As an array, less an imaginary part that is only rounding, such as that of v*Hv for a Hermitian H."""
        if (array := np.asarray(value)).dtype.kind != "c":
            return array
        self._largest[name] = largest = abs(array.real).max(initial=self._largest.get(name, 0.0))
        return array if (abs(array.imag) > IMAGINARY * np.finfo(array.dtype).eps * largest).any() else array.real

    def _vector(self, name: str, value: Any) -> Array:
        if value is None or np.iscomplexobj(real := self._real(name, value)):
            raise ValueError(f"the {name} must be a real vector, not {value!r:.60}")
        vector = np.array(real, dtype=float).ravel()  # a copy: the user may refill one buffer
        if vector.size != self.n:
            raise ValueError(f"the {name} has {vector.size} entries but x has {self.n}")
        return vector

"""CUTEst problems, from two translations: S2MPJ as `optiprofiler` ships it, and `sif2jax`."""

import csv
import re
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache, lru_cache
from importlib import import_module, metadata, util
from pathlib import Path
from types import ModuleType
from typing import Any, Literal, NamedTuple

import numpy as np

from ntrlib.core.arrays import Array
from ntrlib.core.validate import known, whole
from ntrlib.problems.problem import Problem

Collection = Literal["s2mpj", "sif2jax"]
PACKAGES: dict[Collection, str] = {"s2mpj": "optiprofiler", "sif2jax": "sif2jax"}
_STDOUT = threading.Lock()  # optiprofiler swaps sys.stdout around each evaluation, which threads would interleave


def cutest(name: str, n: int | None = None, source: Collection = "s2mpj") -> Problem:
    """The unconstrained CUTEst problem with this `name`, in `n` variables or at the source's usual size.

    The `source` "s2mpj" is plain Python and suits small problems. "sif2jax" is compiled by JAX and suits large ones.
    Both come with the extra `cutest`. The `Problem` has `jac`, `hess` and `hessp`, and can be sent to a worker process.
    """
    known("source", source, PACKAGES)
    if n is not None:
        whole(f"n for {name}", n, 1)
    if util.find_spec(PACKAGES[source]) is None:
        raise ModuleNotFoundError(
            f"CUTEst problems need the package {PACKAGES[source]}, which is in ntrlib's extra `cutest`: "
            "run pip install '.[cutest]' in ntrlib's folder",
            name=PACKAGES[source],
        )
    x0 = _load(source, name, n).x0
    if n not in (None, x0.size):
        raise ValueError(f"{source} has no {name} with n = {n}; asked for that, it gives {x0.size} variables")
    f = Cutest(source, name, x0.size, metadata.version(PACKAGES[source]), n is None)
    return Problem(name, f.fun, x0.copy(), f.jac, f.hess, hessp=f.hessp)


@dataclass(frozen=True)
class Cutest:
    """Holds names alone, so that each process loads the problem for itself."""

    source: str
    name: str
    n: int
    version: str  # of the source's package: a store tells two translations apart by it
    usual: bool

    def load(self) -> "_Loaded":
        return _load(self.source, self.name, None if self.usual else self.n)

    def fun(self, x: Array) -> float:
        return float(self.load().fun(x))

    def jac(self, x: Array) -> Array:
        return self.load().jac(x)

    def hess(self, x: Array) -> Array:
        return self.load().hess(x)

    def hessp(self, x: Array, v: Array) -> Array:
        return self.load().hessp(x, v)


class _Loaded(NamedTuple):
    x0: Array
    fun: Callable
    jac: Callable
    hess: Callable
    hessp: Callable


@cache
def _load(source: str, name: str, n: int | None) -> _Loaded:
    return (_s2mpj if source == "s2mpj" else _sif2jax)(name, n)


def _known(name: str, names: Any, source: str) -> None:
    if name not in names:
        nearest = [each for each in names if each.upper().startswith(str(name).upper()[:4])]
        hint = f"; did you mean {' or '.join(nearest[:6])}?" if nearest else ""
        raise ValueError(f"{source} has no unconstrained problem {name!r}{hint}")


def _s2mpj(name: str, n: int | None) -> _Loaded:
    library = import_module("optiprofiler.problem_libs.s2mpj")
    with (Path(library.__path__[0]) / "probinfo_python.csv").open(encoding="utf-8") as file:
        rows = {row["problem_name"]: row for row in csv.DictReader(file) if row["ptype"] == "u"}
    _known(name, rows, "s2mpj")
    usual, sizes, parameters = int(rows[name]["dim"]), rows[name]["dims"].split(), rows[name]["argins"].split()
    if n in (None, usual):
        problem = library.s2mpj_load(name)
    elif sizes and sizes == parameters:  # the problem's parameter is n itself
        problem = library.s2mpj_load(name, n)
    elif str(n) in sizes:
        problem = library.s2mpj_load(f"{name}_{n}")
    else:
        choices = ", ".join(map(str, sorted({usual, *map(int, sizes)})))
        raise ValueError(f"s2mpj has {name} with n = {choices}, not {n}")

    def guarded(function: Callable) -> Callable:
        def call(x: Array) -> Any:
            with _STDOUT:
                return function(np.asarray(x, dtype=float))

        return call

    hess = guarded(problem.hess)
    hess_at = lru_cache(1)(lambda x: hess(np.frombuffer(x).copy()))  # a product costs S2MPJ as much as the matrix
    return _Loaded(
        np.array(problem.x0), guarded(problem.fun), guarded(problem.grad), hess,
        lambda x, v: hess_at(np.asarray(x, dtype=float).tobytes()) @ v,
    )  # fmt: skip


def _sif2jax_class(name: str) -> Any:
    """Imports the one module that holds the problem: `import sif2jax` builds them all, which takes over a minute."""
    folder, package = Path(util.find_spec("sif2jax").origin).parent, "_ntrlib_sif2jax"  # type: ignore[union-attr,arg-type]
    for part in "", "cutest", "_unconstrained_minimisation":
        folder, package = folder / part, f"{package}.{part}".rstrip(".")
        sys.modules.setdefault(package, ModuleType(package)).__path__ = [str(folder)]
    listing = re.sub("#.*", "", (folder / "__init__.py").read_text("utf-8"))
    imports = re.findall(r"from \.(\w+) import (\([^)]*\)|.*)", listing)
    modules = {each: module for module, names in imports for each in re.findall(r"as (\w+)", names)}
    _known(name, modules, "sif2jax")
    return getattr(import_module(f"{package}.{modules[name]}"), name)


def _sif2jax(name: str, n: int | None) -> _Loaded:
    jax = import_module("jax")
    with jax.enable_x64(True):  # for our calls alone: the setting is the user's
        kind = _sif2jax_class(name)
        problem = kind()
        if n not in (None, problem.y0.size):
            # JAX clamps an index that is out of range, so sizes that disagree would give a wrong f in silence.
            sizes = [f.name for f in fields(problem) if type(getattr(problem, f.name)) is int and f.name != "y0_iD"]
            if sizes != ["n"] or problem.n != problem.y0.size:
                raise ValueError(f"sif2jax has {name} with n = {problem.y0.size}, not {n}; try source='s2mpj'")
            problem = kind(n=n)
        x0, args = np.array(problem.y0, dtype=float), problem.args

    def fun(x: Array) -> Any:
        return problem.objective(x, args)

    def hessp(x: Array, v: Array) -> Any:
        return jax.jvp(jax.grad(fun), (x,), (v,))[1]

    def compiled(function: Callable) -> Callable:
        function = jax.jit(function)

        def call(*vectors: Array) -> Array:
            with jax.enable_x64(True):
                return np.array(function(*(np.asarray(v, dtype=float) for v in vectors)))

        return call

    value, gradient, product = map(compiled, (fun, jax.grad(fun), hessp))
    value(x0), gradient(x0), product(x0, x0)  # compiled now, so that no run is charged for it

    def hess(x: Array) -> Array:
        H = np.array([product(x, e) for e in np.eye(x0.size)])
        return (H + H.T) / 2

    return _Loaded(x0, value, gradient, hess, product)

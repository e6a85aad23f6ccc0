"""Where the modules and names of earlier releases are now. Programs, notebooks and pickles still ask for them."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A released module, and the modules that hold its names now. One that still exists calls `forward` itself.
MOVED = {
    "checks": ".claims .runs",
    "comparison": ".contest",
    "comparison.results": "comparison.agreement",
    "differences": "core.differences core.arrays",
    "driver": "solver.driver solver.stopping",
    "loop": "solver.loop",
    "method": "solver.method core.validate",
    "methods.auto": "methods.quasi_newton",
    "objective": "core.objective core.arrays",
    "options": "solver.options",
    "parts.adaptive": "parts.radius.adaptive",
    "parts.conic": "parts.model.conic",
    "parts.dense": "parts.model.dense",
    "parts.exact": "parts.step.factorised",
    "parts.hessian": "parts.model.hessian",
    "parts.limited": "parts.model.limited",
    "parts.radius": ".stepwise",
    "parts.secant": "parts.model.secant",
    "parts.step": ".paths",
    "reproductions.cells": "reproductions.kit.cells comparison.agreement",
    "reproductions.common": "..kit.quantities ..kit.inequalities ..kit.rates ..kit.retired",
    "reproductions.conic": "reproductions.kit.conic",
    "reproductions.controls": "..kit.controls ..kit.retired",
    "reproductions.paper": "..kit.paper ..kit.retired",
    "reproductions.record": "reproductions.kit.record",
    "reproductions.ye2018": ".tables .empirical .lemmas",
    "reproductions.mo2006": ".tables .lemmas .empirical",
    "reproductions.cui2014": ".tables .empirical .lemmas",
    "reproductions.amini2014": ".lemmas .empirical",
    "reproductions.simple_conic": ".lemmas .empirical",
    "status": "core.status",
    "table": "core.table",
    "trace": "solver.trace",
}


def _names(module: str) -> dict[str, Any]:
    homes = MOVED.get(module.partition(".")[2], "").split()
    found = (vars(import_module(home if home[0] == "." else f"ntrlib.{home}", module)) for home in reversed(homes))
    return {name: value for names in found for name, value in names.items()}


def forward(module: str) -> None:
    """Make the module answer for the names, and the submodules, that have left it."""
    here = module.partition(".")[2]

    def find(name: str) -> Any:
        if f"{here}.{name}".lstrip(".") in MOVED:
            return import_module(f"{module}.{name}")
        if not name.startswith("__") and name in (names := _names(module)):
            return names[name]
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    vars(sys.modules[module])["__getattr__"] = find


class _Gone(MetaPathFinder, Loader):
    """Asked last, so only for a module that has no file any more."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        return ModuleSpec(name, self) if package == "ntrlib" and module in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        forward(module.__name__)
        vars(module)["__all__"] = [name for name in _names(module.__name__) if not name.startswith("_")]


sys.meta_path.append(_Gone())

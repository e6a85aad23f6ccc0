"""What only earlier releases need. Nothing live imports this room: `ntrlib` installs its forwarding, and no more."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from ntrlib._retired.moved import MOVED


def _homes(module: str) -> list[str]:
    return [home if home[0] == "." else f"ntrlib.{home}" for home in MOVED.get(module.partition(".")[2], "").split()]


def _forward(module: ModuleType) -> None:
    """Make the module answer for the names, and the submodules, that have left it."""
    path, own = module.__name__, vars(module).get("__getattr__")

    def find(name: str) -> Any:
        if own and name in dir(module):  # a live name that loads on first use
            return own(name)
        if f"{path}.{name}".partition(".")[2] in MOVED:
            return import_module(f"{path}.{name}")
        for home in () if name.startswith("__") else _homes(path):
            if name in (names := vars(import_module(home, path))):
                return names[name]
        raise AttributeError(f"module {path!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find


class _Thinned(SourceFileLoader):
    """Loads a module that still has its file."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module)


class _Gone(Loader):
    """Stands in for a module that has no file any more."""

    def exec_module(self, module: ModuleType) -> None:
        _forward(module)
        homes = (import_module(home, module.__name__) for home in _homes(module.__name__))
        vars(module)["__all__"] = list({name: None for home in homes for name in vars(home) if name[0] != "_"})


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package != "ntrlib" or module not in MOVED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # a folder of stale caches is no file
            return ModuleSpec(name, _Gone(), is_package=True)
        spec.loader = _Thinned(name, spec.origin)
        return spec


def install() -> None:
    for name in (f"ntrlib.{module}".removesuffix(".") for module in MOVED):
        if name in sys.modules:
            _forward(sys.modules[name])
    sys.meta_path.insert(0, _Finder())

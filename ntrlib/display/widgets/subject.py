"""What a widget is about: a paper, a method or a builder, with a scale for each of its parameters."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import reduce
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ntrlib import problems
from ntrlib.checks import Claim
from ntrlib.checks.claims.ranges import parse
from ntrlib.core.validate import known
from ntrlib.display.widgets.scales import is_number, scale
from ntrlib.named import METHODS
from ntrlib.papers import KEYS, load
from ntrlib.papers.paper import Paper
from ntrlib.solver.method import Method


class Parameter(NamedTuple):
    label: str
    scale: Any  # see scales.py
    default: Any


class Subject(NamedTuple):
    name: str
    build: Callable[..., Method]
    parameters: dict[str, Parameter]
    explorer: Mapping[str, Any] = {}  # as in paper.toml
    claims: Sequence[Claim] = ()

    @property
    def main(self) -> list[str]:
        """The parameters that are always in view."""
        return [name for name in self.explorer.get("main", list(self.parameters)[:3]) if name in self.parameters]

    @property
    def opening(self) -> problems.Problem:
        problem = problems.get("rosenbrock")
        return replace(problem, x0=np.array(self.explorer.get("start", problem.x0), float))


Source = Subject | Paper | Method | Callable[..., Method] | str | PathLike


def _parameters(build: Callable, defaults: dict[str, Any], entries: Mapping[str, Any], ranges: Any) -> dict[str, Any]:
    found, printed = {}, parse(ranges)
    for name in dict.fromkeys([*entries, *defaults]):

        def allowed(value: float, name: str = name) -> bool:
            try:
                return bool(build(**{name: value}))
            except Exception:  # the reader's builder may refuse a value in any way
                return False

        entry = entries.get(name, {})
        if name in defaults and (spec := scale(defaults[name], entry, printed.get(name), allowed)) is not None:
            found[name] = Parameter(entry.get("label", name), spec, defaults[name])
    return found


def _typed(value: Any, annotation: Any) -> Any:
    """`grow: float = 2` is a real number."""
    return float(value) if is_number(value) and annotation in (float, "float") else value


def keywords(build: Callable[..., Method]) -> dict[str, Any]:
    """The defaults in a builder's signature."""
    named = (p for p in inspect.signature(build).parameters.values() if p.kind is not p.POSITIONAL_ONLY)
    return {p.name: _typed(p.default, p.annotation) for p in named if p.default is not p.empty}


def _numbers(part: Any, path: str) -> Iterator[tuple[str, Any]]:
    """The numeric fields of a dataclass, and of those within it."""
    for field in (field for field in fields(part) if field.init) if is_dataclass(part) else ():
        if is_number(value := getattr(part, field.name)) and math.isfinite(value):
            yield f"{path}.{field.name}", _typed(value, field.type)
        elif not isinstance(value, type):
            yield from _numbers(value, f"{path}.{field.name}")


def _changed(whole: Any, values: dict[str, Any]) -> Any:
    """A copy with new values at dotted paths. The fields of one part change together, since it may compare them."""
    own = {path: value for path, value in values.items() if "." not in path}
    for head in {path.partition(".")[0] for path in values} - set(own):
        below = {path.partition(".")[2]: value for path, value in values.items() if path.startswith(f"{head}.")}
        own[head] = _changed(getattr(whole, head), below)
    return replace(whole, **own)


def _of_method(name: str, method: Method) -> Subject:
    def build(**values: Any) -> Method:
        return _changed(method, {p: v for p, v in values.items() if v != reduce(getattr, p.split("."), method)})

    reference, *others = (
        dict(_numbers(getattr(method, role), role)) for role in ("reference", "radius", "model", "step", "recovery")
    )
    defaults = reduce(dict.__or__, others, reference | {"accept": float(method.accept)})
    return Subject(name, build, _parameters(build, defaults, {}, {"accept": "[0, 1)"}))


def subject(source: Source) -> Subject:
    if isinstance(source, Subject):
        return source
    if isinstance(source, Method):
        return _of_method("your method", source)
    if callable(source):
        try:
            inspect.signature(source).bind()
        except TypeError as error:
            raise ValueError(f"a builder needs a default for each parameter, and this one is {error}") from None
        if not isinstance(method := source(), Method):
            raise ValueError(f"a builder must return an ntrlib.Method, not {method!r:.60}")
        return Subject("your method", source, _parameters(source, keywords(source), {}, {}))
    if isinstance(source, str) and source not in KEYS and source in METHODS:
        return _of_method(source, METHODS[source])
    if not isinstance(source, Paper | PathLike) and not (isinstance(source, str) and _is_path(source)):
        known("paper", source, dict.fromkeys([*KEYS, *METHODS]))
    paper = load(source)
    about = paper.about
    if len(start := about["explorer"].get("start", (0, 0))) != 2:
        raise ValueError(f"the start in [explorer] is on Rosenbrock's function, so it needs two entries, not {start}")
    parameters = _parameters(paper.build, keywords(paper.build), about["parameters"], about["ranges"])
    name = about["method"] + " (reconstructed)" * bool(about.get("reconstruction"))
    return Subject(name, paper.build, parameters, about["explorer"], paper.per_run)


def _is_path(text: str) -> bool:
    return Path(text).name != text or Path(text).expanduser().is_dir()

"""Plant a slip in each part and parameter that a notebook uses, one at a time, and see nbval fail on it.

A slip is silent: the part prints as it should and behaves otherwise.
"""

import argparse
import copy
import json
import os
import re
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from contextvars import ContextVar
from dataclasses import dataclass, fields, is_dataclass
from functools import partial
from importlib import import_module
from io import StringIO
from multiprocessing import get_context
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import Any

from ntrlib import Method, checks
from ntrlib.checks.convergence import deciding
from ntrlib.papers import lemmas
from ntrlib.parts.protocols import Rule
from ntrlib.user_code.identity import patch_unnoticed
from tools.kernels import NOTEBOOKS, primed

VERBS = {"reference": "track", "model": "start", "step": "solve", "radius": "radii", "recovery": "recover"}
# A tolerance of 1e-6 that is 5% off gives the same step to seven digits, so it is no wrong method.
HARMLESS = {("MoreSorensen", "tolerance")}
PROVING = ContextVar("PROVING", default=False)


def _classes() -> dict[str, tuple[Any, str]]:
    """Each of the library's parts, and its role."""
    import_module("ntrlib.auto.method")
    modules = [module for name, module in sys.modules.items() if name.startswith(("ntrlib.parts", "ntrlib.auto"))]
    found = [kind for module in modules for kind in vars(module).values() if isinstance(kind, type)]
    roles = ((kind, role) for kind in found for role, verb in VERBS.items() if hasattr(kind, verb))
    return {kind.__name__: (kind, role) for kind, role in roles if is_dataclass(kind)}


@dataclass
class _Wrapped:
    """A part's method. A proof is shown the sound one: it would refuse any wrapper, and so seem to catch every slip."""

    sound: Callable
    wrapper: Callable

    def __get__(self, part: Any, kind: type) -> Callable:
        return (
            self.sound.__get__(part, kind) if part is None or PROVING.get() else partial(self.wrapper, self.sound, part)
        )


def _proving(prover: Callable) -> Callable:
    def call(*arguments: Any, **options: Any) -> Any:
        token = PROVING.set(True)
        try:
            return prover(*arguments, **options)
        finally:
            PROVING.reset(token)

    return call


_prove, _decide = _proving(checks.prove), _proving(deciding.decide)


def _around(name: str, wrapper: Callable) -> None:
    """Send each call of the part through `wrapper(sound function, part, *arguments)`."""
    kind, role = _classes()[name]
    patch_unnoticed(kind, VERBS[role], _Wrapped(getattr(kind, VERBS[role]), wrapper))
    checks.prove = _prove
    deciding.decide = lemmas.decide = _decide


def watch(log: str) -> None:
    """In a kernel: note each part that is called, and its numeric parameters."""
    used: dict[str, list[str]] = {}

    def note(sound: Callable, part: Any, *arguments: Any) -> Any:
        if (name := type(part).__name__) not in used and name in _classes():
            used[name] = [field.name for field in fields(part) if isinstance(getattr(part, field.name), int | float)]
            Path(log).write_text(json.dumps(used))
        return sound(part, *arguments)

    for name in _classes():
        _around(name, note)


def _slipped(value: Any) -> Any:
    return not value if isinstance(value, bool) else value + 1 if isinstance(value, int) else 0.95 * value or 0.05


def _scaled(rule: Rule) -> Rule:
    value = next(rule)
    while True:
        value = rule.send((yield 1.01 * value))


def plant(name: str, parameter: str) -> None:
    """In a kernel: make a parameter 5% too small or one too large, or, for "", the part's answers 1% off."""
    if name == "Method":
        sound = Method.__post_init__

        def lenient(method: Method) -> None:
            sound(method)
            object.__setattr__(method, "accept", 0.95 * method.accept)

        patch_unnoticed(Method, "__post_init__", lenient)
        for method in sys.modules["ntrlib"].METHODS.values():
            method.__post_init__()
        return
    role = _classes()[name][1]

    def slip(sound: Callable, part: Any, *arguments: Any) -> Any:
        if parameter:
            object.__setattr__(part := copy.copy(part), parameter, _slipped(getattr(part, parameter)))
            return sound(part, *arguments)
        answer = sound(part, *arguments)
        if role == "model":
            answer.dot = lambda v, dot=answer.dot: 1.01 * dot(v)
            return answer
        if role == "step":
            return 0.99 * answer[0], answer[1]
        if role == "recovery":
            trial, _, objective = arguments
            return objective.point(trial.origin.x + 0.01 * trial.step if answer is None else 0.99 * answer.x)
        return _scaled(answer)

    _around(name, slip)


def validate(path: Path, code: str) -> tuple[int, str]:
    """The exit status and the output of `pytest --nbval`. Call it in a forked process, which has pytest loaded."""
    import pytest

    with primed(f"import tools.slips as slips; slips.{code}") as environment, redirect_stdout(StringIO()) as output:
        os.environ.update(environment)
        return pytest.main(["--nbval", "-x", "-q", "-p", "no:cacheprovider", str(path)]), output.getvalue()


def guard_alone(path: Path, folder: str) -> Path:
    """A copy of the notebook with only its first code cell and its guard. The guard needs no other cell."""
    notebook = json.loads(path.read_text("utf-8"))
    first, *others = (cell for cell in notebook["cells"] if cell["cell_type"] == "code")
    notebook["cells"] = [first, *(cell for cell in others if "show.guard(" in "".join(cell["source"]))]
    (copied := Path(folder, path.name)).write_text(json.dumps(notebook), "utf-8")
    return copied


def slips(path: Path) -> list[tuple[Path, str, str]]:
    with NamedTemporaryFile() as log, TemporaryDirectory() as folder:
        for notebook in guard_alone(path, folder), path:
            failed, output = validate(notebook, f"watch({log.name!r})")
            if failed:
                raise RuntimeError(f"{notebook} fails with no slip in it:\n{output}")
        used = json.loads(Path(log.name).read_text())
    found = [(name, parameter) for name, parameters in used.items() for parameter in ("", *parameters)]
    return [(path, *slip) for slip in [("Method", "accept"), *found] if slip not in HARMLESS]


def caught(slip: tuple[Path, str, str]) -> bool:
    """Only a changed output or a failed assertion counts: any other error may be the planting's own."""
    path, name, parameter = slip
    with TemporaryDirectory() as folder:  # the guard catches most slips, and spares a run of all the cells before it
        outputs = (validate(each, f"plant({name!r}, {parameter!r})")[1] for each in (guard_alone(path, folder), path))
        found = any(re.search("Cell outputs differ|AssertionError", output) for output in outputs)
    print(f"{path.stem}: {name} {parameter or 'itself'}: {'caught' if found else 'MISSED'}", flush=True)
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebooks", nargs="*", type=Path, default=NOTEBOOKS)
    for module in "nbformat", "nbval.kernel", "hypothesis.strategies":  # slow to load, so the workers inherit them
        import_module(module)
    with get_context("fork").Pool(maxtasksperchild=1) as pool:
        planted = [slip for found in pool.map(slips, parser.parse_args().notebooks, 1) for slip in found]
        results = pool.map(caught, planted, 1)
    print(f"{sum(results)} passed, {results.count(False)} failed")
    sys.exit(not all(results))

"""Switch each clause of auto's stop off in turn, and see a test fail.

A clause is the test of an `if`, or an operand of `and`, `or`, `&` or `|`. Switched off, it is false, or whatever leaves
the decision to the other operands. The tests run once to learn where each clause has a say, and then again in a
fork for each clause, so this needs a system that can fork.
"""

import ast
import os
import signal
import sys
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from multiprocessing import get_context
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pytest
from _pytest.runner import runtestprotocol

ROOM = "ntrlib.auto.stop"
TESTS = ["tests/solver", "tests/core/test_precision.py", "tests/methods"]
PATIENCE = 30  # seconds for one test, after which the solve is taken never to end


class Switches:
    """Every clause passes its value through here."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.had_a_say: set[int] = set()
        self.off: set[int] = set()

    def __call__(self, clause: int, value: Any, neutral: bool) -> Any:
        is_array = isinstance(value, np.ndarray)
        if (value != neutral).any() if is_array else bool(value) != neutral:
            self.had_a_say.add(clause)
            if clause in self.off:
                return np.full(value.shape, neutral) if is_array else neutral
        return value


SWITCHES = Switches()


class _Wiring(ast.NodeTransformer):
    def __init__(self, file: str) -> None:
        self.file = file

    def _switched(self, node: ast.expr, neutral: bool) -> ast.expr:
        number = len(SWITCHES.names)
        SWITCHES.names.append(f"{self.file}:{node.lineno}: {ast.unparse(node)} -> {neutral}")
        arguments = [ast.Constant(number), self.visit(node), ast.Constant(neutral)]
        return ast.Call(ast.Name("_switch", ast.Load()), arguments, [])

    def visit_If(self, node: Any) -> ast.AST:
        test, node.test = self._switched(node.test, False), ast.Constant(None)
        self.generic_visit(node)
        node.test = test
        return node

    visit_IfExp = visit_If

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        node.values = [self._switched(value, isinstance(node.op, ast.And)) for value in node.values]
        return node

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        if not isinstance(node.op, ast.BitAnd | ast.BitOr):
            return self.generic_visit(node)
        neutral = isinstance(node.op, ast.BitAnd)
        continues_chain = isinstance(node.left, ast.BinOp) and type(node.left.op) is type(node.op)
        node.left = self.visit(node.left) if continues_chain else self._switched(node.left, neutral)
        node.right = self._switched(node.right, neutral)
        return node

    def visit(self, node: ast.AST) -> Any:
        for field in "annotation", "returns":  # the | of a type is no clause
            if getattr(node, field, None):
                setattr(node, field, ast.Name("object", ast.Load()))
        return super().visit(node)


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        file = self.path.rpartition(f"stop{os.sep}")[2]
        tree = _Wiring(file).visit(ast.parse(Path(self.path).read_text("utf-8")))
        vars(module)["_switch"] = SWITCHES
        exec(compile(ast.fix_missing_locations(tree), self.path, "exec"), vars(module))


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Any = None, target: object = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.startswith(ROOM) else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


def wire() -> None:
    sys.meta_path.insert(0, _Finder())
    __import__(ROOM)


WHERE: dict[int, list[pytest.Item]] = defaultdict(list)  # the tests in which a clause has a say, the quickest first


def _passes(test: pytest.Item) -> bool:
    signal.alarm(PATIENCE)
    passed = not any(report.failed for report in runtestprotocol(test, log=False))
    signal.alarm(0)
    return passed


def _is_needed(clause: int) -> bool:
    if (child := os.fork()) == 0:
        SWITCHES.off = {clause}
        os._exit(0 if all(map(_passes, WHERE[clause])) else 1)
    return os.waitpid(child, 0)[1] != 0


class Trial:
    """A pytest plugin, in place of the usual loop over the tests."""

    def __init__(self, chosen: list[int]) -> None:
        self.chosen = chosen
        self.unneeded: list[int] = []

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        seconds = {}
        for test in session.items:
            SWITCHES.had_a_say, start = set(), time.process_time()
            if not _passes(test):
                pytest.exit(f"{test.nodeid} fails with every clause on")
            seconds[test] = time.process_time() - start
            for clause in SWITCHES.had_a_say:
                WHERE[clause].append(test)
        for tests in WHERE.values():
            tests.sort(key=seconds.__getitem__)
        with ProcessPoolExecutor(mp_context=get_context("fork")) as pool:
            needed = list(pool.map(_is_needed, self.chosen))
        self.unneeded = [clause for clause, is_needed in zip(self.chosen, needed) if not is_needed]
        return True


def main(words: list[str]) -> int:
    """With words, only the clauses whose file or text holds one of them."""
    wire()
    chosen = [i for i, name in enumerate(SWITCHES.names) if not words or any(word in name for word in words)]
    status = pytest.main([*TESTS, "-qq", "--tb=no", "-p", "no:cacheprovider"], plugins=[trial := Trial(chosen)])
    if status != pytest.ExitCode.OK:
        return status
    for clause in trial.unneeded:
        print(f"EVERY TEST PASSES with {SWITCHES.names[clause]}")
    print(f"{len(chosen) - len(trial.unneeded)} of {len(chosen)} clauses are needed by a test")
    return int(bool(trial.unneeded))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

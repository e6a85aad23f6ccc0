"""What a user's editor shows of the public names: a docstring, a type, and verdicts that are still strings."""

import ast
import csv
import inspect
import io
import json
import pickle
import re
import subprocess
import sys
from dataclasses import replace
from enum import Enum
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
from scipy.optimize import OptimizeResult

import ntrlib
from ntrlib import checks, papers
from ntrlib.comparison.agreement import Agreement
from ntrlib.studies.uphill.analysis import Confirmation

PACKAGE = Path(ntrlib.__file__).parent
ROOMS = "parts", "problems", "checks", "checks.measures", "comparison", "papers", "show", "studies.uphill"
MODULES = [ntrlib, *(import_module(f"ntrlib.{room}") for room in ROOMS)]
PUBLIC = {f"{module.__name__}.{name}": getattr(module, name) for module in MODULES for name in module.__all__}
TEXTS = {
    checks.ClaimVerdict: ["holds", "fails", "not exercised", "inconclusive"],
    checks.ProofVerdict: ["proved", "refuted", "bounded", "unknown"],
    papers.Standing: ["proved", "survived attack", "seen in runs", "fails", "undecided", "text missing"],
    Agreement: ["exact", "near", "differs", "not comparable"],
    Confirmation: ["confirmed", "found", ""],
}


@cache
def has_docstring_below(name):
    """Whether an assignment to this name is followed by a docstring, which is where an editor looks for one."""
    assignment = re.compile(rf'^{name}\b[^=\n]* = .*\n(?:[ )].*\n)*"""', re.M)
    return any(assignment.search(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py"))


def test_each_public_name_has_a_docstring_of_its_own():
    def is_documented(path, value):
        name = path.rpartition(".")[2]
        if name.isupper() and not inspect.isclass(value):
            return has_docstring_below(name)
        return value.__doc__ and not value.__doc__.startswith(f"{name}(")  # a dataclass makes one of its signature

    assert {path for path, value in PUBLIC.items() if not is_documented(path, value)} == set()


def test_each_docstring_names_the_arguments():
    lacking = {}
    for path, value in PUBLIC.items():
        if callable(value) and not (inspect.isclass(value) and issubclass(value, Enum)):
            arguments = set(inspect.signature(value).parameters) - {"args", "kwargs"}
            if unnamed := arguments - set(re.findall(r"`(\w+)", value.__doc__)):
                lacking[path] = unnamed
    assert lacking == {}


def test_a_result_is_scipys_own_class():
    assert type(ntrlib.minimize(lambda x: x @ x, [1.0])) is OptimizeResult


@pytest.mark.parametrize("kind", TEXTS)
def test_a_verdict_is_shown_and_written_as_its_text(kind):
    def written(words):
        csv.writer(file := io.StringIO()).writerow(words)
        by_word = dict(zip(words, words))
        return file.getvalue(), json.dumps(by_word), repr(by_word), [f"{word} {word!s} {word:>20}" for word in words]

    members, texts = list(kind), TEXTS[kind]
    assert members == texts and list(map(hash, members)) == list(map(hash, texts))
    assert written(members) == written(texts)
    assert all(pickle.loads(pickle.dumps(member)) is member for member in members)


@pytest.mark.parametrize("kind", TEXTS)
def test_each_verdict_says_what_it_means(kind):
    body = ast.parse(inspect.getsource(kind)).body[0].body
    assert sum(isinstance(node, ast.Expr) for node in body) == 1 + len(kind)


def test_results_carry_the_members_and_take_the_plain_strings_of_old_pickles():
    finding = checks.check(checks.ABOVE_F, [checks.run("ye2018", "beale")])
    assert finding.verdict is checks.ClaimVerdict.HOLDS
    proof = checks.prove(checks.ABOVE_F, "ye2018")
    assert proof.verdict is checks.ProofVerdict.PROVED and repr(replace(proof, verdict="proved")) == repr(proof)
    line = papers.experiment("Claim", "", False, "")
    assert line.standing is line._replace(verdict="fails").standing is papers.Standing.FAILS


PROGRAM = """
import ntrlib
from ntrlib.methods.amini2014 import amini2014
from ntrlib.methods.ye2018 import ye2018

result = ntrlib.minimize(lambda x: x @ x, [1.0, 2.0], jac="3-point")
finding = ntrlib.checks.check(ntrlib.checks.ABOVE_F, [])
reveal_type(result)  # Result
reveal_type(ntrlib.salvage())  # Result
reveal_type(result.x)  # ndarray
reveal_type(result.fun)  # float
reveal_type(result.status)  # Status
reveal_type(result.trace[0].radius)  # float
reveal_type(ntrlib.METHODS["ye2018"](sum, [1.0]).nit)  # int
reveal_type(ntrlib.checks.run("ye2018", "beale").result.success)  # bool
reveal_type(ntrlib.compare(["ye2018"]))  # Comparison
reveal_type(ntrlib.parts.LongMemory())  # LongMemory
reveal_type(finding.verdict)  # ClaimVerdict
ntrlib.parts.BFGS(safeguard="sign")
ntrlib.parts.BFGS(safeguard="sgin")  # [arg-type]
ntrlib.Options(trace="modle")  # [arg-type]
amini2014(schedule="avraged")  # [arg-type]
ye2018(success="caped")  # [arg-type]
ntrlib.compare(["ye2018"]).table("latx")  # [arg-type]
ntrlib.comprae  # [attr-defined]
"""


@pytest.mark.install  # mypy takes several seconds to read NumPy and matplotlib
def test_a_type_checker_knows_the_results_and_refuses_a_misspelling(tmp_path):
    command = [sys.executable, "-m", "mypy", "--cache-dir", tmp_path, "--config-file=", "--follow-imports=silent"]
    output = subprocess.run([*command, "-c", PROGRAM], cwd=PACKAGE.parent, capture_output=True, text=True).stdout
    said = dict(re.findall(r"^<string>:(\d+): ((?:error|note: Revealed).*)", output, re.M))
    expected = {str(i): line.split("# ")[1] for i, line in enumerate(PROGRAM.split("\n"), 1) if "# " in line}
    assert said.keys() == expected.keys(), output
    assert all(word in said[line] for line, word in expected.items()), output

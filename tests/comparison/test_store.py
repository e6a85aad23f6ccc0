"""A store gives back what was run, and only while it still applies."""

import json
import os
import re
import runpy
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csc_array
from scipy.sparse.linalg import factorized

from ntrlib import METHODS, Problem, compare, parts, problems
from ntrlib.comparison import load
from ntrlib.comparison.referee import play
from ntrlib.user_code.identity import Digests

NAMES = ["beale", "gaussian"]


def written(folder):
    return sum(b'"nfev"' in line for path in folder.iterdir() for line in path.read_bytes().splitlines())


def test_only_missing_runs_are_made(tmp_path):
    first = compare(["cui2014", "BFGS"], NAMES, store=tmp_path)
    again = compare(["cui2014", "BFGS"], NAMES, store=tmp_path)
    assert list(map(tuple, again.runs)) == list(map(tuple, first.runs)) and len(list(tmp_path.iterdir())) == 1
    more = compare(["CG", "BFGS", "cui2014"], [*NAMES, "rosenbrock"], store=tmp_path)
    assert written(tmp_path) == 9 and more.runs == compare(more.methods, more.problems).runs
    compare(more.methods, ["rosenbrock", problems.get("rosenbrock", 4)], store=tmp_path)  # the first gets a new label
    assert written(tmp_path) == 12 and load(tmp_path).problems == (*NAMES, "rosenbrock (n = 2)", "rosenbrock (n = 4)")


@pytest.mark.parametrize(
    "change",
    [
        *({"gtol": 1e-2}, {"relative": False}, {"norm": np.inf}, {"maxfev": 5}, {"maxiter": 2}, {"maxtime": 99}),
        *({"hessians": True}, {"maxhev": 9}, {"problems": replace(problems.get("beale"), x0=[1, 1 + 1e-15])}),
        {"problems": replace(problems.get("beale"), jac=None)},
        {"methods": {"m": replace(METHODS["ye2018"], reference=parts.GuMo(0.21))}},
        {"methods": {"m": replace(METHODS["ye2018"], options=replace(METHODS["ye2018"].options, restarts=7))}},
        {"methods": {"m": "BFGS"}},
    ],
)
def test_a_changed_call_is_run_again_and_the_old_runs_stay(tmp_path, change):
    call = {"methods": {"m": "ye2018"}, "problems": "beale"}
    old, new = compare(**call, store=tmp_path), compare(**call | change, store=tmp_path)
    assert written(tmp_path) == 2 and load(tmp_path).runs == new.runs
    assert compare(**call, store=tmp_path).runs == old.runs == load(tmp_path).runs and written(tmp_path) == 2


PROGRAMS = [
    "def f(x): return x + ?",
    "def f(x): return [y * ? for y in x]",
    "def f(x, a=?): return a",
    "def f(x, *, a=?): return a",
    "f = (lambda a: lambda x: a)(?)",
    "A = np.zeros(5000); A[2500] = ?\ndef f(x): return A @ x",
    "A = np.ma.array([1, 2, 3], mask=np.arange(3) == ?)\ndef f(x): return A @ x",
    "from scipy.sparse import eye\nA = ? * eye(3)\ndef f(x): return A @ x",
    "D = {'a': [{?, 'b'}]}\ndef g(x): return f(x) + D\ndef f(x): return g(x)",
    "a = ?\ndef f(x): return globals()['a']",
    "g = (np.sin, np.cos)[? - 1]\ndef f(x): return g(x)",
    "import math\ng = (math.sin, math.cos)[? - 1]\ndef f(x): return g(x)",
    "f = functools.partial(np.add, ?)",
    "f = np.full(2, ?).dot",
    "@functools.lru_cache\ndef f(x): return ?",
    "@functools.wraps(np.sum)\ndef f(x): return ?",
    "f = np.vectorize(lambda x: ?)",
    "f = np.frompyfunc(lambda x: ?, 1, 1)",
    "@np.errstate(all='ignore')\ndef f(x): return ?",
    "def f(x): return f.a\nf.a = ?",
    "class A:\n a = ?\nclass B(A):\n def f(self, x): return self.a\nf = B().f",
    "class A:\n @property\n def a(self): return ?\nf = A()",
    "class A:\n @staticmethod\n def a(): return ?\nf = A()",
    "class A:\n __slots__ = ['a']\nf = A(); f.a = ?",
    "import threading\nclass A: pass\nf = A(); f.lock, f.a = threading.Lock(), ?",
    "import dataclasses\n@dataclasses.dataclass\nclass A:\n a: int = dataclasses.field(repr=False)\nf = A(?)",
    "m = types.ModuleType('mine'); m.a = ?\ndef f(x): return m.a",
    "m = types.MappingProxyType({'a': ?})\ndef f(x): return m",
    "r = np.random.default_rng(?)\ndef f(x): return r.random()",
    "from ntrlib import parts\nclass R(parts.GuMo):\n def track(self, start): yield ?\nf = R()",
]


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_digest_sees_code_and_data_but_not_their_place(program):
    def digest(value, place="here.py", above=""):
        source = f"import functools, types, numpy as np\n{above}{program.replace('?', value)}"
        exec(compile(source, place, "exec"), scope := {"__name__": "__main__"})
        return Digests()(scope["f"])

    assert digest("1") == digest("1", "elsewhere.py", "unused = 5\n\n") != digest("2")


def digest_in_a_file(folder, source):
    (path := folder / f"{len(list(folder.iterdir()))}.py").write_text(
        f"import functools, types, numpy as np\n{source}\n"
    )
    return Digests()(runpy.run_path(str(path), run_name="__main__")["f"])


WITH_SOURCE = [
    "f = (lambda: 1, lambda: 2)[? - 1]",
    "f = (lambda a: lambda: a, lambda a: lambda: -a)[? - 1](1)",
    "def f(x):\n  if x:\n    x += 1\nINDENT?x += 1\n  return x",
    "def f(x): return f'{x!r:>?}'",
    "import enum\nclass E(enum.Enum):\n a = ?\ndef f(x): return E.a.value",
    "import typing\nclass A(typing.NamedTuple):\n a: int = ?\ndef f(x): return A()",
    "import dataclasses as d\n@d.dataclass(slots=True)\nclass A:\n a: int = ?\ndef f(x): return A()",
    "from ntrlib import parts\ndef f(x): return (parts.GuMo, parts.Toint)[? - 1]",
]


@pytest.mark.parametrize("program", [*PROGRAMS, *WITH_SOURCE])
def test_so_does_a_digest_of_code_that_has_a_source(program, tmp_path):
    one, two = (program.replace("INDENT?", "  " * n).replace("?", str(n)) for n in (1, 2))
    commented = "# A comment.\n\n" + one.replace("class A:\n", 'class A:\n """A docstring."""\n')
    assert digest_in_a_file(tmp_path, one) == digest_in_a_file(tmp_path, commented) != digest_in_a_file(tmp_path, two)


def test_a_file_that_was_edited_after_it_was_loaded_does_not_speak_for_the_old_code(tmp_path):
    (path := tmp_path / "mine.py").write_text("def f(x): return x + 12345")
    old = runpy.run_path(str(path))["f"]
    path.write_text("def f(x): return x + 543210")
    assert Digests()(old) != Digests()(runpy.run_path(str(path))["f"])


@pytest.mark.parametrize(
    ("module", "name", "value"),
    [("ntrlib.solver.loop", "MAX_RADIUS", 0.1), ("ntrlib.parts.recovery", "MAX_TRIES", 1)],
)
def test_a_changed_constant_of_the_solver_makes_the_runs_again(tmp_path, monkeypatch, module, name, value):
    old = compare("mo2006", "rosenbrock", store=tmp_path)
    monkeypatch.setattr(f"{module}.{name}", value)
    new = compare("mo2006", "rosenbrock", store=tmp_path)
    assert written(tmp_path) == 2 and old.runs != new.runs == compare("mo2006", "rosenbrock").runs


def test_an_object_that_cannot_be_read_is_named_and_its_runs_are_made_again(tmp_path):
    def problem(a):
        solve = factorized(csc_array([[a]]))
        return Problem("p", lambda x: (x[0] - 1) ** 2 + solve(np.ones(1))[0], [0.0])

    with pytest.warns(UserWarning, match="SuperLU"):
        values = [compare("BFGS", problem(a), store=tmp_path).values().item() for a in (1.0, 4.0)]
    assert values == pytest.approx([1, 0.25])


def test_every_named_method_and_problem_is_read_whole_and_a_solve_changes_none():
    digest, everything = Digests(), (METHODS, problems.MGH, play)
    before = digest(everything)
    compare(list(METHODS), "beale")
    assert Digests()(everything) == before and not digest.unreadable


def test_a_module_that_a_function_imports_is_read(tmp_path, monkeypatch):
    (tmp_path / "settings_of_mine.py").write_text("scale = 1")
    monkeypatch.syspath_prepend(tmp_path)

    def f(x):
        from settings_of_mine import scale

        return scale * x

    before = Digests()(f)
    sys.modules["settings_of_mine"].scale = 2
    assert Digests()(f) != before


def test_a_counter_is_no_change_but_the_data_beside_it_is(tmp_path):
    state = {"calls": 0, "centre": 1.0}

    def f(x):
        state["calls"] += 1
        return (x[0] - state["centre"]) ** 2

    for methods, centre, runs in (["BFGS"], 1.0, 1), (["BFGS", "CG"], 1.0, 2), (["CG"], 1.0, 2), (["CG"], 2.0, 3):
        state["centre"] = centre
        compare(methods, Problem("p", f, [0.0]), store=tmp_path)
        assert written(tmp_path) == runs


def test_odd_and_repeated_names_keep_their_own_runs(tmp_path):
    names = ["../a", "A", "a", "a", "a (n = 1)", 'x\n"y"\u2028', "λ\ud800", "", "version"]
    cases = [Problem(name, lambda x, i=i: x @ x + i, [1.0]) for i, name in enumerate(names)]
    for order in cases, cases[::-1]:
        found = compare(["BFGS", "BFGS"], order, store=tmp_path / "runs")
        assert found.values().round().tolist() == [[case.fun(np.zeros(1))] * 2 for case in order]
    assert written(tmp_path / "runs") == 18 and load(tmp_path / "runs").select(None, found.problems).runs == found.runs


def test_a_file_cut_anywhere_resumes(tmp_path):
    whole = compare(["BFGS", "CG"], "gaussian", store=tmp_path / "whole")
    (path,) = (tmp_path / "whole").iterdir()
    for end in range(0, path.stat().st_size, 97):
        (folder := tmp_path / str(end)).mkdir()
        (folder / path.name).write_bytes(cut := path.read_bytes()[:end])
        assert compare(["BFGS", "CG"], "gaussian", store=folder).runs == whole.runs == load(folder).runs
        assert written(folder) == 2 + (b'"nfev"' in cut.rpartition(b"\n")[2])


def test_failures_are_kept_as_strict_json_and_a_missing_file_is_tried_again(tmp_path):
    data, store = tmp_path / "data", tmp_path / "runs"
    cases = [Problem("bug", lambda x: 1 / 0, [1.0]), Problem("file", lambda x: x @ x + len(data.read_text()), [1.0])]
    assert compare("BFGS", cases, store=store).runs == load(store).runs
    for line in next(store.iterdir()).read_text().splitlines():
        json.loads(line, parse_constant=pytest.fail)
    data.write_text("")
    compare("BFGS", cases, store=store)
    assert [run.status for run in load(store).runs] == ["error", "solved"] and written(store) == 3


def test_what_is_no_store_is_refused_and_left_alone(tmp_path):
    compare("BFGS", "gaussian", store=tmp_path)
    (path,) = tmp_path.iterdir()
    path.write_text(newer := path.read_text().replace('"version": 1', '"version": 2'))
    for opening in load, lambda store: compare("BFGS", "gaussian", store=store):
        with pytest.raises(ValueError, match="version 2"):
            opening(tmp_path)
        with pytest.raises(ValueError, match="is a file"):
            opening(path)
    with pytest.raises(ValueError, match="holds no comparison"):
        load(tmp_path / "typo")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == newer


def test_an_earlier_protocol_opens_by_its_settings(tmp_path):
    loose, tight = (compare("BFGS", "beale", gtol=gtol, store=tmp_path) for gtol in (1e-1, 1e-9))
    assert load(tmp_path, gtol=0.1).runs == loose.runs != tight.runs == load(tmp_path).runs


SCRIPT = """
import os, ntrlib
WORDS = {"a", "b", "c", "d"}
def f(x, k):
    if k == 20 and "DIE" in os.environ:
        os._exit(9)
    return (x[0] - k) ** 2 + len(WORDS)
ntrlib.compare("BFGS", [ntrlib.Problem(str(k), lambda x, k=k: f(x, k), [0.5]) for k in range(30)], store="runs")
"""


def test_two_processes_that_are_killed_leave_a_store_that_a_third_finishes(tmp_path):
    def start(**environment):
        return subprocess.Popen([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=os.environ | environment)

    assert [each.wait() for each in [start(DIE="1", PYTHONHASHSEED=seed) for seed in "12"]] == [9, 9]
    before, partial = written(tmp_path / "runs"), load(tmp_path / "runs")
    assert partial.interrupted and len(partial.runs) == 20
    assert start(PYTHONHASHSEED="3").wait() == 0 and written(tmp_path / "runs") == before + 10
    assert load(tmp_path / "runs").values().round().tolist() == [[4]] * 30


@pytest.mark.parametrize("compiled", [np.concatenate, re.compile("a").scanner("a")], ids=["NumPy's", "Python's"])
def test_a_class_written_in_c_is_known_by_its_name_though_its_module_hides_it(compiled):
    kind = type(compiled)
    assert [item for item, _ in Digests(portable=True).walk(kind)] == [kind]

"""A paper's method loads the small library alone. The rest is there on first use."""

import json
import subprocess
import sys
from pathlib import Path

import ntrlib
from ntrlib import METHODS, parts

SOLVE = """
import json, sys, ntrlib
for name in "ye2018", "mo2006", "cui2014", "amini2014", "simple-conic":
    assert ntrlib.minimize(lambda x: x @ x, [1.0, 2.0], method=name).success
    assert ntrlib.METHODS[name](lambda x: x @ x, [1.0, 2.0], jac=lambda x: 2 * x).success
print(json.dumps({name: getattr(module, "__file__", None) for name, module in sys.modules.items()}))
"""


def python(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True)


def test_a_solve_with_a_papers_method_loads_neither_auto_nor_a_tool():
    loaded = json.loads(python(SOLVE))
    ours = {name: file for name, file in loaded.items() if name.startswith("ntrlib.")}
    rooms = {name.split(".")[1] for name in ours}
    assert rooms == {"core", "parts", "solver", "methods", "named", "_minimize", "_retired"}
    assert not {"matplotlib", "IPython", "ipywidgets", "z3", "tabulate", "tqdm"} & set(loaded)
    assert sum(len(Path(file).read_text("utf-8").splitlines()) for file in ours.values()) < 4500


def test_each_public_name_is_listed_before_it_loads_and_then_loads():
    code = "import ntrlib as n; print(all(a in dir(m) and getattr(m, a) for m in (n, n.parts) for a in m.__all__))"
    assert python(code).strip() == "True"
    assert not hasattr(ntrlib, "comprae") and not hasattr(parts, "Gaurded")


def test_the_methods_answer_as_a_dict_does():
    plain = dict(METHODS)
    assert list(plain)[:3] == ["auto", "quasi-newton", "ye2018"] and len(plain) == len(METHODS)
    assert METHODS.copy() == plain and list(reversed(METHODS)) == list(reversed(plain))
    assert plain | {"mine": 1} == METHODS | {"mine": 1} and {"mine": 1} | plain == {"mine": 1} | METHODS
    assert "auto" in METHODS and METHODS.get("atuo") is None

"""Take from a released commit what its users hold, as the fixtures of `make test-released`."""

import argparse
import ast
import csv
import json
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "released"
# Run by the release itself, so that the pickle names the modules and fields that it had.
STORE = """
import pickle, sys
from dataclasses import replace
import ntrlib
from ntrlib.reproductions import reproduce

variant = replace(ntrlib.METHODS["ye2018"], reference=ntrlib.parts.GuMo(0.8))
run = ntrlib.checks.run(variant, "beale")
objects = {
    "variant": variant,
    "run": run,
    "result": run.result,
    "methods": dict(ntrlib.METHODS),
    "parts": [getattr(ntrlib.parts, name)() for name in ntrlib.parts.__all__
              if hasattr(getattr(ntrlib.parts, name), "__dataclass_fields__") and name != "Trial"],
    "comparison": ntrlib.compare(["ye2018", "BFGS"], ["beale", "wood"], progress=False),
    "finding": ntrlib.checks.check(ntrlib.checks.REFERENCE_CLAIMS[0], [run]),
    "report": reproduce("cui2014"),
}
pickle.dump(objects, open(sys.argv[1], "wb"))
"""


def git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, capture_output=True).stdout


def _code_cells(notebook: str) -> dict[str, str]:
    cells = enumerate(json.loads(notebook)["cells"])
    return {str(i): "".join(cell["source"]) for i, cell in cells if cell["cell_type"] == "code"}


def _public_names(module: str) -> dict[str, str]:
    """What the module defines, with the names of each function's parameters."""
    names = {}
    for node in ast.parse(module).body:
        if isinstance(node, ast.FunctionDef):
            names[node.name] = " ".join(argument.arg for argument in node.args.args + node.args.kwonlyargs)
        elif isinstance(node, ast.ClassDef):
            names[node.name] = ""
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            names |= {each.id: "" for each in ast.walk(target) if isinstance(each, ast.Name)}
    return {name: parameters for name, parameters in names.items() if not name.startswith("_")}


def sources(commit: str) -> dict[str, Any]:
    """The code of the notebooks and of the docs' examples, the public names, and the claims' names."""
    found: dict[str, Any] = {"notebooks": {}, "examples": {}, "names": {}, "claims": {}}
    for path in map(Path, git("ls-tree", "-r", "--name-only", commit).decode().splitlines()):
        text = git("show", f"{commit}:{path.as_posix()}").decode(errors="replace")
        if path.suffix == ".ipynb":
            found["notebooks"][path.stem] = _code_cells(text)
        elif path.suffix == ".md" and "```python" in text:
            found["examples"][path.name] = "\n".join(re.findall(r"```python\n(.*?)```", text, flags=re.S))
        elif path.suffix == ".py" and path.parts[0] == "ntrlib" and not re.match("_[a-z]", path.name):
            found["names"][".".join(path.with_suffix("").parts).removesuffix(".__init__")] = _public_names(text)
        elif path.name == "recorded-claims.csv":
            found["claims"][path.parent.name] = [row[0] for row in csv.reader(text.splitlines()[1:])]
    return found


def freeze(commit: str) -> None:
    text = json.dumps(sources(commit), indent=1, ensure_ascii=False)
    (FIXTURES / f"{commit}.json").write_text(text + "\n", "utf-8")
    with TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x"], input=git("archive", commit), cwd=folder, check=True)
        subprocess.run([sys.executable, "-c", STORE, FIXTURES / f"{commit}.pickle"], cwd=folder, check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    freeze(parser.parse_args().commit)

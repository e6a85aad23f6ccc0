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
HOLDINGS = Path(__file__).with_name("holdings.py")


def git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, capture_output=True).stdout


def _code_cells(notebook: str) -> dict[str, str]:
    cells = enumerate(json.loads(notebook)["cells"])
    return {str(i): "".join(cell["source"]) for i, cell in cells if cell["cell_type"] == "code"}


def _public_names(module: str) -> dict[str, str]:
    """What the module defines or lists in `__all__`, with the names of the parameters of each function it defines."""
    names = {}
    for node in ast.parse(module).body:
        if isinstance(node, ast.FunctionDef):
            names[node.name] = " ".join(argument.arg for argument in node.args.args + node.args.kwonlyargs)
        elif isinstance(node, ast.ClassDef):
            names[node.name] = ""
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            names |= {each.id: "" for each in ast.walk(target) if isinstance(each, ast.Name)}
            if ast.unparse(target) == "__all__":
                names |= {name: "" for name in ast.literal_eval(node.value) if name not in names}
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


def extract(commit: str, folder: str | Path, *paths: str) -> None:
    """Put the commit's files in the folder: all of them, or those under the paths."""
    subprocess.run(["tar", "-x"], input=git("archive", commit, *paths), cwd=folder, check=True)


def freeze(commit: str) -> None:
    found = sources(commit)
    with TemporaryDirectory() as release:
        extract(commit, release)
        # With -c, the working folder comes first on the path, so `ntrlib` is the release's.
        script = HOLDINGS.read_text("utf-8")
        subprocess.run([sys.executable, "-c", script, FIXTURES / commit], cwd=release, check=True)
    text = json.dumps(found, indent=1, ensure_ascii=False)
    (FIXTURES / f"{commit}.json").write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    freeze(parser.parse_args().commit)

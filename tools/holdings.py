"""Write what a user of a release holds: a pickle and, where the release has them, a folder, cases and a store.

`tools.freeze` runs this file on the release's own code, so that the files name the modules, fields and formats that
it had. It may therefore use only names that every later release keeps. What the release itself reads from these
files goes to `<commit>-seen.json`, as plain data, for the tests to compare with.
"""

import json
import pickle
import shutil
import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
from ntrlib.reproductions import reproduce

import ntrlib
from ntrlib import checks, parts
from ntrlib.methods.cui2014 import cui2014

EXAMPLE = Path(ntrlib.__file__).parent / "papers" / "example"
LARGE = 60  # above 50 variables, `hess_inv` is an operator that keeps the method's model


def of_every_release() -> dict[str, Any]:
    variant = replace(ntrlib.METHODS["ye2018"], reference=parts.GuMo(0.8))
    run = checks.run(variant, "beale")
    kinds = [getattr(parts, name) for name in parts.__all__ if name != "Trial"]
    return {
        "variant": variant,
        "run": run,
        "result": run.result,
        "methods": dict(ntrlib.METHODS),
        "parts": [kind() for kind in kinds if hasattr(kind, "__dataclass_fields__")],
        "comparison": ntrlib.compare(["ye2018", "BFGS"], ["beale", "wood"], progress=False),
        "finding": checks.check(checks.REFERENCE_CLAIMS[0], [run]),
        "report": reproduce("cui2014"),
    }


def results_of_auto() -> dict[str, Any]:
    """A result for each kind of `hess_inv`: an array, and an operator."""
    sizes = {"small": 4, "large": LARGE}
    problems = {name: ntrlib.problems.get("broyden-tridiagonal", n) for name, n in sizes.items()}
    return {name: ntrlib.minimize(each.fun, each.x0, jac=each.jac, method="auto") for name, each in problems.items()}


def hunts() -> dict[str, Any]:
    """A hunt for each kind of case: with chosen parameters, chosen models and steps, and chosen values of f."""
    any_step = checks.Hypotheses(eigenvalues="[-10, 10]", cauchy=0.25)
    return {
        "parameters": checks.hunt(checks.ABOVE_F, cui2014, {"m": (1, 6)}, problems=["beale"], runs=20),
        "models and steps": checks.hunt(checks.ABOVE_F, cui2014, problems=["beale"], within=any_step, runs=20),
        "values": checks.hunt(checks.NEVER_RISES, cui2014, runs=20),
    }


def write_store(store: Path) -> dict[str, Any]:
    """Two calls, so two files. The budget is so small that some runs fail."""
    shutil.rmtree(store, ignore_errors=True)
    for methods in ["ye2018", "BFGS"], ["auto"]:
        ntrlib.compare(methods, ["beale", "wood"], maxfev=60, store=store, progress=False)
    loaded = ntrlib.comparison.load(store)
    return {
        "methods": loaded.methods,
        "problems": loaded.problems,
        "protocol": asdict(loaded.protocol),
        "runs": [run._asdict() for run in loaded.runs],
        "costs": loaded.costs().tolist(),
    }


def write_folder(folder: Path) -> None:
    """The example, as the release recorded it. Its notebook is frozen with the others."""
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(EXAMPLE, folder, ignore=shutil.ignore_patterns("*.ipynb", "__pycache__"))


def write(stem: str) -> None:
    objects = of_every_release()
    if EXAMPLE.is_dir():  # folders, stores, cases and proofs came in one release
        objects |= {"auto": results_of_auto(), "hunts": hunts(), "proof": checks.prove(checks.NEVER_RISES, "ye2018")}
        write_folder(Path(f"{stem}-folder"))
        seen = {
            "store": write_store(Path(f"{stem}-store")),
            "cases": {
                name: {"json": hunt.case.to_json(), "f": hunt.case.run(cui2014).trace.f.tolist()}
                for name, hunt in objects["hunts"].items()
            },
            "inverse times ones": {
                name: (result.hess_inv @ np.ones(result.x.size)).tolist() for name, result in objects["auto"].items()
            },
        }
        Path(f"{stem}-seen.json").write_text(json.dumps(seen, indent=1) + "\n", "utf-8")
    Path(f"{stem}.pickle").write_bytes(pickle.dumps(objects))


if __name__ == "__main__":
    if Path(ntrlib.__file__).resolve().parents[1] != Path.cwd().resolve():
        sys.exit(f"ntrlib came from {ntrlib.__file__}, and not from the release in {Path.cwd()}")
    write(sys.argv[1])

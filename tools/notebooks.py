"""Rewrite the notebooks' outputs, and the ranges of their fragile figures."""

import difflib
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
import numpy as np
from nbclient import NotebookClient

from ntrlib.core.arrays import EPS, Array
from ntrlib.problems.problem import SumOfSquares
from tools import fragile
from tools.kernels import NOTEBOOKS, primed

# Other processors' BLAS kernels, each with a seed for perturbing the test problems' gradients in the last bit.
ARITHMETICS = {"Prescott": 0, "Nehalem": 1, "Sandybridge": 2, "Haswell": 3}


def shake(seed: int) -> None:
    """The perturbation depends on x alone, so that a run still repeats itself."""
    exact = SumOfSquares.jac

    def jac(self: SumOfSquares, x: Array) -> Array:
        g = exact(self, x)
        return g if np.iscomplexobj(g) else g * (1 + EPS * ((np.asarray(x, float).view(np.int64) >> seed) % 3 - 1))

    SumOfSquares.jac = jac


def execute(path: Path, blas: str | None = None) -> nbformat.NotebookNode:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(notebook, record_timing=False, store_widget_state=False, coalesce_streams=True, timeout=900)
    other = (
        primed(f"import tools.notebooks as n; n.shake({ARITHMETICS[blas]})", OPENBLAS_CORETYPE=blas) if blas else None
    )
    with other or primed() as environment:
        client.execute(cwd=path.parent, env=environment)
    notebook.metadata.pop("widgets", None)
    for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
        # A stored view has no model behind it, and JupyterLab would show an error in its place.
        output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return notebook


def refresh(path: Path, ranges: bool = True) -> list[str]:
    """Returns the lines that differ under other arithmetic and are not marked as fragile."""
    notebook, unsteady = execute(path), []
    others = [execute(path, blas).cells for blas in ARITHMETICS] if ranges else []
    for cell, *versions in zip(notebook.cells, *others):
        texts, figures = fragile.split(cell.get("outputs", ()))
        seen, earlier = [list(map(fragile.number, figures))], cell.metadata.pop("ranges", [])
        if not ranges and len(earlier) == len(figures) > 0:
            seen += np.transpose(earlier).tolist()
        for other_texts, other_figures in (fragile.split(version.get("outputs", ())) for version in versions):
            if other_texts == texts:
                seen.append(list(map(fragile.number, other_figures)))
            changes = difflib.ndiff(*("".join(each).splitlines() for each in (texts, other_texts)))
            unsteady += [f"{path.name}, [{cell.execution_count}]: {line}" for line in changes if line[0] in "+-"]
        if figures:
            cell.metadata["ranges"] = np.transpose([np.min(seen, axis=0), np.max(seen, axis=0)]).tolist()
    nbformat.write(notebook, path)
    return unsteady


def refresh_all(paths: list[Path] = NOTEBOOKS, ranges: bool = True) -> None:
    with ProcessPoolExecutor() as pool:
        unsteady = [line for lines in pool.map(refresh, paths, [ranges] * len(paths)) for line in lines]
    if unsteady:
        sys.exit("These outputs move with rounding, and are not marked with ~:\n" + "\n".join(dict.fromkeys(unsteady)))

"""Rewrites a notebook's outputs, and the ranges of its fragile figures."""

import difflib
import os
import platform
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import numpy as np
from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpecManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError

from ntrlib._notebook import fragile
from ntrlib.core.arrays import EPS, Array
from ntrlib.problems.problem import SumOfSquares
from ntrlib.user_code.identity import patch_unnoticed

BLAS_KERNELS = "Prescott", "Nehalem", "Sandybridge", "Haswell"  # OpenBLAS's, for four generations of x86 processor
WIDEST_KERNEL = "SkylakeX"  # for AVX-512. Where it runs at all, it is the one that the plain run uses
CELL_SECONDS = 2000  # as under nbval


def refresh(path: Path, quick: bool = False) -> list[str]:
    """Run the notebook in this environment, and store its outputs. If a cell fails: ValueError, and no change.

    It is run four more times under other arithmetic, which gives the ranges. Returns the lines that moved there and
    have no ~. With `quick` it is run once. Then, and on a processor that cannot run every kernel, a figure keeps its
    earlier range if it still meets it: that range may hold what these runs cannot see.
    """
    before = path.read_bytes()
    notebook, unsteady = _execute(path, before), []
    others = [] if quick else [_execute(path, before, seed).cells for seed in range(len(BLAS_KERNELS))]
    tried_every_kernel = not quick and bool(_asking_for(WIDEST_KERNEL))
    for cell, *versions in zip(notebook.cells, *others):
        texts, figures = fragile.split(cell.get("outputs", ()))
        seen, earlier = [[fragile.number(figure)] for figure in figures], cell.metadata.pop("ranges", [])
        if not tried_every_kernel and len(earlier) == len(figures):
            for values, figure, ends in zip(seen, figures, earlier):
                values += ends if fragile.within(figure, *ends) else []
        for other_texts, other_figures in (fragile.split(version.get("outputs", ())) for version in versions):
            if other_texts == texts:
                for values, figure in zip(seen, other_figures):
                    values.append(fragile.number(figure))
            changes = difflib.ndiff("".join(texts).splitlines(), "".join(other_texts).splitlines())
            unsteady += [f"{path.name}, [{cell.execution_count}]: {line}" for line in changes if line[0] in "+-"]
        if figures:
            cell.metadata["ranges"] = [[min(values), max(values)] for values in seen]
    notebook.metadata.setdefault("ntrlib", {"format": 1})  # asks for the pytest plugin
    _replace(path.resolve(), before, f"{nbformat.writes(notebook)}\n".encode())
    return list(dict.fromkeys(unsteady))


def perturb(seed: int) -> None:
    """In a kernel: change the test problems' gradients in the last bit, by x alone, so that a run repeats itself."""
    exact = SumOfSquares.jac

    def jac(self: SumOfSquares, x: Array) -> Array:
        g = exact(self, x)
        return g if np.iscomplexobj(g) else g * (1 + EPS * ((np.asarray(x, float).view(np.int64) >> seed) % 3 - 1))

    patch_unnoticed(SumOfSquares, "jac", jac)


@cache
def _asking_for(blas: str) -> dict[str, str]:
    """The variable that selects this BLAS kernel, or none if the processor lacks its instructions."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return {}
    variable = {"OPENBLAS_CORETYPE": blas}
    trial = "import numpy as np; a = np.eye(99) + 1; np.linalg.solve(a @ a, a @ a[0])"
    ended = subprocess.run([sys.executable, "-P", "-c", trial], env=os.environ | variable, capture_output=True)
    return {} if ended.returncode else variable


def _execute(path: Path, content: bytes, seed: int | None = None) -> nbformat.NotebookNode:
    """The notebook with fresh outputs; with a `seed`, under that other arithmetic."""
    try:
        notebook = nbformat.reads(content.decode("utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path} is not a notebook: {error}") from None
    cells, environment, started = notebook.cells, dict(os.environ), []
    if seed is not None:
        notebook.cells = [nbformat.v4.new_code_cell(f"import {__name__}; {__name__}.perturb({seed})"), *cells]
        environment |= _asking_for(BLAS_KERNELS[seed])
    client = NotebookClient(
        notebook, kernel_name=NATIVE_KERNEL_NAME, timeout=CELL_SECONDS,
        record_timing=False, store_widget_state=False, coalesce_streams=True,
        on_cell_execute=lambda cell, cell_index: started.append(cell.source),
    )  # fmt: skip
    client.create_kernel_manager().kernel_spec_manager = KernelSpecManager(kernel_dirs=[])  # leaves this environment's
    try:
        client.execute(cwd=path.parent, env=environment)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        cause = f"{error.ename}: {error.evalue}" if isinstance(error, CellExecutionError) else str(error)
        where = f"cell [{len(started) - (seed is not None)}] fails" + " under other rounding" * (seed is not None)
        raise ValueError("\n\n".join([f"{path} is unchanged, since {where} with {cause}", *started[-1:]])) from error
    notebook.cells = cells
    notebook.metadata.pop("widgets", None)
    for cell in cells:
        fragile.drop_incidental(cell.get("outputs", []))
        for output in cell.get("outputs", ()):
            # A stored view has no model behind it, and JupyterLab would show an error in its place.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return notebook


def _replace(path: Path, before: bytes, after: bytes) -> None:
    """All at once or not at all, and never over an edit that was saved in the meantime."""
    with TemporaryDirectory(dir=path.parent, prefix=".") as folder:
        (draft := Path(folder, path.name)).write_bytes(after)
        shutil.copymode(path, draft)
        if path.read_bytes() != before:
            raise ValueError(f"{path} was edited while it ran, and is left as edited; run it again")
        draft.replace(path)

"""Rewrite the stored outputs: the recorded findings, the notebooks and the README's scoreboard and figure."""

import argparse
import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from ntrlib.checks import run
from ntrlib.display import plots, reports
from ntrlib.reproductions import PAPERS, reproduce
from ntrlib.reproductions.kit.record import record

ROOT = Path(__file__).parents[1]


def findings() -> None:
    for paper in PAPERS.values():
        record(paper)


def execute(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, record_timing=False, store_widget_state=False, timeout=600).execute(cwd=path.parent)
    notebook.metadata.pop("widgets", None)
    for output in (output for cell in notebook.cells for output in cell.get("outputs", ())):
        # A stored view has no model behind it, and JupyterLab would show an error in its place.
        output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    nbformat.write(notebook, path)


def notebooks() -> None:
    for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
        execute(path)


def readme() -> None:
    board = reports.scoreboard(map(reproduce, PAPERS)).render("markdown")
    path = ROOT / "README.md"
    text = re.sub(r"\| paper .*?\n\n", lambda _: f"{board}\n\n", path.read_text("utf-8"), count=1, flags=re.S)
    path.write_text(text, "utf-8")
    title = "A nonmonotone method lets f rise, so long as it stays under a falling reference"
    (ROOT / "docs" / "path.png").write_bytes(plots.path(title, run("mo2006", "rosenbrock"), "value")._repr_png_())


if __name__ == "__main__":
    steps = {step.__name__: step for step in (findings, notebooks, readme)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=steps)
    only = parser.parse_args().only
    for name in [only] if only else steps:
        steps[name]()

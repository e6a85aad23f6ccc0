"""A Sphinx extension that makes a site of the README, the docs and the stored notebooks. See docs/conf.py."""

import json
import re
import shutil
from pathlib import Path
from typing import Any

import numpy as np

from ntrlib.display.widgets.controls import CONTROLS, MAIN, defaults
from ntrlib.display.widgets.land import survey
from ntrlib.display.widgets.panel import OFFLINE, asset
from ntrlib.display.widgets.scene import follow, opening, scene, twin
from ntrlib.reproductions import find

# The values of each paper's first main parameter for which a run is stored, beside the paper's own.
STORED: dict[str, tuple[float, ...]] = {
    "ye2018": (0.0, 0.1, 0.4, 0.6),
    "mo2006": (0, 2, 15, 20),
    "cui2014": (1, 2, 6, 10),
    "amini2014": (0.0, 0.05, 0.5, 1.0),
    "simple-conic": (0.0, 0.2, 0.5, 0.95),
}
EXPLORER = re.compile(r"""^widgets\.explore\(["']([\w-]+)["']\)$""", re.M)
NEEDS_KERNEL = "<p><i>This widget computes as you move it, so it needs Jupyter: <code>make lab</code>.</i></p>"


def stored_explorer(key: str) -> str:
    """HTML that steps through stored runs. Its script is inline, so that the page opens from a file too."""
    name, problem = MAIN[key][0], opening(key)
    own = defaults(key)[name]
    values = sorted({*STORED[key], own})
    methods = [find(key).build(**{name: value}) for value in values]
    pairs = [[follow(each, problem) for each in (method, twin(method))] for method in methods]
    land = survey(problem, np.vstack([track.points for track in pairs[values.index(own)]]))
    data = {
        "label": CONTROLS[key][name][0],
        "values": values,
        "own": values.index(own),
        "land": land.drawing(),
        "scenes": [scene(key, *pair) for pair in pairs],
    }
    literal = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    call = f'mountStored(document.getElementById("explorer-{key}"), {literal});'
    script = asset("explorer.js") + call
    return f'<div id="explorer-{key}" class="mathjax_ignore"></div><script type="module">{script}</script>'


def without_kernel(notebook: dict[str, Any]) -> dict[str, Any]:
    """The notebook with something to read in place of each widget."""
    cells = []
    for cell in notebook["cells"]:
        source = "".join(cell["source"])
        if re.match(r"(from|import) ", source) and not cell.get("outputs"):  # a cell of imports is folded away
            cell["metadata"] |= {"tags": ["hide-input"], "mystnb": {"code_prompt_show": "Show the imports"}}
        for output in cell.get("outputs", ()):
            if OFFLINE in "".join(output.get("data", {}).get("text/plain", "")):
                paper = EXPLORER.search(source)
                output["data"] = {"text/html": stored_explorer(paper[1]) if paper else NEEDS_KERNEL}
                if paper:  # the explorer stands in for the still picture of itself, and for both cells' code
                    cell["metadata"]["tags"] = ["remove-input"]
                    cells = [each for each in cells if "widgets.preview(" not in "".join(each["source"])]
        cells.append(cell)
    return notebook | {"cells": cells}


def _prepare(app: Any, name: str, source: list[str]) -> None:
    if name.startswith("notebooks/"):
        source[0] = json.dumps(without_kernel(json.loads(source[0])))
    elif name == app.config.root_doc:
        for caption, folder in (("Notebooks", "notebooks"), ("Manual", "docs")):
            source[0] += f"\n```{{toctree}}\n:hidden:\n:glob:\n:caption: {caption}\n\n{folder}/*\n```\n"


def _plain_docstring(app: Any, kind: str, name: str, thing: object, options: object, lines: list[str]) -> None:
    """The docstrings are plain text: a bar or a star is mathematics, and an indented paragraph is a formula."""
    paragraphs = "\n".join(lines).split("\n\n")
    escaped = (
        f"::\n\n{text}" if text.startswith(" ") else re.sub(r"(`[^`]*`)|([|*_])", lambda m: m[1] or "\\" + m[2], text)
        for text in paragraphs
    )
    lines[:] = "\n\n".join(escaped).split("\n")


def _skip_fields(app: Any, kind: str, name: str, thing: object, skip: bool, options: object) -> bool | None:
    """A named tuple's signature lists its fields, and their docstrings only number them."""
    return str(thing.__doc__).startswith("Alias for field") or None


def _link_pages(app: Any, name: str, template: str, context: dict[str, Any], tree: object) -> None:
    """A cell's HTML output may link to another notebook."""
    if "body" in context:
        context["body"] = re.sub(r'(href="[\w./-]+)\.ipynb(?=["#])', r"\1.html", context["body"])


def _front_page(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    app.connect("source-read", _prepare)
    app.connect("autodoc-process-docstring", _plain_docstring)
    app.connect("autodoc-skip-member", _skip_fields)
    app.connect("html-page-context", _link_pages)
    app.connect("build-finished", _front_page)

"""A Sphinx extension that makes a site of the README, the docs and the stored notebooks. See docs/conf.py."""

import json
import re
import shutil
from pathlib import Path
from typing import Any

import numpy as np
from sphinx.util.matching import patfilter

from ntrlib import METHODS
from ntrlib.display.widgets import one_step, sequence
from ntrlib.display.widgets.land import survey
from ntrlib.display.widgets.panel import ASLEEP, OFFLINE, asset
from ntrlib.display.widgets.scene import follow, scene, twin
from ntrlib.display.widgets.subject import subject
from ntrlib.papers import KEYS

# The navigation. A page of docs/ that is not named here comes last, under "More".
CONTENTS = {
    "Learn the methods": "notebooks/*",
    "Check your own paper": (
        "docs/your-paper docs/tables docs/parts docs/checks docs/proofs docs/convergence docs/attacks docs/refreshing"
    ),
    "Solve your problem": (
        "docs/scipy docs/methods docs/hessians docs/comparing docs/problems docs/uphill docs/benchmarks"
    ),
    "Appendix": "notebooks/appendix/* docs/readings",
    "More": "docs/api docs/notebooks docs/architecture docs/*",
}
LESSONS = {"region": one_step.stored, "references": sequence.stored}
LOADED = re.compile(r"""^(\w+) = papers\.load\(["']([\w-]+)["']\)""", re.M)
CALL = re.compile(r"""^(?:show|widgets)\.(\w+)\(["']?([\w-]*)["']?\)\s*(?:#.*)?\Z""", re.M)  # a cell's last line
NEEDS_KERNEL = "<p><i>This widget computes as you move it, so it needs Jupyter: <code>make lab</code>.</i></p>"
MORE_CONTROLS = "<p><i>These runs are stored. Other settings and problems need Jupyter: <code>make lab</code>.</i></p>"


def mounted(name: str, script: str, data: dict[str, Any]) -> str:
    """HTML for a widget that needs no kernel. Its script is inline, so that the page opens from a file too."""
    literal = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    place = f'document.querySelector("[data-widget={name}]:empty")'
    script = f'<script type="module">{asset(script)}mountStored({place}, {literal});</script>'
    return f'<div data-widget="{name}" class="mathjax_ignore"></div>{script}'


def _spread(scale: Any) -> list[Any]:
    """A few of a slider's values, from end to end."""
    if len(scale) == 2:
        return [float(f"{value:.2g}") for value in np.geomspace(scale[0], scale[1], 5)]
    low, high, step = scale
    return [round(low + step * round(share * (high - low) / step), 12) for share in (0, 0.1, 0.3, 0.5, 0.75, 1)]


def stored_explorer(key: str) -> str:
    """It steps through runs for a few values of the paper's first main parameter, and for those that are `tried`."""
    shown, methods = subject(key), {}
    label, scale, own = shown.parameters[shown.main[0]]
    tried = shown.explorer.get("tried", [])
    names = {value: name for name, value in scale} if isinstance(scale, list) else {}
    for value in dict.fromkeys([*names, *tried]) if names else sorted({own, *tried, *_spread(scale)}):
        try:
            methods[value] = shown.build(**{shown.main[0]: value})
        except ValueError:  # a slider may run past what the paper allows
            if value in tried:
                raise
    pairs = {value: [follow(each, shown.opening) for each in (m, twin(m))] for value, m in methods.items()}
    data = {
        "label": label,
        "values": [names.get(value, value) for value in pairs],
        "own": list(pairs).index(own),
        "land": survey(shown.opening, np.vstack([track.points for track in pairs[own]])).drawing(),
        "scenes": [scene(shown, *pair) for pair in pairs.values()],
    }
    return mounted("explorer", "explorer.js", data) + MORE_CONTROLS


def _fold(cell: dict[str, Any], what: str) -> None:
    prompts = {"code_prompt_show": f"Show the {what}", "code_prompt_hide": f"Hide the {what}"}
    cell["metadata"] |= {"tags": ["hide-input"], "mystnb": prompts}


def _is_asleep(output: dict[str, Any]) -> bool:
    """Whether this is the advice to run the notebook, which Jupyter saves with each widget."""
    return "".join(output.get("data", {}).get("text/html", "")).startswith(ASLEEP)


def without_kernel(notebook: dict[str, Any]) -> dict[str, Any]:
    """The notebook with something to read in place of each widget, its hidden code folded, and no guard."""
    code = [(cell, "".join(cell["source"]).strip()) for cell in notebook["cells"] if cell["cell_type"] == "code"]
    keys = {key: key for key in (*KEYS, *METHODS)} | {
        name: key for _, text in code for name, key in LOADED.findall(text)
    }
    calls = [(call[1], keys.get(call[2], call[2])) if (call := CALL.search(text)) else ("", "") for _, text in code]
    explored = {key for name, key in calls if name == "explore" and key in keys}
    for (cell, text), (name, key) in zip(code, calls):
        stored = None
        if name == "explore" and key in explored:
            stored = stored_explorer(key)
        elif name in LESSONS and not key:
            stored = mounted(name, f"{name}.js", LESSONS[name]())
        elif name == "preview" and key in explored:  # the explorer stands in for the still picture of itself
            cell["outputs"], stored = [], ""
        cell["outputs"] = [output for output in cell["outputs"] if not _is_asleep(output)]
        for data in (output.get("data", {}) for output in cell["outputs"]):
            if OFFLINE in "".join(data.get("text/plain", "")) and (stored or "image/png" not in data):
                data.clear()
                data["text/html"] = stored or NEEDS_KERNEL
        if re.search(r"^show\.guard\(", text, re.M) and len(cell["outputs"]) <= 1:
            cell["metadata"]["tags"] = ["remove-cell"]
        elif stored is not None and "\n" not in text:
            cell["metadata"]["tags"] = ["remove-input" if stored else "remove-cell"]
        elif re.match(r"(from|import) ", text) and not cell["outputs"]:
            _fold(cell, "imports")
        elif cell["metadata"].get("jupyter", {}).get("source_hidden"):
            _fold(cell, "code")
    return notebook


def _contents(pages: set[str]) -> str:
    trees, left = "", sorted(pages)
    for caption, patterns in CONTENTS.items():
        found = dict.fromkeys(page for pattern in patterns.split() for page in patfilter(left, pattern))
        left, lines = [page for page in left if page not in found], "\n".join(found)
        trees += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{lines}\n```\n" * bool(found)
    return trees


def _prepare(app: Any, name: str, source: list[str]) -> None:
    if name.startswith("notebooks/"):
        source[0] = json.dumps(without_kernel(json.loads(source[0])))
    elif name == app.config.root_doc:  # the doors come before the README's first section
        opening, heading, rest = source[0].partition("\n## ")
        doors = Path(app.confdir, "site", "doors.md").read_text("utf-8")
        source[0] = "\n\n".join([opening, doors, heading + rest, _contents(app.env.found_docs)])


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

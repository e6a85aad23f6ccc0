"""The notebooks' widgets. docs/notebooks.md shows them at work."""

from collections.abc import Callable, Sized
from typing import Any

from ntrlib.display.plots import Picture
from ntrlib.display.reports import Html
from ntrlib.display.widgets.composer import BASELINE, Composer, composed_view
from ntrlib.display.widgets.controls import CHOICES, QUICK
from ntrlib.display.widgets.explorer import Explorer, paper_view
from ntrlib.display.widgets.one_step import region
from ntrlib.display.widgets.panel import Panel, View
from ntrlib.display.widgets.scene import MAX_SIZE, MAX_STEPS
from ntrlib.display.widgets.sequence import references
from ntrlib.display.widgets.still import parting
from ntrlib.display.widgets.subject import Source, subject
from ntrlib.display.widgets.tables import LiveTable
from ntrlib.papers import folder
from ntrlib.problems import Problem

__all__ = [
    "CHOICES", "CONTROLS", "MAX_SIZE", "MAX_STEPS", "QUICK", "Panel", "View", "compose", "composed_view", "explore",
    "live_table", "paper_view", "preview", "references", "region",
]  # fmt: skip


NO_TABLE = "This paper has no table to regenerate: its folder holds no table1.csv."


def explore(
    key: Source, problem: str | Problem | Callable | None = None, n: Any = None, *, x0: Any = None, jac: Any = None
) -> Explorer:
    """Step through a method beside its monotone twin, with a control for each parameter.

    `key` is a paper, its name or its folder; a `Method` or its name; or a function whose keywords build a `Method`.
    `problem` is one of `problems.NAMES`, at size `n`; a `Problem`; or a function, with its start `x0` and
    perhaps its gradient `jac`. By default it is Rosenbrock's function, from a start that shows the paper's idea.
    A mistake in the problem is shown as one line in the widget.
    """
    key = subject(key)
    if x0 is None and (callable(problem) or isinstance(n, Sized)):  # explore(key, f, x0) is a natural way to write it
        n, x0 = None, n
    if callable(problem):
        return Explorer(key, Problem(getattr(problem, "__name__", "your function"), problem, x0, jac), None)
    if not isinstance(problem, Problem | str | None):
        raise ValueError(f"the problem must be a name, a Problem or a function, not {problem!r:.60}")
    if jac is not None:
        raise ValueError("jac goes with a function; a Problem brings its own")
    if problem is None and x0 is None and n in (None, 2):
        x0 = key.explorer.get("start")
    if n is None and isinstance(x0, Sized):
        n = len(x0)
    return Explorer(key, "rosenbrock" if problem is None else problem, n, x0)


def live_table(key: folder.Source) -> LiveTable | Html:
    """A widget with the published counts of the paper `key` beside ours, which follow the parameters and reading."""
    if not (paper := folder.load(key)).tables.files:
        return Html(NO_TABLE, f"<p>{NO_TABLE}</p>")
    return LiveTable(paper)


def compose() -> Panel:
    """A method from a menu of each part, beside a baseline."""
    return Composer()


def preview(key: Source) -> Picture:
    """A figure of what `explore(key)` opens on or, for the `key` "lab", of what `compose` does."""
    if key == "lab":
        return composed_view(BASELINE, **{role: choices[0] for role, choices in CHOICES.items()})[0]
    return parting(key)

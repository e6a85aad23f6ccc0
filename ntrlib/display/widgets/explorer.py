"""The explorer: the kernel solves, and the browser steps through the two runs."""

import json
import re
from dataclasses import replace
from functools import lru_cache
from html import escape
from typing import Any

import ipywidgets as w
import numpy as np
import traitlets

from ntrlib import problems
from ntrlib.checks import Run
from ntrlib.core.validate import as_start
from ntrlib.display import plots, reports
from ntrlib.display.widgets.controls import SNUG, control, fold, paper_controls, strip
from ntrlib.display.widgets.land import Land, survey
from ntrlib.display.widgets.panel import OFFLINE, Drawn, Panel, View, cause
from ntrlib.display.widgets.scene import MAX_SIZE, Track, follow, named, scene, solve, twin
from ntrlib.display.widgets.subject import Source, Subject, subject
from ntrlib.problems import Problem
from ntrlib.problems.names import canonical

ON_THIS_RUN = "<p>These are checked on this run alone. One that fails may be known to: the notebook says why.</p>"
MENU = sorted(set(problems.NAMES) - set(problems.ANDREI))  # Andrei's are meant for larger sizes than the widget's


class Stage(Drawn):
    # As one string, or ipywidgets would search each of its numbers for binary data, at both ends.
    scene = traitlets.Dict().tag(sync=True, to_json=lambda scene, _: json.dumps(scene, allow_nan=False))
    land = traitlets.Dict().tag(sync=True)  # apart from the scene, since it seldom changes
    error = traitlets.Unicode().tag(sync=True)
    clicked = traitlets.List(traitlets.Float()).tag(sync=True)  # x₁, x₂ and the time, so that a second click counts


def _verdicts(shown: Subject, solved: Run) -> str:
    r = solved.result
    counts = f"{r.nit} steps, {r.ntrial} trials, {r.nfev} values of f and {r.njev} gradients; f = {r.fun:.3g}."
    claims = ON_THIS_RUN + reports.on_run(solved, shown.claims, mark="").render("html") if shown.claims else ""
    return f"<p><b>{counts}</b> {escape(r.message)}</p>{claims}"


def paper_view(key: Source, problem: str, n: int, **parameters: Any) -> View:
    """One run as a figure, with its counts and the verdicts of the paper's claims as HTML."""
    shown = subject(key)
    solved = solve(shown.build(**parameters), named(problem, n))
    return plots.history(solved), _verdicts(shown, solved)


def _usual_size(name: Any, n: int = 2) -> int:
    """`n` if the problem has that size, and otherwise its own."""
    try:
        problems.get(name, min(n, MAX_SIZE))
    except ValueError:
        return min(problems.get(name).n, MAX_SIZE) if canonical(str(name)) else n
    return n


class Explorer(Panel):
    """A method beside its monotone twin. `start` is the box that holds x0; empty, the problem's own."""

    def __init__(self, key: Source, problem: Problem | str, n: int | None, x0: Any = None) -> None:
        self.subject = subject(key)
        self.key, self.stage = self.subject.name.removesuffix(" (reconstructed)"), Stage("explorer.js")
        self._land: tuple[Any, Land | None] = None, None
        self._follow = lru_cache(8)(self._track)  # most parameters leave the twin's run as it was
        self._parameters, own = paper_controls(self.subject), problem not in MENU
        choices = [(getattr(problem, "name", str(problem)), problem)] * own + [(p, p) for p in MENU]
        menu = control("problem", choices, problem)
        size = w.IntText(_usual_size(problem) if n is None else n, description="size n", style=SNUG)
        self.start = w.Text(_written(x0), description="start", placeholder="the usual", style=SNUG)
        self.start.continuous_update, self._claims = False, w.HTML()
        size.layout.display = "none" if isinstance(problem, Problem) else None

        self._clicking = False
        # A problem that is chosen again comes back as it was first shown.
        sizes = {problem: size.value}
        starts = {("rosenbrock", 2): _written(self.subject.explorer.get("start")), (problem, size.value): _written(x0)}

        def fit(change: Any) -> None:
            """Another problem or size has its own start. One redraw follows, not one for each of these changes."""
            with self._settling():
                size.layout.display = "none" if isinstance(menu.value, Problem) else None
                if change.owner is menu:
                    size.value = sizes[menu.value] if menu.value in sizes else _usual_size(menu.value)
                self.start.value = starts.get((menu.value, size.value), "")

        menu.observe(fit, "value")
        size.observe(fit, "value")
        self.start.observe(self.redraw, "value")
        self.stage.observe(self._click, "clicked")
        self.stage.on_msg(lambda *_: self._reset())  # the only message that explorer.js sends
        # A builder may have a parameter of its own called n or problem.
        controls = {name + "_" * (name in ("problem", "n")): each for name, each in self._parameters.items()}
        super().__init__(self._view, {**controls, "problem": menu, "n": size})
        self._opening = [(each, each.value) for each in (*self.controls.values(), self.start)]

    def _arrange(self) -> list[Any]:
        main = [*(self._parameters[name] for name in self.subject.main), self.controls["problem"]]
        rare = strip(*(each for each in self.controls.values() if each not in main), self.start)
        self._claims_open = fold("claims" if self.subject.claims else "counts", self._claims)
        self._claims_open.observe(self.redraw, "value")
        self._more = fold("more", rare)
        return [strip(*main, self._more, self._claims_open), rare, self._claims, self.stage.drawing]

    def _click(self, change: Any) -> None:
        self._clicking = True
        self.start.value = _written(change.new[:2])
        self._clicking = False

    def _reset(self) -> None:
        with self._settling():
            self._more.value = self._claims_open.value = False
            for each, value in self._opening:
                each.value = value
        self.redraw()

    def _problem(self, problem: Any, n: int, start: str) -> Problem:
        found = problem if isinstance(problem, Problem) else named(problem, n)
        if found.x0 is None and not start:
            raise ValueError("your function needs a start, as in explore(key, f, x0=[1.0, 2.0])")
        x0 = as_start(_read(start) or found.x0)
        if found.x0 is not None and x0.size != found.n:
            raise ValueError(f"the start has {x0.size} entries but {found.name} has {found.n} variables")
        if x0.size > MAX_SIZE:
            raise ValueError(f"the widget takes n up to {MAX_SIZE}; call ntrlib.minimize for n = {x0.size}")
        return replace(found, x0=x0)

    def _track(self, method: Any, *where: Any) -> Track:
        return follow(method, self._problem(*where))

    def _remembered(self, method: Any, *where: Any) -> Track:
        try:
            hash(method)
        except TypeError:  # a reader's part need not be frozen
            return self._track(method, *where)
        return self._follow(method, *where)

    def _build(self, values: dict[str, Any]) -> Any:
        given = {name.removesuffix("_") if name in ("problem_", "n_") else name: v for name, v in values.items()}
        return self.subject.build(**given)

    def _solve(self, problem: Any, n: int, **parameters: Any) -> Run:
        return solve(self._build(parameters), self._problem(problem, n, self.start.value))

    def _view(self, **values: Any) -> View:
        solved = self._solve(**values)
        return plots.history(solved), _verdicts(self.subject, solved)

    def _survey(self, where: Any, tracks: list[Track]) -> None:
        """The window stays still while the parameters change, and while a click moves the start within it."""
        shown, (surveyed, land) = tracks[0].run.problem, self._land
        if shown.n != 2:
            self.stage.land, self._land = {}, (None, None)
        elif land and (surveyed == where or (self._clicking and land.holds(shown.x0))):
            self._land = where, land
        else:
            land = survey(shown, np.vstack([track.points for track in tracks]))
            self.stage.land, self._land = land.drawing(), (where, land)

    def redraw(self, change: object = None) -> None:
        if self._is_settling:
            return
        if change is None:  # asked for by a program, whose function may have changed
            self._follow.cache_clear()
            self._land = None, None
        parameters = self._values()
        where = parameters.pop("problem"), parameters.pop("n"), self.start.value
        with self.stage.hold_sync():
            try:
                method = self._build(parameters)
                tracks = [self._remembered(each, *where) for each in (method, twin(method))]
                self._survey(where, tracks)
                self.stage.scene, self.stage.error = scene(self.subject, *tracks), ""
                if self._claims_open.value:
                    self._claims.value = _verdicts(self.subject, self._solve(**self._values()))
            except Exception as error:  # a widget would otherwise swallow it
                self.stage.error, self._claims.value = cause(error), ""
        super().redraw()

    def __repr__(self) -> str:
        return f"<Explorer: {self.stage.error or OFFLINE}>"


def _read(text: str) -> list[float]:
    """The numbers in a point as a reader types or pastes it, with brackets or a printer's minus sign."""
    entries = re.findall(r"[^\s,;()\[\]{}]+", re.sub("[−–]", "-", text))
    try:
        return [float(entry) for entry in entries]
    except ValueError:
        raise ValueError(f"the start must be numbers, such as -1.2, 1, and not {text!r:.60}") from None


def _written(x: Any) -> str:
    return "" if x is None else ", ".join(map(str, np.ravel(np.array(x, dtype=object))))

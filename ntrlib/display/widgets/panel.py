"""Controls above an output that is a plain function of their values, so that tests can call it directly."""

import base64
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, partial
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as w
from traitlets import Instance, TraitError, Unicode

from ntrlib.display.plots import Picture
from ntrlib.display.widgets.controls import setting

View = tuple[Picture, str]
OFFLINE = "run this notebook in Jupyter to move its controls"
ASLEEP = '<div class="ntr-asleep">'  # _notebook/outputs.py knows the output by this, and does not store it
RUN_IT = "This widget is not running. To start it, run the notebook: <b>Run ▸ Run All Cells</b>."


@cache
def asset(name: str) -> str:
    """A file beside this one. A script comes with what it imports, since a widget is sent as one text."""
    text = Path(__file__).with_name(name).read_text("utf-8")
    return re.sub(r'import \{[^}]*\} from "\./(.+)";', lambda found: asset(found[1]), text)


def cause(error: Exception) -> str:
    """One line in place of a traceback."""
    kind = "Refused" if isinstance(error, ValueError) else f"Error, {type(error).__name__}"
    return f"{kind}: {' '.join(str(error).split())}"


def alert(error: Exception) -> str:
    kind, _, line = cause(error).partition(": ")
    return f'<p role="alert"><b>{kind}:</b> {escape(line)}</p>'


def _members(thing: Any) -> Iterator[Any]:
    """Every widget within a widget, layouts and styles too."""
    if isinstance(thing, w.Widget):
        yield thing
        thing = [thing._trait_values.get(name) for name in ("children", "layout", "style", "source")]
    for each in thing if isinstance(thing, list | tuple) else ():
        yield from _members(each)


def _set_or_restore(widget: Any, state: dict[str, Any]) -> None:
    try:
        type(widget).set_state(widget, state)
    except TraitError:
        widget.send_state([name for name in state if name in widget.keys])


class _Drawing(anywidget.AnyWidget):
    _esm, _css = Unicode().tag(sync=True), asset("widgets.css")
    source = Instance(w.Widget).tag(sync=True, **w.widget_serialization)


class Drawn(w.Widget):
    """The state that a `script` draws in the browser. Its `drawing` is the widget to show.

    The two are apart because anywidget drops every message to a widget whose script took over two seconds to load.
    """

    def __init__(self, script: str, **state: Any) -> None:
        super().__init__(**state)
        self.drawing = _Drawing(_esm=asset(script), source=self)


class Whole(w.VBox):
    """Widgets that close together. If one refuses a state from the browser, the browser gets the last one back."""

    def assemble(self, children: list[Any]) -> None:
        self.children = children
        self.add_class("ntr-whole")  # widgets.css says when its kernel is gone
        for member in _members(self):
            member.set_state = partial(_set_or_restore, member)

    def close(self) -> None:
        if getattr(self, "comm", None) is not None:
            super().close()
            for member in _members([self, *vars(self).values()]):
                member.close()

    def _ipython_display_(self) -> None:
        """The widget, after what a reader sees whenever it is not running: a line of advice, and its still if any."""
        from IPython.display import display

        bundle, still = self._repr_mimebundle_(), ""
        if png := bundle.get("image/png"):  # hidden unless the style applies, since Jupyter then shows the bundle's
            still = f'<img src="data:image/png;base64,{png}" alt="A still of the widget" style="display:none">'
        asleep = f"{ASLEEP}<style>{asset('asleep.css')}</style><p>{RUN_IT}</p>{still}</div>"
        display({"text/html": asleep}, bundle, raw=True)

    def __repr__(self) -> str:
        return f"<Widget: {OFFLINE}>"


class Lesson(Whole):
    """A widget that brings a still picture of itself, for wherever no script runs."""

    def __init__(self, title: str, canvas: Drawn, still: Callable[[], Picture]) -> None:
        self.title, self.canvas, self.still = title, canvas, still
        super().__init__()
        self.assemble([canvas.drawing])

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return super()._repr_mimebundle_(**options) | {
            "image/png": base64.b64encode(self.still()._repr_png_()).decode()
        }

    def __repr__(self) -> str:
        return f"<{self.title}: {OFFLINE}>"


class Panel(Whole):
    """Controls above a figure and some text. A refused value leaves one line in their place."""

    _is_settling = False

    def __init__(self, view: Callable[..., View], controls: dict[str, Any]) -> None:
        self.view, self.controls = view, controls
        super().__init__()
        self.assemble(self._arrange())
        for control in controls.values():
            control.observe(self.redraw, "value")
        self.redraw()

    # A subclass that draws in the browser leaves these two out, and pays for them only once a program asks.
    @cached_property
    def image(self) -> Any:
        """The figure, which follows the controls."""
        image = w.Image(format="png", layout={"max_width": "860px"})
        if self.children:
            self._paint(image, self.text)
        return image

    @cached_property
    def text(self) -> Any:
        """The text, which follows the controls."""
        text = w.HTML()
        if self.children:
            self._paint(None, text)
        return text

    def _arrange(self) -> list[Any]:
        return [w.Box(list(self.controls.values()), layout={"flex_flow": "row wrap"}), self.image, self.text]

    @contextmanager
    def _settling(self) -> Iterator[None]:
        """While several controls are set together. A subclass does not redraw meanwhile."""
        before, self._is_settling = self._is_settling, True
        try:
            yield
        finally:
            self._is_settling = before

    def _values(self) -> dict[str, Any]:
        return {name: setting(control) for name, control in self.controls.items()}

    def _paint(self, image: Any, text: Any) -> None:
        try:
            figure, text.value = self.view(**self._values())
            if image:
                image.value, image.layout.display = figure._repr_png_(), None
        except Exception as error:  # a widget would otherwise swallow it
            text.value = alert(error)
            if image:
                image.layout.display = "none"

    def redraw(self, change: object = None) -> None:
        if "text" in vars(self):
            self._paint(vars(self).get("image"), self.text)

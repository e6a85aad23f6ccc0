"""Controls above an output that is a plain function of their values, so that tests can call it directly."""

from collections.abc import Callable
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w

from ntrlib.display.plots import Picture
from ntrlib.display.widgets.controls import setting

View = tuple[Picture, str]
OFFLINE = "run this notebook in Jupyter to move its controls"


def asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def cause(error: Exception) -> str:
    """One line in place of a traceback."""
    kind = "Refused" if isinstance(error, ValueError) else f"Error, {type(error).__name__}"
    return f"{kind}: {' '.join(str(error).split())}"


def alert(error: Exception) -> str:
    kind, _, line = cause(error).partition(": ")
    return f'<p role="alert"><b>{kind}:</b> {escape(line)}</p>'


class Panel(w.VBox):
    """Controls above a figure and some text. A refused value leaves one line in their place."""

    def __init__(self, view: Callable[..., View], controls: dict[str, Any]) -> None:
        self.view, self.controls = view, controls
        super().__init__()
        self.children = self._arrange()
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

    def __repr__(self) -> str:
        return f"<Widget: {OFFLINE}>"

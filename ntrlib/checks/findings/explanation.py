"""The one form in which a counterexample is shown, whoever found it."""

import base64
from dataclasses import dataclass, field
from html import escape
from textwrap import indent
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from ntrlib.checks.claims.runs import Run
from ntrlib.core.arrays import Array
from ntrlib.core.validate import known
from ntrlib.tables.table import Table
from ntrlib.tables.text import TEXT_FORMATS, TextFormat, escaped, folded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CHOSEN = "What the adversary chose"
WRAPPED = "white-space:pre-wrap;overflow-wrap:anywhere;word-break:normal"  # JupyterLab would break any word


class Scene(NamedTuple):
    """What the picture needs: the run, and the two sides at each trial where the premise held."""

    run: Run
    trials: Array
    lhs: Array
    rhs: Array
    broken: int | None  # the trial, unless the inequality is not of a single one


@dataclass(frozen=True, repr=False)
class Explanation:
    """Which inequality broke and by what numbers, the trace there, the problem, and what an adversary chose."""

    inequality: str  # as its author wrote it
    trial: int
    lhs: float
    rhs: float
    place: str  # such as "at trial 3"
    demand: str  # such as "2 ≤ 1"
    sides: tuple[str, ...]  # what each is made of
    trace: Table
    setting: str
    chosen: Table | None = None
    formulas: tuple[str, ...] = ()  # for what was chosen
    repeat: str = ""  # a line of code that gives the run
    scene: Scene | None = field(default=None, compare=False)

    folds_picture: ClassVar[bool] = True

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"scene": None}  # the function may not pickle

    @property
    def failure(self) -> str:
        return f"fails {self.place}, where it asks for {self.demand}."

    def picture(self) -> "Figure":
        """The run on its function, beside the two sides of the inequality."""
        if self.scene is None:
            raise ValueError("a picture needs a run in one or two variables, with its iterates, and not from a pickle")
        from ntrlib.display.counterexample import picture  # matplotlib loads only when a figure is asked for

        return picture(self)

    def render(self, format: TextFormat = "text") -> str:
        """As "text", "markdown", "latex" or "html". Only HTML can fold the formulas and the picture away."""
        known("format", format, TEXT_FORMATS)
        if format == "html":
            return self._html()

        def lines(*texts: str) -> str:
            separator = {"text": "\n", "markdown": "  \n", "latex": "\\newline\n"}[format]
            opening = "\\noindent " if format == "latex" else ""
            return opening + separator.join(escaped(text, format)[:] for text in texts)

        blocks = [lines(f"{self.inequality} {self.failure}", *self.sides), self.trace.render(format)]
        blocks.append(lines(self.setting))
        if self.chosen:
            blocks += [lines(f"{CHOSEN}:"), self.chosen.render(format)]
        if self.formulas or self.repeat:
            blocks.append(lines(*self.formulas, *([f"To repeat the run: {self.repeat}"] if self.repeat else [])))
        return "\n\n".join(blocks)

    def _html(self) -> str:
        def scrolling(table: Table) -> str:
            return f'<div style="overflow-x:auto">{table.render("html")}</div>'

        head = f"<code>{escape(self.inequality)}</code> <b>{escape(self.failure)}</b>"
        blocks = [f"<p>{'<br>'.join([head, *map(escape, self.sides)])}</p>", scrolling(self.trace)]
        blocks.append(f"<p>{escape(self.setting)}</p>")
        if self.chosen:
            blocks += [f"<p>{CHOSEN}:</p>", scrolling(self.chosen)]
        if self.formulas or self.repeat:
            summary = "Its formulas, and how to repeat the run" if self.formulas else "How to repeat the run"
            text = escape("\n".join([*self.formulas, self.repeat]).strip())
            blocks.append(folded(summary, f'<pre style="{WRAPPED}">{text}</pre>'))
        if self.scene:
            figure: Any = self.picture()  # display's own kind of Figure, which renders itself
            png = base64.b64encode(figure._repr_png_()).decode()
            image = f'<img style="max-width:100%" alt="A picture of the run" src="data:image/png;base64,{png}">'
            blocks.append(folded("A picture of the run", image) if self.folds_picture else image)
        return "\n".join(map(str.rstrip, blocks))

    def _repr_html_(self) -> str:
        return f'<div class="mathjax_ignore tex2jax_ignore">\n{self._html()}\n</div>'

    def __repr__(self) -> str:
        return self.render()


class Explained:
    """A result that shows itself as a headline, and below it an explanation if it has one."""

    @property
    def headline(self) -> str:
        raise NotImplementedError

    @property
    def explanation(self) -> Explanation | None:
        raise NotImplementedError

    def __repr__(self) -> str:
        if not (explanation := self.explanation):
            return self.headline
        offer = "\nTo draw it: .explanation.picture()" if explanation.scene else ""
        return f"{self.headline}\n{indent(explanation.render() + offer, '    ')}"

    def _repr_html_(self) -> str | None:
        if not (explanation := self.explanation):
            return None
        headline = escape(self.headline).replace("\n", "<br>")
        return f'<p class="mathjax_ignore tex2jax_ignore"><b>{headline}</b></p>\n{explanation._repr_html_()}'

"""A cell's outputs, from its kernel's messages: what a reader is left with, less what tells of the machine.

A refresh stores these, and the pytest plugin gives nbval the same to compare. By itself nbval would compare every
frame of what is redrawn.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from tokenize import TokenError
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import output_from_msg

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
ASLEEP = '<div class="ntr-asleep">'  # opens what one of our widgets shows in place of a view with no model
UP, ERASE = "\x1b[A", ("\x1b[K", "\x1b[2K")  # tqdm moves the cursor up between nested bars
CONTROLS = re.compile(r"([\n\r\x08]|\x1b\[(?:A|2?K))")
BAR_TIMES = r" \[\d[\d:]+(?:<[\d:?]+)?, +[^\],\n]*/[^\],\n]*(, [^\]\n]*)?\] *"  # as in [00:01<00:00, 9.5it/s, f=3]
BROKEN_BAR, LAST_BAR = re.compile(rf"^.*?{BAR_TIMES}(?=\S)", re.MULTILINE), re.compile(f"{BAR_TIMES}$", re.MULTILINE)
PACKAGE = re.compile(r"\b_ntrlib_folders\.\w+\.")  # before the name of a folder's class; it holds the folder's path
# In warnings and errors: what differs between machines or kernels, and what stands for it.
INCIDENTAL = {
    r"Matplotlib is building the font cache.*\n?": "",  # on its first use on a slow machine
    r"(?:\S*[/\\].*?\.py|<[^>\n]+>):\d+: (?=\w+: )": "",  # the file and line that a warning comes from
    r"\S*ipykernel_\d+[/\\]\d+\.py": "<cell>",
    r"\bpid=\d+": "pid=…",
}


class _Screen:
    """Follows a cell's messages as Jupyter does. What an Output widget captures stays among the cell's outputs."""

    def __init__(self) -> None:
        self.shown: list[tuple[str, NotebookNode]] = []  # each with its area: "" or the id of an Output widget
        self.capturing = [""]  # the innermost area is last
        self.to_clear: set[str] = set()  # the areas that the next output clears
        self.displays: dict[str, list[NotebookNode]] = {}  # by display_id

    def take(self, message: dict[str, Any]) -> None:
        kind, content, area = message["msg_type"], message["content"], self.capturing[-1]
        if kind == "comm_msg":
            self._capture(content["comm_id"], content["data"].get("state", {}))
        elif kind == "clear_output" and content.get("wait"):
            self.to_clear.add(area)
        elif kind == "clear_output":
            self._clear(area)
        elif kind in ("stream", "display_data", "update_display_data", "execute_result", "error"):
            self._show(kind, content, area)

    def _capture(self, widget: str, state: dict[str, Any]) -> None:
        if state.get("msg_id"):
            self.capturing.append(widget)
        elif "msg_id" in state and widget in self.capturing:
            self.capturing.remove(widget)

    def _clear(self, area: str) -> None:
        self.shown = [(where, output) for where, output in self.shown if where != area]
        self.to_clear.discard(area)

    def _show(self, kind: str, content: dict[str, Any], area: str) -> None:
        output = output_from_msg({"header": {"msg_type": kind.removeprefix("update_")}, "content": content})
        if display_id := (content.get("transient") or {}).get("display_id"):
            earlier = self.displays.setdefault(display_id, [])
            for each in earlier:
                each.update(data=output.data, metadata=output.metadata)
            # nbval is done with the cells above, so an update of one of their displays is shown in this cell.
            if earlier and kind == "update_display_data":
                return
            earlier.append(output)
        if area in self.to_clear:
            self._clear(area)
        self.shown.append((area, output))


def from_messages(messages: Iterable[dict[str, Any]], source: str, folder: Path) -> list[NotebookNode]:
    """The outputs of the cell with this `source`, in a notebook in this `folder`."""
    screen = _Screen()
    for message in messages:
        screen.take(message)
    outputs = [output for _, output in screen.shown]
    if _ends_in_semicolon(source):
        outputs = [output for output in outputs if output.output_type != "execute_result"]
    return tidy(outputs, folder)


def _ends_in_semicolon(source: str) -> bool:
    """IPython looks for it in its history, and so misses it under nbval, which keeps none."""
    if ";" not in source:
        return False
    from IPython.core.displayhook import DisplayHook
    from IPython.core.inputtransformer2 import TransformerManager

    with suppress(SyntaxError, TokenError):
        return bool(DisplayHook.semicolon_at_end_of_expression(TransformerManager().transform_cell(source)))
    return False


def tidy(outputs: list[NotebookNode], folder: Path) -> list[NotebookNode]:
    """With each stream in one piece, as it ends up, and nothing that tells of the machine. Twice is as once."""
    kept, streams = [], dict[str, NotebookNode]()
    for output in outputs:
        if output.output_type == "stream" and streams.setdefault(output.name, output) is not output:
            streams[output.name].text += output.text
        elif not output.get("data", {}).get("text/html", "").startswith(ASLEEP):
            kept.append(output)
    for output in kept:
        if output.output_type == "stream":
            output.text = LAST_BAR.sub(r"\1", BROKEN_BAR.sub("", _redrawn(output.text)))
            if output.name == "stderr":
                output.text = _portable(output.text, folder) if output.text.strip() else ""
        elif output.output_type == "error":
            output.evalue = _portable(output.evalue, folder)
            output.traceback = [_portable(line, folder) for line in output.traceback]
        else:  # a stored view has no model behind it, and JupyterLab would show an error in its place
            output.data.pop(WIDGET_VIEW, None)
        holder = output.get("data", output)
        holder.update({key: PACKAGE.sub("", holder[key]) for key in ("text", "text/plain", "evalue") if key in holder})
    return [output for output in kept if output.get("text") != ""]


def _portable(text: str, folder: Path) -> str:
    for pattern, replacement in INCIDENTAL.items():
        text = re.sub(pattern, replacement, text)
    return re.sub(rf"{re.escape(str(folder.resolve()))}(?![\w-])", ".", text)


def _redrawn(text: str) -> str:
    """The text as it is left. As in nbval, what follows a carriage return replaces the whole line."""
    lines, row, replacing = [""], 0, False
    for piece in filter(None, CONTROLS.split(text)):
        if piece == "\n":
            row += 1
            replacing = row < len(lines)
            if not replacing:
                lines.append("")
        elif piece == UP:
            row = max(row - 1, 0)
        elif piece == "\r":
            replacing = True
        elif piece == "\b":
            lines[row] = lines[row][:-1]
        elif piece in ERASE:
            lines[row] = "" if replacing or piece == ERASE[1] else lines[row]
        elif replacing:
            is_wiped = piece.isspace()  # by as many spaces as the last frame happened to have characters
            lines[row], replacing = "" if is_wiped else piece, False
        else:
            lines[row] += piece
    return "\n".join(lines)

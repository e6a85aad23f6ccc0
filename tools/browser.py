"""Chromium and a JupyterLab on loopback, for the browser tests, the widgets' benchmark and the animation."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
WINDOW: Any = {"width": 1280, "height": 720}
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # so that cells off the screen are in the page
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "apputils-extension/themes": {"adaptive-theme": True},  # light or dark, as the page's colour scheme says
}
WIDGET = re.compile(r"\b(?:show|widgets)\.(explore|compose|region|references|live_table)\(")
FOLDERS = {
    "JUPYTER_DATA_DIR": "data",  # which holds the list of trusted notebooks
    "JUPYTER_RUNTIME_DIR": "run",
    "JUPYTERLAB_SETTINGS_DIR": "settings",
    "JUPYTERLAB_WORKSPACES_DIR": "spaces",
}
SESSION = "window.jupyterapp?.shell.currentWidget?.sessionContext"


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        system = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=system, args=QUIET)
        yield browser
        browser.close()


class Lab(NamedTuple):
    folder: Path
    port: int
    token: str

    @contextmanager
    def notebook(self, page: Page, name: str, cells: Sequence[Any]) -> Iterator[None]:
        """Open a new notebook of these cells, or strings of code, and wait for its kernel."""
        cells = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
        metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=metadata), self.folder / f"{name}.ipynb")
        with self.opened(page, name):
            yield

    @contextmanager
    def opened(self, page: Page, name: str) -> Iterator[None]:
        """Open a notebook of the folder, and wait for a kernel in which nothing has run."""
        page.goto(f"http://127.0.0.1:{self.port}/lab/tree/{name}.ipynb?reset&token={self.token}")
        kernel = f"{SESSION}?.session?.kernel"
        ready = f"{kernel}?.status === 'idle' && {kernel}.connectionStatus === 'connected'"
        page.wait_for_function(ready, timeout=180_000)
        try:
            yield
        finally:
            page.evaluate(f"{SESSION}.shutdown()")


def run_all(page: Page) -> None:
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")


def cells_of(path: Path) -> list[Any]:
    """A stored notebook without its outputs. Code cells are strings."""
    cells = nbformat.read(path, 4).cells
    return [cell.source if cell.cell_type == "code" else nbformat.v4.new_markdown_cell(cell.source) for cell in cells]


def widget_in(cell: Any) -> str:
    """The name of the function with which a cell makes a widget, if it does."""
    found = WIDGET.search(cell) if isinstance(cell, str) else None
    return found[1] if found else ""


@contextmanager
def jupyterlab(home: Path) -> Iterator[Lab]:
    """A server whose notebooks and settings are all under `home`."""
    (home / "notebooks").mkdir()
    for name, settings in SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings))
    command = [
        sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1",
        "--LabApp.extension_manager=readonly", "--LabApp.expose_app_in_browser=True",
    ]  # fmt: skip
    environment = os.environ | {name: str(home / folder) for name, folder in FOLDERS.items()}
    with (home / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=home / "notebooks", env=environment, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 120
        while "is running at" not in (home / "log").read_text():
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"JupyterLab did not start:\n{(home / 'log').read_text()}")
            time.sleep(0.2)
        about = json.loads(next((home / "run").glob("jpserver-*.json")).read_text())
        yield Lab(home / "notebooks", about["port"], about["token"])
    finally:
        server.terminate()
        server.wait(60)

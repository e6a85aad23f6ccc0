"""Each notebook in JupyterLab, in Chromium. Set NTRLIB_SCREENSHOTS to a folder to keep pictures of them."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

pytestmark = pytest.mark.browser
NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # so that cells off the screen are in the page
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The address and token of a server on loopback that holds copies of the notebooks."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(NOTEBOOKS[0].parent, home / "notebooks")
    for name, settings in SETTINGS.items():
        path = home / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(settings))
    folders = {
        "JUPYTER_RUNTIME_DIR": "run",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "ws",
    }
    command = [
        sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1",
        "--LabApp.extension_manager=readonly", "--LabApp.expose_app_in_browser=True",
    ]  # fmt: skip
    environment = os.environ | {name: str(home / folder) for name, folder in folders.items()}
    with (home / "log").open("w") as log:
        server = subprocess.Popen(command, cwd=home / "notebooks", env=environment, stdout=log, stderr=log)
    try:
        deadline = time.monotonic() + 60
        while "is running at" not in (home / "log").read_text():
            assert server.poll() is None and time.monotonic() < deadline, (home / "log").read_text()
            time.sleep(0.2)
        yield json.loads(next((home / "run").glob("jpserver-*.json")).read_text())
    finally:
        server.terminate()
        server.wait(60)


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        system = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=system, args=["--disable-background-networking"])
        yield browser.new_page(viewport={"width": 1280, "height": 1900})
        browser.close()


def photograph(page, name):
    if folder := os.environ.get("NTRLIB_SCREENSHOTS"):
        pane = page.locator(".jp-WindowedPanel-outer")
        for i, top in enumerate(range(0, pane.evaluate("e => e.scrollHeight"), 1750)):
            pane.evaluate(f"e => e.scrollTop = {top}")
            page.wait_for_timeout(300)
            pane.screenshot(path=Path(folder, f"{name}-{i}.png"))


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_moving_a_control_changes_the_output(lab, page, notebook):
    page.goto(f"http://127.0.0.1:{lab['port']}/lab/tree/{notebook.name}?reset&token={lab['token']}")
    kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
    page.wait_for_function(f"{kernel}?.status === 'idle' && {kernel}.connectionStatus === 'connected'", timeout=90_000)
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")

    panel = page.locator(".widget-vbox")
    image, text = panel.locator("img"), panel.locator(".widget-html-content")
    expect(text).to_contain_text("solved" if "lab" in notebook.stem else "values of f", timeout=60_000)
    before = image.get_attribute("src"), text.inner_text()
    if "lab" in notebook.stem:
        panel.get_by_label("radius").select_option(label="Cui")
    else:
        panel.get_by_label("problem").select_option(label="wood")
    expect(image).not_to_have_attribute("src", before[0], timeout=30_000)
    expect(text).not_to_have_text(before[1], use_inner_text=True)
    expect(panel.get_by_role("alert")).to_have_count(0)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr'], mjx-merror")).to_have_count(0)
    assert not any("$" in cell for cell in page.locator(".jp-RenderedMarkdown").all_inner_texts())
    photograph(page, notebook.stem)

    if "ye2018" in notebook.stem:
        panel.locator(".noUi-handle").first.press("End")
        expect(panel.get_by_role("alert")).to_have_text("Refused: eta must lie in [0, 1), not 1.2")

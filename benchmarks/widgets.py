"""How soon each notebook's first widget is live, and how soon it answers, as Chromium sees them.

Run as `python -m benchmarks.widgets [repeats]`. Each start is Run All on a new, idle kernel, and is set against a
notebook that only imports SciPy, matplotlib and ipywidgets and draws a line. An answer lasts from the reader's event
to the frame after the redraw, for a control that makes both methods run again, where the widget has one.
"""

import re
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from playwright.sync_api import Page

from ntrlib.tables.table import Table
from tools import browser

BARE = ["import scipy.optimize, ipywidgets, matplotlib.pyplot as plt\nplt.plot([0, 1]);"]
LIVE = ".ntr-region[r]:not(.ntr-key *), .ntr-bar, .ntr-bars"
START = """selector => new Promise((done, fail) => {
    const begun = performance.now();
    setTimeout(() => fail(new Error('no output after two minutes')), 120000);
    const look = () => document.querySelector(selector) ? done(performance.now() - begun) : setTimeout(look, 10);
    jupyterapp.commands.execute('notebook:run-all-cells').catch(() => {});
    look();
})"""
LISTEN = """() => { window.answer = new Promise((done, fail) => {
    let begun;
    setTimeout(() => fail(new Error('no answer after a minute')), 60000);
    for (const type of ['keydown', 'change']) addEventListener(type, e => begun ??= e.timeStamp, {capture: true});
    const changes = new MutationObserver(() => {
        changes.disconnect();
        requestAnimationFrame(() => setTimeout(() => done(performance.now() - begun)));
    });
    changes.observe(document.querySelector('.ntr'), {childList: true, subtree: true});
})}"""
CHANGES = 5
RADIUS = re.compile("Δ₀|μ₀|ρ|radius")  # an explorer's slider that moves both runs; failing that, its first


def answers(page: Page) -> list[float]:
    while page.evaluate("[...document.querySelectorAll('.jp-InputPrompt')].some(p => p.innerText.includes('*'))"):
        page.evaluate(f"{browser.SESSION}.session.kernel.interrupt()")  # the later cells are not what is measured
        page.wait_for_timeout(1000)  # an interrupt that falls between two cells is lost
    panel, times = page.locator(".widget-vbox").first, []
    for i in range(CHANGES):
        page.wait_for_function("!document.querySelector('.ntr').matches('[aria-busy=true]')")
        page.wait_for_timeout(500)
        page.evaluate(LISTEN)
        if panel.locator(".ntr-lesson").count():
            panel.locator(".ntr-drag").press("ArrowUp")
        elif panel.locator(".ntr-plane").count():
            slider = panel.locator(".widget-hslider:visible").filter(has_text=RADIUS)
            slider.or_(panel.locator(".widget-hslider:visible").first).last.locator(".noUi-handle").press("ArrowRight")
        else:
            panel.get_by_label("radius").select_option(index=i + 1)
        times.append(page.evaluate("window.answer") / 1000)
    return times


def main(repeats: int = 3) -> None:
    rows: list[list[Any]] = []
    with TemporaryDirectory() as home, browser.jupyterlab(Path(home)) as lab, browser.chromium() as chromium:
        page = chromium.new_page(viewport=browser.WINDOW)
        for path in browser.NOTEBOOKS:
            bare, ours, changes = [], [], []
            for i in range(repeats):
                with lab.notebook(page, f"bare-{path.stem}-{i}", BARE):
                    bare.append(page.evaluate(START, ".jp-RenderedImage img") / 1000)
                with lab.notebook(page, f"{path.stem}-{i}", browser.cells_of(path)):
                    ours.append(page.evaluate(START, LIVE) / 1000)
                    changes += answers(page)
            figures = median(bare), median(ours), median(ours) / median(bare), median(changes), max(changes)
            rows.append([path.stem, *(f"{figure:.2f}" for figure in figures)])
            print(*rows[-1], file=sys.stderr)
    print(Table(["notebook", "bare, s", "first widget, s", "ratio", "answer, s", "slowest answer, s"], rows))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""The widgets in JupyterLab and the built site, in Chromium. Set NTRLIB_SCREENSHOTS to a folder to keep pictures."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from ntrlib.reproductions import PAPERS
from tools import browser

pytestmark = pytest.mark.browser
expect.set_options(timeout=60_000)
IMPORT = "from ntrlib.display import widgets"
ANY_TRIAL_BROKEN = """scrub => [...Array(+scrub.max + 1).keys()].some(k => {
    scrub.value = k;
    scrub.oninput();
    const drawn = scrub.closest('.ntr').querySelectorAll('.ntr-marks, .ntr-strip, .ntr-words');
    return [...drawn].some(part => /NaN|undefined|Infinity/.test(part.innerHTML));
})"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with browser.jupyterlab(tmp_path_factory.mktemp("lab")) as server:
        yield server


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([sys.executable, "-m", "sphinx", "-qW", "-c", "docs", ".", folder], cwd=browser.ROOT, check=True)
    return folder


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as instance:
        yield instance


@pytest.fixture
def page(chromium):
    """A laptop's window. An error in its console, or a request that would leave the machine, fails the test."""
    page, faults = chromium.new_page(viewport=browser.WINDOW), []
    page.set_default_timeout(120_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.route(
        re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: (faults.append(route.request.url), route.abort())
    )
    yield page
    page.close()
    assert faults == []


def photograph(page, name, **options):
    if folder := os.environ.get("NTRLIB_SCREENSHOTS"):
        for scheme in "dark", "light":
            page.emulate_media(color_scheme=scheme)
            page.wait_for_timeout(300 if options else 3000)
            page.screenshot(path=Path(folder, f"{name}-{scheme}.png"), **options)


def fits(page, panel):
    pane, box = page.locator(".jp-WindowedPanel-outer").bounding_box(), panel.bounding_box()
    return box["height"] <= pane["height"] and panel.evaluate("e => e.scrollWidth <= e.clientWidth")


def step_through(explorer):
    """From the trial at which the two methods part, back to the first and on by the play button."""
    ours, twin = explorer.locator(".ntr-words").all()
    expect(ours).to_contain_text("Accepted uphill")
    expect(twin).to_contain_text("Rejected")
    assert explorer.locator(".ntr-land path").count() > 10 and explorer.locator(".ntr-marks .ntr-model").count() > 1
    parting = ours.text_content()
    explorer.get_by_label("Trial", exact=True).fill("0")
    expect(ours).not_to_have_text(parting)
    explorer.get_by_role("button", name="Next ▲").click()
    expect(ours).to_have_text(parting)
    explorer.get_by_label("zoom").check()
    explorer.get_by_role("button", name="Play").click()
    expect(ours).not_to_have_text(parting)
    explorer.get_by_role("button", name="Pause").click()
    assert not explorer.get_by_label("Trial", exact=True).evaluate(ANY_TRIAL_BROKEN)
    explorer.get_by_label("zoom").uncheck()
    explorer.get_by_role("button", name="Next ▲").click()


@pytest.mark.parametrize("path", browser.NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_opens_on_a_live_widget(lab, page, path):
    cells = browser.cells_of(path)
    code = [cell for cell in cells if isinstance(cell, str)]
    chosen = [*code[:2], *(cell for cell in code if "widgets.live_table(" in cell)]
    with lab.notebook(page, path.stem, [cell for cell in cells if cell in chosen or cell not in code]):
        browser.run_all(page)
        panel = page.locator(".widget-vbox").first
        if "compose" in code[1]:
            expect(panel.get_by_role("status")).to_contain_text("Yours solved")
            before = panel.locator("table").text_content()
            panel.get_by_label("radius").select_option(label="Cui")
            expect(panel.locator("table")).not_to_have_text(before)
            expect(panel.get_by_role("status")).to_contain_text("Yours solved")
        else:
            expect(panel.locator(".ntr-words")).to_have_count(2)
            step_through(panel)
            before = panel.locator(".ntr-sides").text_content()
            panel.locator(".noUi-handle").first.press("Home")
            expect(panel.locator(".ntr-sides")).not_to_have_text(before)
        assert fits(page, panel)
        panel.evaluate("e => e.scrollIntoView()")
        photograph(page, path.stem)
        for table in page.locator(".widget-vbox").all()[1:] if len(chosen) > 2 else ():
            expect(table.get_by_role("status")).to_contain_text(re.compile(r"differ\.$"))
            assert fits(page, table)
        expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr'], mjx-merror")).to_have_count(0)
        assert not any("$" in cell for cell in page.locator(".jp-RenderedMarkdown").all_inner_texts())


def test_the_explorer_scrubs_alone_and_asks_the_kernel_for_the_rest(lab, page):
    own = "widgets.explore('ye2018', Problem('<i>a<b', lambda x: 1 / 0, [1, 2]))"
    with lab.notebook(
        page, "explorer", [f"{IMPORT}\nfrom ntrlib import Problem\n(e := widgets.explore('ye2018'))", own]
    ):
        browser.run_all(page)
        panel, mistake = page.locator(".widget-vbox").first, page.locator(".widget-vbox").nth(1)
        expect(mistake.get_by_role("alert")).to_have_text("Error, ZeroDivisionError: division by zero")
        expect(mistake.locator("option:checked").first).to_have_text("<i>a<b")

        page.wait_for_timeout(500)
        kernel = f"{browser.SESSION}.session.kernel"
        page.evaluate(
            f"window.sent = 0; {kernel}.anyMessage.connect((_, m) => sent += m.msg.header.msg_type == 'comm_msg')"
        )
        step_through(panel)
        assert page.evaluate("sent") == 0

        plane = panel.locator(".ntr-plane").first
        plane.click(position={"x": 100, "y": 60})
        for start in panel.locator(".ntr-start").all():
            expect(start).to_have_attribute("cy", re.compile(r"^5[6-9]\."))
        assert page.evaluate("sent") > 0
        ring, frame = plane.locator(".ntr-start").bounding_box(), plane.bounding_box()
        assert ring["x"] + ring["width"] / 2 - frame["x"] == pytest.approx(100, abs=2)
        page.mouse.down()
        page.mouse.move(frame["x"] + 130, frame["y"] + 80, steps=5)
        expect(plane.locator(".ntr-start")).to_have_attribute("cy", re.compile(r"^(7[6-9]|80)\."))
        page.mouse.up()

        panel.get_by_role("button", name="more").click()
        expect(panel.get_by_label("start")).to_be_visible()
        assert fits(page, panel)
        panel.get_by_role("button", name="claims").click()
        expect(panel.get_by_text("on this run")).to_be_visible()
        panel.get_by_label("problem").select_option(label="wood")
        expect(plane).to_contain_text("radius")
        panel.locator(".noUi-handle").first.press("End")
        expect(panel.get_by_role("alert")).to_have_text("Refused: eta must lie in [0, 1), not 1.2")


def test_a_live_table_fills_in_and_the_last_change_wins(lab, page):
    with lab.notebook(page, "table", [f"{IMPORT}\nwidgets.live_table('ye2018')"]):
        browser.run_all(page)
        table = page.locator(".widget-vbox")
        status, finished = table.get_by_role("status"), re.compile(r"differ\.$")
        expect(status).to_contain_text(finished)
        fitted, exact = table.locator("table").text_content(), table.locator("td.ntr-exact").count()
        expect(status).to_contain_text(f"{exact} are exact")
        assert exact >= 60  # so the browser has left the paper's parameters as they were
        photograph(page, "table")
        table.get_by_label("reading").select_option(index=1)
        expect(table.locator("table")).not_to_have_text(fitted)
        table.get_by_label("reading").select_option(index=0)
        expect(table.locator("table")).to_have_text(fitted)
        expect(status).to_contain_text(finished)


def test_every_page_of_the_site_is_typeset_and_its_links_lead_somewhere(site, page):
    formulas = 0
    for path in [site / "index.html", *sorted(site.glob("notebooks/*.html")), *sorted(site.glob("docs/*.html"))]:
        page.goto(path.as_uri())
        expect(page.locator("article .math:not(:has(mjx-container)), mjx-merror")).to_have_count(0)
        formulas += page.locator("mjx-container").count()
        links = page.locator("article a[href]").evaluate_all("links => links.map(a => a.getAttribute('href'))")
        local = {link.partition("#")[0] for link in links if "://" not in link}
        assert [link for link in local if not (path.parent / link).exists()] == [], path.name
        assert "run this notebook in Jupyter" not in page.locator("article").inner_text(), path.name
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), path.name
        photograph(page, f"site-{path.stem}", full_page=True)
    assert formulas > 100


@pytest.mark.parametrize("key", PAPERS)
def test_the_site_steps_through_stored_runs(site, page, key):
    page.goto(next(site.glob(f"notebooks/*{key}.html")).as_uri())
    explorer = page.locator(f"#explorer-{key}")
    step_through(explorer)
    slider, paths = explorer.locator(".ntr-choice input"), set()
    for value in range(int(slider.get_attribute("max")) + 1):
        slider.fill(str(value))
        explorer.get_by_label("Trial", exact=True).fill("0")
        paths.add(explorer.locator(".ntr-marks .ntr-future").first.get_attribute("points"))
    assert len(paths) >= 3


def test_the_site_can_be_searched_and_has_the_api(site, page):
    page.goto((site / "index.html").as_uri())
    page.get_by_placeholder("Search").fill("minimize")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="ntrlib.minimize").first.click()
    expect(page.locator("dt[id='ntrlib.minimize'] + dd")).to_contain_text("scipy.optimize.minimize")

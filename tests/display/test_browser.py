"""The widgets in JupyterLab and the built site, in Chromium. Set NTRLIB_SCREENSHOTS to a folder to keep pictures."""

import io
import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

from ntrlib import Method, parts, show
from ntrlib.checks import run
from ntrlib.display.widgets import one_step, sequence
from ntrlib.papers import KEYS
from tools import browser
from tools import site as site_tools

pytestmark = pytest.mark.browser
expect.set_options(timeout=60_000)
IMPORT = "from ntrlib import Problem, papers, parts, show"
PHONE = {"width": 360, "height": 740}
CUT_OFF = "all => all.filter(e => e.scrollWidth > e.clientWidth + 1).map(e => e.textContent)"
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
    page.excused = ["debug_request"]  # a restart cuts off Jupyter's debugger
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.route(
        re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: (faults.append(route.request.url), route.abort())
    )
    yield page
    page.close()
    assert [fault for fault in faults if not any(excuse in fault for excuse in page.excused)] == []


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
    first = next(i for i, cell in enumerate(cells) if browser.widget_in(cell))
    later = [
        cell for cell in cells[first + 1 :] if not isinstance(cell, str) or browser.widget_in(cell) == "live_table"
    ]
    with lab.notebook(page, path.stem, cells[: first + 1] + later):
        browser.run_all(page)
        panel = page.locator(".widget-vbox").first
        if browser.widget_in(cells[first]) in ("region", "references"):
            expect(panel.get_by_role("status")).to_contain_text(re.compile("decrease|through|reject"))
        elif browser.widget_in(cells[first]) == "compose":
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
        page.wait_for_function(
            "![...document.querySelectorAll('.jp-InputPrompt')].some(p => p.innerText.includes('*'))"
        )
        for table in page.locator(".widget-vbox").all()[1:]:
            expect(table.get_by_role("status")).to_contain_text(re.compile(r"differ\.$"))
            assert fits(page, table)
        expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr'], mjx-merror")).to_have_count(0)
        assert not any("$" in cell for cell in page.locator(".jp-RenderedMarkdown").all_inner_texts())


def test_the_explorer_scrubs_alone_and_asks_the_kernel_for_the_rest(lab, page):
    own = "show.explore('ye2018', Problem('<i>a<b', lambda x: 1 / 0, [1, 2]))"
    with lab.notebook(page, "explorer", [f"{IMPORT}\n(e := show.explore('ye2018'))", own]):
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
        expect(panel.get_by_role("columnheader", name="on this run")).to_be_in_viewport()
        panel.get_by_label("problem").select_option(label="wood")
        expect(plane).to_contain_text("radius")
        panel.locator(".noUi-handle").first.press("End")
        expect(panel.get_by_role("alert")).to_have_text("Refused: eta must lie in [0, 1), not 1.2")


def test_a_live_table_fills_in_and_the_last_change_wins(lab, page):
    with lab.notebook(page, "table", [f"{IMPORT}\nshow.live_table('ye2018')"]):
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


NOTICE = "e => getComputedStyle(e, '::before').content"


def test_a_refused_state_springs_back_and_a_restart_is_announced(lab, page):
    calls = "explore('ye2018')", "live_table('ye2018')", "references()", "region()"
    code = [f"{IMPORT}\nshow.{call}" for call in calls] + ["from ntrlib.display import widgets\nwidgets.compose()"]
    refuse = """import traitlets
def refuse(control, proposal):
    raise traitlets.TraitError("no")
Out[1].controls["problem"]._register_validator(traitlets.validate("index")(refuse), ["index"])
print("ready")"""
    with lab.notebook(page, "restart", [*code, refuse]):
        browser.run_all(page)
        expect(page.locator(".jp-OutputArea-output").last).to_have_text("ready")
        panels = page.locator(".widget-vbox")
        panels.first.get_by_label("problem").select_option(label="wood")
        expect(panels.first.get_by_label("problem").locator("option:checked")).to_have_text("rosenbrock")
        assert not any("restarted" in panel.evaluate(NOTICE) for panel in panels.all())

        page.evaluate(f"{browser.SESSION}.restartKernel()")
        expect(panels.last).to_have_class(re.compile("disconnected"))
        assert ["restarted" in panel.evaluate(NOTICE) for panel in panels.all()] == [True, True, True, False, True]
        before = panels.nth(3).get_by_role("status").text_content()  # the region needs no kernel
        panels.nth(3).locator(".ntr-drag").press("ArrowUp")
        expect(panels.nth(3).get_by_role("status")).not_to_have_text(before)
        panels.first.evaluate("e => e.scrollIntoView()")
        photograph(page, "restart")


EACH_WIDGET = [
    f"{IMPORT}\nshow.{call}"
    for call in ("explore('ye2018')", "region()", "references()", "live_table('ye2018')", "compose()")
]
FINISHED = "() => [...document.querySelectorAll('.ntr-rows')].map(e => e.ariaBusy).join() == 'false,false'"
STATE = """panel => JSON.stringify([
    panel.innerText,
    [...panel.querySelectorAll('input, select')].map(e => [e.value, e.checked]),
    [...panel.querySelectorAll('.ntr-marks, .ntr-land, .ntr-values')].map(e => e.innerHTML),
])"""
CLIPPED_MENUS = """all => all.filter(menu => {
    const [pen, style] = [document.createElement('canvas').getContext('2d'), getComputedStyle(menu)];
    pen.font = style.font;
    const room = menu.clientWidth - parseFloat(style.paddingLeft) - parseFloat(style.paddingRight);
    return pen.measureText(menu.selectedOptions[0].text).width > room + 1;
}).map(menu => menu.value)"""
TICK_TO_HANDLE = """all => all.map(e => {
    const [track, handle] = [e, e.querySelector('.noUi-handle')].map(each => each.getBoundingClientRect());
    const tick = parseFloat(getComputedStyle(e).gridTemplateColumns);
    return Math.abs(track.left + tick - handle.left - handle.width / 2);
})"""


def test_each_widget_resets_to_how_it_opened(lab, page):
    with lab.notebook(page, "reset", EACH_WIDGET):
        browser.run_all(page)
        page.wait_for_function(FINISHED)
        explorer, region, references, table, composer = panels = page.locator(".ntr-whole").all()
        opening = [panel.evaluate(STATE) for panel in panels]

        step_through(explorer)
        explorer.get_by_label("zoom").check()
        explorer.get_by_role("button", name="Play").click()
        for name in "more", "claims":
            explorer.get_by_role("button", name=name).click()
        explorer.get_by_label("problem").select_option(label="wood")
        expect(explorer.get_by_label("size n")).to_have_value("4")
        explorer.locator(".noUi-handle").first.press("End")
        expect(explorer.get_by_role("alert")).to_contain_text("Refused")
        region.get_by_label("radius").fill("1.2")
        region.locator(".ntr-drag").press("ArrowUp")
        references.locator("select").select_option(index=2)
        references.locator(".ntr-drag").press("ArrowUp")
        references.locator(".ntr-rules").press("ArrowDown")
        table.get_by_label("reading").select_option(index=1)
        table.get_by_role("button", name="more").click()
        composer.get_by_label("radius").select_option(label="Cui")
        composer.get_by_label("baseline").select_option(label="BFGS")
        expect(composer.get_by_role("status")).to_contain_text("and BFGS")

        for panel, state in zip(panels, opening):
            assert panel.evaluate(STATE) != state
            panel.get_by_role("button", name="Reset").click()
            page.wait_for_function(
                f"([panel, state]) => ({STATE})(panel) == state", arg=[panel.element_handle(), state]
            )


def test_the_controls_and_the_tables_can_be_read_on_a_laptop(lab, page):
    cells = [
        f"{IMPORT}\nshow.explore('ye2018')",
        "show.explore('cui2014')",
        "show.compose()",
        "show.live_table('cui2014')",
        "show.published('ye2018', 'ye2018', 'ye2018-tables')",
        "show.published('cui2014')",
    ]
    with lab.notebook(page, "laptop", cells):
        browser.run_all(page)
        page.wait_for_function(FINISHED)
        expect(page.locator(".jp-RenderedHTML table")).to_have_count(3)
        for button in page.get_by_role("button", name="more", exact=True).all():
            button.click()
        expect(page.locator(".ntr-controls:visible")).to_have_count(7)
        assert page.locator(".jp-OutputArea-output div:has(> table)").evaluate_all(CUT_OFF) == []
        assert page.locator(".ntr-controls :is(.widget-label, .widget-readout):visible").evaluate_all(CUT_OFF) == []
        assert page.locator(".ntr-controls select:visible").evaluate_all(CLIPPED_MENUS) == []
        assert max(page.locator(".slider-container:visible").evaluate_all(TICK_TO_HANDLE)) < 2
        page.set_viewport_size(browser.WINDOW | {"height": 3400})
        photograph(page, "laptop")


@pytest.mark.parametrize("paper", [0, 255], ids=["dark", "light"])
def test_an_exact_cell_stands_out_more_than_a_near_one(page, paper):
    table = show.published("ye2018", "ye2018").html
    page.set_content(f'<body style="background:rgb({paper} {paper} {paper})">{table}')
    shaded = page.locator("td[style*=background]")
    exact, near = (
        abs(Image.open(io.BytesIO(cells.first.screenshot())).convert("L").getpixel((2, 2)) - paper)
        for cells in (shaded.filter(has_not_text="→"), shaded.filter(has_text="→"))
    )
    assert exact > 1.5 * near > 0


def test_a_saved_notebook_opens_on_its_stills_and_says_to_run_it(lab, page):
    page.excused.append("widget model not found")  # Jupyter logs it, whatever the reader sees
    advice = page.get_by_text("To start it, run the notebook").filter(visible=True)
    stills, live = page.locator(".jp-OutputArea img:visible"), page.locator(".ntr:visible")
    with lab.notebook(page, "saved", [*EACH_WIDGET, "show.preview('ye2018')"]):
        browser.run_all(page)
        page.wait_for_function(FINISHED)
        page.locator(".jp-CodeCell").last.locator("img").wait_for()
        assert (advice.count(), stills.count(), live.count()) == (0, 1, 5)
        page.evaluate("jupyterapp.commands.execute('docmanager:save')")
    copy = json.loads((lab.folder / "saved.ipynb").read_text("utf-8"))
    copy["metadata"]["title"] = "A change that Jupyter has not signed"
    (lab.folder / "untrusted.ipynb").write_text(json.dumps(copy))
    for name, errors in ("saved", 5), ("untrusted", 0):  # only a trusted notebook looks for its widgets
        with lab.opened(page, name):
            expect(advice).to_have_count(5)
            expect(page.get_by_text("Error displaying widget")).to_have_count(errors)
            assert "Error displaying" not in page.locator(".jp-Notebook").inner_text() and stills.count() == 3
            photograph(page, name)
            browser.run_all(page)
            expect(live).to_have_count(5)
            expect(advice).to_have_count(0)


# Each widget's script is loaded from a blob. This one takes longer than the two seconds that anywidget allows.
SLOW_SCRIPTS = """window.Blob = class extends Blob {
    constructor(parts, options) {
        const wait = options?.type == 'text/javascript' ? ['await new Promise(done => setTimeout(done, 3000));'] : [];
        super([...wait, ...parts ?? []], options);
    }
}"""


def test_the_widgets_start_and_answer_in_a_throttled_browser(lab, page):
    page.excused.append("Failed to initialize model")
    late = []
    page.on("pageerror", late.append)
    with lab.notebook(page, "throttled", EACH_WIDGET):
        page.evaluate(f"void ({SLOW_SCRIPTS})")
        page.context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": 4})
        browser.run_all(page)
        explorer, region, references, table, composer = (page.locator(".ntr-whole").nth(i) for i in range(5))
        expect(explorer.locator(".ntr-words").first).to_contain_text("Accepted uphill")
        explorer.get_by_label("problem").select_option(label="wood")
        expect(explorer.locator(".ntr-plane").first).to_contain_text("radius")
        expect(region.get_by_role("status")).to_contain_text("Accepted")
        references.locator("select").select_option(label="a steady descent")
        expect(references.get_by_role("status")).to_contain_text("lets every value through")
        expect(table.get_by_role("status")).to_contain_text(re.compile(r"differ\.$"))
        expect(composer.get_by_role("status")).to_contain_text("Yours solved")
        assert late  # so anywidget's limit did pass


def test_a_dragged_value_moves_the_references_and_a_users_text_stays_text(lab, page):
    folder = lab.folder / "theirs"
    folder.mkdir()
    (folder / "method.py").write_text(
        "import dataclasses, ntrlib\n"
        "def build(eta=1 / 3):\n"
        "    return dataclasses.replace(ntrlib.METHODS['ye2018'], reference=ntrlib.parts.GuMo(eta))"
    )
    (folder / "paper.toml").write_text(
        "format = 1\nmethod = '<u>m'\n[parameters]\neta = { label = '<u>$a$', range = '[0, 1)' }\n"
        "[explorer]\nreference = '<u>r'\nlemma = '<u>l'\nchain = { '<u>f' = 'f', 'R' = 'reference' }"
    )
    cells = [f"{IMPORT}\nshow.references([4, 2, 3, 1], {{'<u>g': parts.GuMo(0.2)}})", "show.explore('theirs')"]
    with lab.notebook(page, "theirs", cells):
        browser.run_all(page)
        lesson, explorer = page.locator(".widget-vbox").first, page.locator(".widget-vbox").nth(1)
        expect(lesson.get_by_role("status")).to_contain_text("<u>g GuMo(eta=0.2) would reject f2 ")
        for text in "<u>m", "<u>$a$", "<u>r", "<u>l", "<u>f":
            expect(explorer).to_contain_text(text)
        expect(page.locator(".widget-vbox u, .widget-vbox mjx-container")).to_have_count(0)
        lesson.scroll_into_view_if_needed()
        first, second = (lesson.locator(".ntr-values .ntr-accepted").nth(k).bounding_box() for k in (0, 1))
        page.mouse.move(second["x"] + 4, second["y"] + 4)
        page.mouse.down()
        page.mouse.move(second["x"] + 4, first["y"] + 20, steps=4)  # f_1 just under f_0, which lifts the next reference
        page.mouse.up()
        expect(lesson.get_by_role("status")).to_contain_text("lets every value through")
        photograph(page, "lessons")


def test_the_region_agrees_with_the_library_without_a_kernel(page):
    page.set_content(site_tools.mounted("region", "region.js", one_step.stored()))
    x, outcomes = list(one_step.START), set()
    for key, move in (
        ("ArrowRight", (0.4, 0)),
        ("ArrowUp", (0, 0.4)),
        ("ArrowLeft", (-0.4, 0)),
        ("ArrowDown", (0, -0.4)),
    ):
        for _ in range(8):
            page.locator(".ntr-drag").press(key)
        x = [x[0] + move[0], x[1] + move[1]]
        for radius in 0.1, 0.6, 1.5:
            page.get_by_label("radius").fill(str(radius))
            method = Method(parts.Monotone(), parts.ExactHessian(), parts.MoreSorensen(1e-6), parts.Classical(radius))
            trial = run(method, replace(one_step.VALLEY, x0=x), maxiter=1).trace[0]
            words = page.get_by_role("status").inner_text().replace("−", "-")
            figures = map(float, re.search(r"= (\S+) / (\S+) = (\S+)", words).groups())
            assert list(figures) == pytest.approx([trial.f - trial.f_trial, trial.predicted, trial.ratio], rel=0.01)
            assert trial.outcome in words.lower() and "NaN" not in page.locator(".ntr").inner_html()
            outcomes.add(trial.outcome)
    assert outcomes == {"accepted", "rejected"}


def test_the_references_offer_stored_sequences_without_a_kernel(page):
    page.set_content(site_tools.mounted("references", "references.js", sequence.stored()))
    opening = page.locator(".ntr").inner_html()
    expect(page.locator(".ntr-values .ntr-bars")).to_have_count(2)
    page.locator(".ntr-rules").click(position={"x": 40, "y": 8})
    expect(page.locator(".ntr-values .ntr-bars")).to_have_count(3)
    expect(page.get_by_role("status")).to_contain_text("Monotone() would reject f2, f4, f6, f8, f10, f12, f14 ")
    page.get_by_label("values", exact=False).first.select_option(label="a steady descent")
    expect(page.get_by_role("status")).to_contain_text("lets every value through")
    page.get_by_role("button", name="Reset").click()
    assert page.locator(".ntr").inner_html() == opening


def test_the_front_page_opens_on_the_animation_and_the_commands_and_has_three_doors(site, page):
    page.goto((site / "index.html").as_uri())
    assert page.locator("article img").first.evaluate("image => image.naturalWidth") > 0
    for first in page.locator("article img").first, page.locator("article pre", has_text="make reproduce"):
        expect(first).to_be_in_viewport(ratio=1)
    doors = page.locator(".doors a")
    expect(doors).to_have_text(["Learn the methods", "Check your own paper", "Solve your problem"])


def test_every_page_of_the_site_is_typeset_and_its_links_lead_somewhere(site, page):
    formulas = 0
    for path in [site / "index.html", *sorted(site.glob("notebooks/**/*.html")), *sorted(site.glob("docs/*.html"))]:
        page.goto(path.as_uri())
        expect(page.locator("article .math:not(:has(mjx-container)), mjx-merror")).to_have_count(0)
        formulas += page.locator("mjx-container").count()
        links = page.locator("article a[href]").evaluate_all("links => links.map(a => a.getAttribute('href'))")
        local = {link.partition("#")[0] for link in links if "://" not in link}
        assert [link for link in local if not (path.parent / link).exists()] == [], path.name
        assert "run this notebook in Jupyter" not in page.locator("article").inner_text(), path.name
        assert path.parent.name == "docs" or "show.guard(" not in page.locator("article").text_content(), path.name
        expect(page.locator("[data-widget]:empty")).to_have_count(0)
        for name, window in ("phone", PHONE), ("site", browser.WINDOW):
            page.set_viewport_size(window)
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), (path.name, name)
            verdicts = page.locator(".output.text_html:has(table):not(:has(th))")
            assert verdicts.evaluate_all(CUT_OFF) == [], (path.name, name)
            photograph(page, f"{name}-{path.stem}", full_page=True)
        assert page.locator("article div.math").evaluate_all(CUT_OFF) == [], path.name
    assert formulas > 100


@pytest.mark.parametrize("key", KEYS)
def test_the_site_steps_through_stored_runs(site, page, key):
    page.goto(next(site.glob(f"notebooks/*{key}.html")).as_uri())
    explorer = page.locator("[data-widget=explorer]").first
    opening = explorer.inner_text()
    step_through(explorer)
    slider, paths = explorer.locator(".ntr-choice input"), set()
    for value in range(int(slider.get_attribute("max")) + 1):
        slider.fill(str(value))
        explorer.get_by_label("Trial", exact=True).fill("0")
        paths.add(explorer.locator(".ntr-marks .ntr-future").first.get_attribute("points"))
    assert len(paths) >= min(3, value + 1)
    explorer.get_by_role("button", name="Reset").click()
    assert explorer.inner_text() == opening


def test_the_site_can_be_searched_and_has_the_api(site, page):
    page.goto((site / "index.html").as_uri())
    page.get_by_placeholder("Search").fill("minimize")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="ntrlib.minimize").first.click()
    expect(page.locator("dt[id='ntrlib.minimize'] + dd")).to_contain_text("scipy.optimize.minimize")

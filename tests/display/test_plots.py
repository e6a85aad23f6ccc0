import base64
import io
import threading
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.core.pylabtools import select_figure_formats
from IPython.utils.capture import capture_output
from PIL import Image

from ntrlib import Problem
from ntrlib.checks import run
from ntrlib.display import plots

PERSONAL = {
    "font.family": "No Such Font", "font.size": 30, "text.usetex": True, "text.color": "white",
    "savefig.transparent": True, "savefig.bbox": "tight", "figure.facecolor": "black",
}  # fmt: skip


def figure():
    return plots.curves("A line", "x", "y", {"line": ([1, 2], [3, 4])})


@pytest.mark.parametrize("shift", [-1000, -10, -1e-3, 0, 1000])
def test_the_path_shows_f_the_right_way_up_whatever_its_sign(shift):
    solved = run("mo2006", Problem("bowl", lambda x: x @ x + shift, [3.0, 4.0], lambda x: 2 * x))
    axes = plots.path("title", solved, "D").axes[1]
    low, high = axes.get_ylim()
    assert low < solved.trace[0].f < high and (shift > -1 or low <= solved.result.fun)


def test_a_figure_is_opaque_and_the_same_under_any_matplotlibrc(caplog):
    usual = figure()._repr_png_()
    with matplotlib.rc_context(PERSONAL):
        assert figure()._repr_png_() == usual
    with matplotlib.rc_context({"font.family": "No Such Font"}):
        by_hand, axes = plots.canvas("By hand", fitted=False)
        axes.annotate("a note", (0.5, 0.5))
        by_hand._repr_png_()
    assert not caplog.records and Image.open(io.BytesIO(usual)).getpixel((0, 0)) == (255, 255, 255, 255)


def test_a_figure_is_a_png_even_if_the_inline_backend_asks_for_svg(tmp_path):
    shell = InteractiveShell.instance(ipython_dir=str(tmp_path))
    try:
        select_figure_formats(shell, {"svg"})
        with capture_output() as captured:
            shell.display_formatter.format(figure())
    finally:
        InteractiveShell.clear_instance()
    (output,) = captured.outputs
    assert set(output.data) == {"text/plain", "image/png"} and output.data["text/plain"] == "<Figure: A line>"
    assert base64.b64decode(output.data["image/png"]).startswith(b"\x89PNG")


def test_drawing_in_a_thread_leaves_the_users_settings_alone():
    def draw():
        with plots.own_style():
            inside.set()
            changed.wait()
            return matplotlib.rcParams["font.size"]

    inside, changed = threading.Event(), threading.Event()
    with matplotlib.rc_context({"font.size": 30}), ThreadPoolExecutor(1) as pool:
        future = pool.submit(draw)
        inside.wait()
        seen, matplotlib.rcParams["lines.linewidth"] = matplotlib.rcParams["font.size"], 7
        changed.set()
        assert (future.result(), seen) == (10, 30)
        assert (matplotlib.rcParams["font.size"], matplotlib.rcParams["lines.linewidth"]) == (30, 7)


def test_a_name_that_is_bad_mathematics_stays_text_in_every_figure():
    name, some = "$a_$", np.array([1.0, 2.0])
    solved = run("mo2006", Problem(name, lambda x: x @ x, [3.0, 4.0], lambda x: 2 * x))
    for drawn in (
        plots.curves(name, name, name, {name: (some, some)}),
        plots.intervals(name, {name: (1, 0.5, 2)}, name),
        plots.margins(name, {name: (some, some)}),
        plots.agreement(name, {name: [(1, 2), (3, 4)]}, name),
        plots.profiles(some, {name: some / 2}, name, name, 3.3),
        plots.path(name, solved, name),
    ):
        drawn.set_layout_engine("none")
        drawn.draw_without_rendering()

"""What becomes of a notebook's cells on the site."""

import nbformat.v4 as v4

from ntrlib.display.widgets.panel import OFFLINE
from tools import site

WIDGET, STILL = {"text/plain": OFFLINE}, {"text/plain": OFFLINE, "image/png": ""}


def test_each_kind_of_cell_is_kept_folded_replaced_or_removed(monkeypatch):
    monkeypatch.setattr(site, "stored_explorer", lambda key: f"runs of {key}")
    given = [  # the source, its output, and then its tags and a part of its output on the site
        ('from ntrlib import papers, show\n\npaper = papers.load("ye2018")', None, ["hide-input"], "[]"),
        ("show.preview(paper)", {"image/png": ""}, ["remove-cell"], "[]"),
        ("show.explore(paper)", WIDGET, ["remove-input"], "runs of ye2018"),
        ("show.explore(paper, f, x0=[1, 2])", WIDGET, None, "needs Jupyter"),
        ("show.live_table(paper)", WIDGET, None, "needs Jupyter"),
        ("show.references()", STILL, ["remove-input"], "a sawtooth"),
        ("show.references([3, 1])", STILL, None, "image/png"),
        ("# Fails if a part changes.\nshow.guard(paper.build())", {"text/html": ""}, ["remove-cell"], ""),
        ("plot()", {"image/png": ""}, ["hide-input"], "image/png"),
    ]
    cells = [v4.new_code_cell(c, outputs=[v4.new_output("display_data", o)] if o else []) for c, o, *_ in given]
    cells[-1].metadata.jupyter = {"source_hidden": True}
    for cell, (source, _, tags, part) in zip(site.without_kernel({"cells": cells})["cells"], given, strict=True):
        assert cell.metadata.get("tags") == tags and part in str(cell.outputs), source


def test_every_page_is_in_the_navigation_once():
    pages = ["notebooks/0-a", "docs/your-paper", "notebooks/appendix/b", "docs/api", "docs/new"]
    assert [line for line in site._contents({*pages, "README"}).splitlines() if "/" in line] == pages

"""What becomes of a notebook's cells on the site."""

import json
import re

import nbformat.v4 as v4
import pytest

from ntrlib.display.widgets.panel import OFFLINE
from ntrlib.display.widgets.subject import subject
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


def stored_values(monkeypatch, **explorer):
    monkeypatch.setattr("ntrlib.display.widgets.scene.MAX_STEPS", 3)
    monkeypatch.setattr("ntrlib.display.widgets.land.GRID", (9, 5))
    monkeypatch.setattr(site, "subject", lambda key: subject(key)._replace(explorer=explorer))
    return json.loads(re.search(r'"values":(\[.*?\])', site.stored_explorer("simple-conic"))[1])


def test_the_site_stores_a_run_for_each_value_that_is_tried(monkeypatch):
    assert {0.123, 0.8} < set(stored_values(monkeypatch, main=["eta"], tried=[0.8, 0.123]))
    assert stored_values(monkeypatch, main=["conic"]) == ["conic", "b = 0"]
    with pytest.raises(ValueError, match="eta must lie"):
        stored_values(monkeypatch, main=["eta"], tried=[1.1])


def test_every_page_is_in_the_navigation_once():
    pages = ["notebooks/0-a", "docs/your-paper", "notebooks/appendix/b", "docs/api", "docs/new"]
    assert [line for line in site._contents({*pages, "README"}).splitlines() if "/" in line] == pages

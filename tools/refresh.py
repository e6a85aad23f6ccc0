"""Rewrite the stored outputs: the recorded findings, the notebooks and the README's scoreboard."""

import argparse
import re

from ntrlib import papers, show
from ntrlib.cli import EXAMPLE
from ntrlib.papers import record
from tools.kernels import NOTEBOOKS, ROOT
from tools.notebooks import refresh_all

FINDINGS = {"cells": record.record_cells, "hunts": record.record_hunts, "claims": record.record_claims}
STEPS = (*FINDINGS, "notebooks", "readme")


def readme() -> None:
    board = show.scoreboard().render("markdown")
    path = ROOT / "README.md"
    text = re.sub(r"\| paper .*?\n\n", lambda _: f"{board}\n\n", path.read_text("utf-8"), count=1, flags=re.S)
    path.write_text(text, "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the papers and notebooks whose names contain one of these")
    parser.add_argument("--only", nargs="+", choices=STEPS, default=STEPS)
    parser.add_argument("--quick", action="store_true", help="run each notebook once, and keep its ranges")
    arguments = parser.parse_args()
    chosen = re.compile("|".join(map(re.escape, arguments.names))).search
    for step in arguments.only:
        if step in FINDINGS:
            for paper in map(papers.load, (*papers.KEYS, EXAMPLE)):
                if chosen(paper.key):
                    FINDINGS[step](paper)
        elif step == "notebooks":
            notebooks = [*sorted(ROOT.glob("notebooks/[!.]*/*.ipynb")), *NOTEBOOKS, *EXAMPLE.glob("*.ipynb")]
            refresh_all([path for path in notebooks if chosen(path.stem)], arguments.quick)
        else:
            readme()

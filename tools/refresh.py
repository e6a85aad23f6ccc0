"""Copy the checks into the notebooks, and rewrite the recorded findings, the notebooks' outputs and the scoreboard."""

import argparse
import re
import sys

from ntrlib import papers, show
from ntrlib.cli import EXAMPLE
from ntrlib.papers import record
from tools.copy_checks import CopyError, copy_checks, notebook_of
from tools.kernels import NOTEBOOKS, ROOT
from tools.notebooks import refresh_all

FINDINGS = {"cells": record.record_cells, "hunts": record.record_hunts, "claims": record.record_claims}
STEPS = ("checks", *FINDINGS, "notebooks", "readme")


def checks(key: str) -> None:
    path = notebook_of(key)
    try:
        if copy_checks(path, key):
            print(f"{path.name} now has the checks of papers/{key}")
    except CopyError as error:
        sys.exit(str(error))


def readme() -> None:
    board = show.scoreboard().render("markdown")
    path = ROOT / "README.md"
    text = re.sub(r"\| Paper .*?\n\n", lambda _: f"{board}\n\n", path.read_text("utf-8"), count=1, flags=re.S)
    path.write_text(text, "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the papers and notebooks whose names contain one of these")
    parser.add_argument("--only", nargs="+", choices=STEPS, default=STEPS)
    parser.add_argument("--quick", action="store_true", help="run each notebook once, and keep its ranges")
    arguments = parser.parse_args()
    chosen = re.compile("|".join(map(re.escape, arguments.names))).search
    for step in arguments.only:
        if step == "checks":
            for key in papers.KEYS:
                if chosen(notebook_of(key).stem):
                    checks(key)
        elif step in FINDINGS:
            for paper in map(papers.load, (*papers.KEYS, EXAMPLE)):
                if chosen(paper.key):
                    FINDINGS[step](paper)
        elif step == "notebooks":
            notebooks = [*sorted(ROOT.glob("notebooks/[!.]*/*.ipynb")), *NOTEBOOKS, *EXAMPLE.glob("*.ipynb")]
            refresh_all([path for path in notebooks if chosen(path.stem)], arguments.quick)
        else:
            readme()

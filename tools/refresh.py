"""Rewrite the stored outputs: the recorded findings, the notebooks and the README's scoreboard."""

import argparse
import re

from ntrlib.display import reports
from ntrlib.reproductions import PAPERS, reproduce
from ntrlib.reproductions.kit import record
from tools.kernels import ROOT
from tools.notebooks import refresh_all

FINDINGS = {"cells": record.record_cells, "hunts": record.record_hunts, "claims": record.record_claims}
STEPS = (*FINDINGS, "notebooks", "readme")


def readme() -> None:
    board = reports.scoreboard(map(reproduce, PAPERS)).render("markdown")
    path = ROOT / "README.md"
    text = re.sub(r"\| paper .*?\n\n", lambda _: f"{board}\n\n", path.read_text("utf-8"), count=1, flags=re.S)
    path.write_text(text, "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=STEPS, default=STEPS)
    for step in parser.parse_args().only:
        if step in FINDINGS:
            for paper in PAPERS.values():
                FINDINGS[step](paper)
        else:
            (refresh_all if step == "notebooks" else readme)()

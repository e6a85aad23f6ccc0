"""Mo et al. (2006): its empirical claims."""

from collections.abc import Iterator

import numpy as np

from ntrlib.reproductions.kit import quantities
from ntrlib.reproductions.kit.paper import Verdict, duel, experiment, loose
from ntrlib.reproductions.mo2006.lemmas import runs
from ntrlib.reproductions.mo2006.tables import METHOD, OWN_ROWS, PROBLEMS, TRACLS, rows_matched, typical


def against_window() -> tuple[int, int, int]:
    """At how many of the table's iterates f^r is below, at and above the window maximum."""
    table_runs = runs()[: len(PROBLEMS)]
    signs = np.concatenate([np.sign(r.trace.reference - quantities.window(r)) for r in table_runs])
    return int((signs < 0).sum()), int((signs == 0).sum()), int((signs > 0).sum())


def experiments() -> Iterator[Verdict]:
    matched = rows_matched(METHOD)
    statement = "Algorithm 2.1's 25 iteration counts are within 25% or 2"
    yield experiment("Table 1", statement, matched == len(OWN_ROWS), f"{loose(matched)} of them are")
    nearer, same, farther = against_window()
    detail = f"nearer at {loose(nearer)} iterates, the same at {loose(same)} and farther at {loose(farther)}"
    yield experiment("Nearer reference", "f^r stays nearer to f_k than the window maximum", nearer > farther, detail)
    ours, theirs = typical(METHOD), typical(TRACLS)
    yield duel("Beats TRACLS in I", "Algorithm 2.1 takes fewer iterations", ours[:, 0], theirs[:, 0])
    yield duel("Beats TRACLS in F + G", "it takes fewer evaluations", ours[:, 1:3].sum(1), theirs[:, 1:3].sum(1))

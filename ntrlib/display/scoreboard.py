"""What became of each paper's theory and of its experiments, in sentences that need no definitions."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from tabulate import tabulate

from ntrlib.checks.findings.verdicts import ClaimVerdict
from ntrlib.comparison.agreement import Agreement
from ntrlib.papers.about import layers
from ntrlib.papers.cells import Cell
from ntrlib.papers.lemmas import theorem_of
from ntrlib.papers.paper import Paper, Report
from ntrlib.papers.record import paper_of
from ntrlib.papers.tables import FIT
from ntrlib.papers.verdicts import STANDINGS, Standing, Verdict
from ntrlib.tables.table import Table

PLAINLY = {
    Standing.PROVED: "proved",
    Standing.SURVIVED_ATTACK: "unbroken by a search",
    Standing.SEEN_IN_RUNS: "supported by runs",
    Standing.FAILS: "false",
    Standing.UNDECIDED: "left open",
    Standing.TEXT_MISSING: "not judged, since our copy lacks the text",
}
# For a claim that is `given` a hypothesis or a reading of ours.
GIVEN = {Standing.PROVED: "proved with an assumption of ours", Standing.FAILS: "false as we read the paper"}
NOT_JUDGED = f"{PLAINLY[Standing.TEXT_MISSING].capitalize()}."
NONE_LISTED = "None listed."
WIDE = 1.25  # quartiles further apart than this are shown, since the median alone would mislead
TERMINAL_WIDTHS = [18, 36, 36]


class Scoreboard(Table):
    """Its cells are sentences, so as text they are wrapped to fit a terminal."""

    def _text(self, lines: list[list[str]]) -> str:
        header, *rows = lines
        table = tabulate(rows, header, "grid", disable_numparse=True, maxcolwidths=TERMINAL_WIDTHS if rows else None)
        return f"{self.title}\n\n" * bool(self.title) + table


def _plainly(paper: Paper, verdict: Verdict) -> str:
    is_given = verdict.name in paper.about["given"] and verdict.standing in GIVEN
    return (GIVEN if is_given else PLAINLY)[verdict.standing]


def _tally(paper: Paper, subject: str, verdicts: Sequence[Verdict]) -> str:
    given = paper.about["given"]
    strongest_first = sorted(verdicts, key=lambda verdict: (STANDINGS.index(verdict.standing), verdict.name in given))
    counts = Counter(_plainly(paper, verdict) for verdict in strongest_first)
    return f"{subject}: {', '.join(f'{count} {words}' for words, count in counts.items())}." if counts else ""


def _convergence(paper: Paper, theorem: Verdict, repaired: set[str]) -> str:
    if theorem.name in repaired:
        return f"Convergence: proved after a repair. Without the repair it is {_plainly(paper, theorem)}."
    return f"Convergence: {_plainly(paper, theorem)}."


def _is_theorem(paper: Paper, name: str) -> bool:
    """Whether the claim is the convergence theorem itself, and not a step towards it."""
    checks = (theorem_of(lemma) for lemma in paper.lemmas if lemma.claim.name == name)
    return any(check and check.fact is None and check.counting is None for check in checks)


def _theory(paper: Paper, claimed: Sequence[Verdict], repaired: set[str]) -> str:
    theorems = [each for each in claimed if _is_theorem(paper, each.name)]
    if claimed and all(each.lacks_text for each in claimed):
        is_ours_proved = any(each.outcome == ClaimVerdict.HOLDS for each in theorems)
        return f"{NOT_JUDGED} Our own version is proved to converge." if is_ours_proved else NOT_JUDGED
    rest = [each for each in claimed if each not in theorems]
    others = _tally(paper, "Its other results" if theorems else "Its results", rest)
    return " ".join([*(_convergence(paper, theorem, repaired) for theorem in theorems), others]).strip()


def _how_far(cells: Sequence[Cell]) -> str:
    """The median of our counts over the published ones, and the quartiles. A count of 0 gives no ratio."""
    counts = [(int(c.ours), int(c.published)) for c in cells if c.ours.isdecimal() and c.published.isdecimal()]
    if not (ratios := [ours / published for ours, published in counts if ours and published]):
        return "our figures differ from the paper's"
    low, middle, high = np.quantile(ratios, [0.25, 0.5, 0.75])
    spread = f" (half of the ratios are {low:.1f} to {high:.1f})" if high > WIDE * low else ""
    return f"our counts of steps and evaluations are typically {middle:.1f} times the paper's{spread}"


def of_tables(cells: Sequence[Cell]) -> str:
    """Whether the tables are reproduced. Only cells that test us count: not those fitted, or moved by rounding."""
    tests = [c for c in cells if c.verdict != Agreement.NOT_COMPARABLE and not (c.fitted or c.fragile)]
    as_printed = [cell for cell in tests if not cell.method.endswith(FIT)]
    by_fit = [cell for cell in tests if cell.method.endswith(FIT)]

    def is_reproduced(some: Sequence[Cell]) -> bool:
        return bool(some) and all(cell.verdict == Agreement.EXACT for cell in some)

    if is_reproduced(as_printed):
        return "Tables: reproduced."
    if is_reproduced(by_fit):
        without = f" Without it, {_how_far(as_printed)}." if as_printed else ""
        return f"Tables: reproduced, by a rule that we fitted to some rows and tested on the rest.{without}"
    if tests:
        return f"Tables: not reproduced; {_how_far(as_printed or by_fit)}."
    return "Tables: no entry can test our version." if cells else ""


def _experiments(paper: Paper, claimed: Sequence[Verdict], cells: Sequence[Cell]) -> str:
    if claimed and not cells and all(each.lacks_text for each in claimed):
        return NOT_JUDGED
    return f"{of_tables(cells)} {_tally(paper, 'Its conclusions', claimed)}".strip()


def _row(report: Report) -> list[str]:
    """Each lemma belongs to the theory, and so does any other claim that takes part in a proof."""
    paper = paper_of(report)
    in_theory = {*(lemma.claim.name for lemma in paper.lemmas), *layers(paper.about["claims"])}
    claimed = paper.claimed(report.verdicts)
    repaired = paper.repaired({each.name: each.standing for each in report.verdicts})
    theory = _theory(paper, [each for each in claimed if each.name in in_theory], repaired)
    experiments = _experiments(paper, [each for each in claimed if each.name not in in_theory], report.cells)
    return [paper.about["title"], theory or NONE_LISTED, experiments or NONE_LISTED]


def scoreboard(reports: Iterable[Report]) -> Table:
    """What became of the claims that each paper makes of its own algorithm, and of the figures in its tables."""
    return Scoreboard(["Paper", "Its theory", "Its experiments"], [_row(report) for report in reports])

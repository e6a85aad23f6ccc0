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


def _convergence(paper: Paper, theorem: Verdict, verdicts: Iterable[Verdict]) -> str:
    repairs = [each for each in verdicts if paper.about["claims"].get(each.name, {}).get("repairs") == theorem.name]
    if theorem.standing == Standing.FAILS and any(each.standing == Standing.PROVED for each in repairs):
        return f"Convergence: proved after a repair. Without the repair it is {_plainly(paper, theorem)}."
    return f"Convergence: {_plainly(paper, theorem)}."


def _is_theorem(paper: Paper, name: str) -> bool:
    """Whether the claim is the convergence theorem itself, and not a step towards it."""
    checks = (theorem_of(lemma) for lemma in paper.lemmas if lemma.claim.name == name)
    return any(check and check.fact is None and check.counting is None for check in checks)


def _is_theory(paper: Paper, name: str) -> bool:
    """A lemma is, and so is any claim that takes part in a proof."""
    return name in layers(paper.about["claims"]) or any(lemma.claim.name == name for lemma in paper.lemmas)


def _theory(paper: Paper, verdicts: Sequence[Verdict]) -> str:
    claimed = [each for each in paper.claimed(verdicts) if _is_theory(paper, each.name)]
    theorems = [each for each in claimed if _is_theorem(paper, each.name)]
    if claimed and all(each.lacks_text for each in claimed):
        is_ours_proved = any(each.outcome == ClaimVerdict.HOLDS for each in theorems)
        return f"{NOT_JUDGED} Our own version is proved to converge." if is_ours_proved else NOT_JUDGED
    rest = [each for each in claimed if each not in theorems]
    others = _tally(paper, "Its other results" if theorems else "Its results", rest)
    return " ".join([*(_convergence(paper, theorem, verdicts) for theorem in theorems), others]).strip()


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


def _experiments(paper: Paper, report: Report) -> str:
    claimed = [each for each in paper.claimed(report.verdicts) if not _is_theory(paper, each.name)]
    if claimed and not report.cells and all(each.lacks_text for each in claimed):
        return NOT_JUDGED
    return f"{of_tables(report.cells)} {_tally(paper, 'Its conclusions', claimed)}".strip()


def scoreboard(reports: Iterable[Report]) -> Table:
    """What became of the claims that each paper makes of its own algorithm, and of the figures in its tables."""
    rows = []
    for report in reports:
        paper = paper_of(report)
        cells = _theory(paper, report.verdicts), _experiments(paper, report)
        rows.append([paper.about["title"], *(text or "None listed." for text in cells)])
    return Scoreboard(["Paper", "Its theory", "Its experiments"], rows)

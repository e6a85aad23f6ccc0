"""`ntrlib reproduce` and `ntrlib run`, which print what a paper gives and write no file."""

import argparse
import ast
import inspect
import multiprocessing
import os
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import replace

from tqdm import tqdm

from ntrlib import checks, problems
from ntrlib.checks.findings.verdicts import ClaimVerdict
from ntrlib.core.validate import known
from ntrlib.display import cells, reports
from ntrlib.display.scoreboard import scoreboard
from ntrlib.papers import KEYS, load, record
from ntrlib.papers.paper import Report, assess
from ntrlib.tables.table import Format, Table
from ntrlib.tables.text import TextFormat, escaped

MOST_LINES = 12  # of departures; a paper written over the example departs in every cell


def _report(source: str) -> Report:
    return assess(load(source))


def _reports(keys: Sequence[str]) -> list[Report]:
    if len(keys) == 1:
        return [_report(keys[0])]
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
    workers = min(len(keys), os.cpu_count() or 1)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        futures = [pool.submit(_report, key) for key in keys]
        for _ in tqdm(as_completed(futures), "reproducing", len(keys), leave=False, unit="paper", disable=None):
            pass
    return [future.result() for future in futures]


def _heading(title: str, format: Format) -> str:
    text = escaped(title, format)[:]
    marked = {
        "latex": rf"\bigskip\noindent\textbf{{{text}}}\par\nopagebreak\smallskip\noindent",
        "markdown": f"**{text}**\n",
    }
    return marked.get(format, f"{text}\n")


def _print_table(table: Table, format: Format) -> None:
    if format == "latex":  # there a table's own title is a comment, since its user gives it a caption
        print(_heading(table.title, format))
    print(table.render(format), end="\n\n")


def _print_report(report: Report, format: TextFormat) -> None:
    name = reports.label(record.paper_of(report))
    for table in _tables(report, name):
        _print_table(table, format)
    for verdict in report.verdicts:
        if verdict.explanation:
            doubt = "" if verdict.verdict == ClaimVerdict.FAILS else ", which leaves the paper's claim undecided"
            print(_heading(f"{name}: the counterexample to {verdict.name}{doubt}", format))
            print(verdict.explanation.render(format), end="\n\n")


def _tables(report: Report, name: str) -> Iterator[Table]:
    for table, method in dict.fromkeys((cell.table, cell.method) for cell in report.cells):
        yield cells.cell_table(report.cells, f"{name}, Table {table}, {method}", table=table, method=method)
    if (notes := cells.notes(report.cells)).rows:
        yield notes
    yield replace(reports.claims(report), title=f"{name}: claims")
    if (failed := reports.counterexamples(report)).rows:
        yield replace(failed, title=f"{name}: counterexamples")


def first_few(lines: list[str]) -> list[str]:
    return lines if len(lines) <= MOST_LINES else [*lines[:MOST_LINES], f"and {len(lines) - MOST_LINES} more"]


def reproduce(arguments: argparse.Namespace) -> int:
    keys = list({load(key): key for key in arguments.keys or KEYS}.values())
    found, format = _reports(keys), arguments.format
    if format == "csv":
        print((reports.counts if arguments.brief else cells.all_cells)(found).render("csv"), end="")
    else:
        for report in () if arguments.brief else found:
            _print_report(report, format)
        _print_table(replace(scoreboard(found), title="Scoreboard"), format)
        print("% " * (format == "latex") + (reports.HOW_COUNTED if arguments.brief else reports.LEGEND))
    papers, departed = list(map(load, keys)), [line for report in found for line in record.departures(report)]
    remarks = [remark for paper in papers for remark in paper.remarks]
    closing = record.AGREED if all(map(record.is_recorded, papers)) else record.UNRECORDED
    if departed:
        closing = "These differ from the recorded findings. If that is meant, `ntrlib record FOLDER` records them."
    print(*remarks, *first_few(departed), closing, sep="\n", file=sys.stderr)
    return 1 if departed else 0


def run(arguments: argparse.Namespace) -> int:
    paper, parameters = load(arguments.key), {}
    for setting in arguments.set:
        name, _, value = setting.partition("=")
        known("parameter", name, inspect.signature(paper.build).parameters)
        parameters[name] = value
        with suppress(ValueError, SyntaxError):
            parameters[name] = ast.literal_eval(value)
    solved = checks.run(paper.build(**parameters), problems.get(arguments.problem, arguments.n), disp=True)
    print("", reports.on_run(solved, paper.per_run, mark=""), *paper.outside(parameters), sep="\n")
    return 0

"""The `ntrlib` command."""

import argparse
import ast
import inspect
import io
import multiprocessing
import os
import shlex
import sys
import traceback
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from ntrlib import checks, problems
from ntrlib.checks.findings.verdicts import ClaimVerdict
from ntrlib.core.validate import known
from ntrlib.display import cells, reports
from ntrlib.papers import KEYS, load, record
from ntrlib.papers._bundled import DATA
from ntrlib.papers.paper import Report, assess, table_cells
from ntrlib.tables.table import Format, Table
from ntrlib.tables.text import TextFormat, escaped

EXAMPLE = Path(__file__).with_name("papers") / "example"
QUICK_SHAKES = 20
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


def _some(lines: list[str]) -> list[str]:
    return lines if len(lines) <= MOST_LINES else [*lines[:MOST_LINES], f"and {len(lines) - MOST_LINES} more"]


def _reproduce(arguments: argparse.Namespace) -> int:
    keys = list({load(key): key for key in arguments.keys or KEYS}.values())
    found, format = _reports(keys), arguments.format
    if format == "csv":
        print((reports.counts if arguments.brief else cells.all_cells)(found).render("csv"), end="")
    else:
        for report in () if arguments.brief else found:
            _print_report(report, format)
        _print_table(replace(reports.scoreboard(found), title="Scoreboard"), format)
        print("% " * (format == "latex") + (reports.HOW_COUNTED if arguments.brief else reports.LEGEND))
    papers, departed = list(map(load, keys)), [line for report in found for line in record.departures(report)]
    remarks = [remark for paper in papers for remark in paper.remarks]
    closing = record.AGREED if all(map(record.is_recorded, papers)) else record.UNRECORDED
    if departed:
        closing = "These differ from the recorded findings. If that is meant, `ntrlib record FOLDER` records them."
    print(*remarks, *_some(departed), closing, sep="\n", file=sys.stderr)
    return 1 if departed else 0


def _record(arguments: argparse.Namespace) -> int:
    if arguments.folder in KEYS:
        arguments.folder = os.path.join(".", arguments.folder)  # a folder of that name, never the installed paper
    paper = load(arguments.folder)
    table_cells(paper)  # a mistake in a table should not wait for the attacks
    print("proving and attacking the claims", flush=True)
    record.record_hunts(paper, arguments.quick)
    changes = _some(list(record.departures(assess(paper))))
    print(*paper.remarks, *changes, "finding what rounding moves", sep="\n", flush=True)
    record.record_cells(paper, QUICK_SHAKES if arguments.quick else record.SHAKES)
    record.record_claims(paper)
    print(f"recorded the findings in {paper.home}")
    from ntrlib._notebook.refresh import refresh  # it loads Jupyter's client, which no other command needs

    for notebook in sorted(paper.home.glob("*.ipynb")):
        print(f"running {notebook.name}" + ", under five kinds of arithmetic" * (not arguments.quick), flush=True)
        unsteady = refresh(notebook, arguments.quick)
        print(f"refreshed {notebook}")
        if unsteady:
            print("These lines move with rounding. Print their figures with show.loose:", *unsteady, sep="\n")
    return 0


def _copy(source: Path, target: Path) -> bool:
    """Whether it was written. Nothing is ever overwritten."""
    try:
        with target.open("xb") as file:
            file.write(source.read_bytes())
    except FileExistsError:
        return False
    print(f"wrote {target}")
    return True


def _new(arguments: argparse.Namespace) -> int:
    folder, files = arguments.folder, sorted(path for path in EXAMPLE.iterdir() if path.is_file())
    if taken := [path.name for path in files if os.path.lexists(folder / path.name)]:
        raise ValueError(f"{folder} already has {', '.join(taken)}, and nothing was written; choose another folder")
    folder.mkdir(parents=True, exist_ok=True)
    for source in files:
        _copy(source, folder / source.name)
    name = shlex.quote(os.path.join(".", folder) if str(folder) in KEYS else str(folder))
    print(f"This is an invented example. Try `ntrlib reproduce {name}`; then edit it, and `ntrlib record {name}`.")
    return 0


def _run(arguments: argparse.Namespace) -> int:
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


def _notebooks(arguments: argparse.Namespace) -> int:
    ours = DATA / "notebooks"
    for source in sorted([*ours.glob("*.ipynb"), *ours.glob("appendix/*.ipynb")]):
        (target := arguments.folder / source.relative_to(ours)).parent.mkdir(parents=True, exist_ok=True)
        if not _copy(source, target):
            same = target.is_file() and target.read_bytes() == source.read_bytes()
            print(
                f"kept {target}: {'it is up to date' if same else 'it differs from ours; delete it for a fresh copy'}"
            )
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ntrlib", description="Reproduce trust-region papers: our five, or your own.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    papers = f"{', '.join(KEYS)}, or a paper's folder, whose method.py is run"

    command = commands.add_parser("reproduce", help="regenerate the tables and check the claims")
    command.add_argument("keys", nargs="*", metavar="PAPER", help=f"{papers}. By default, our five")
    command.add_argument("--format", choices=("text", "markdown", "latex", "csv"), default="text")
    command.add_argument("--brief", action="store_true", help="print the scoreboard alone")
    command.set_defaults(action=_reproduce)

    command = commands.add_parser("new", help="start a paper of your own from an example, overwriting nothing")
    command.add_argument("folder", type=Path, metavar="FOLDER")
    command.set_defaults(action=_new)

    command = commands.add_parser("record", help="record a paper's results, and refresh its notebook's outputs")
    command.add_argument("folder", nargs="?", default=".", metavar="FOLDER", help="its method.py is run")
    command.add_argument("--quick", action="store_true", help="short attacks, and less work on what rounding moves")
    command.set_defaults(action=_record)

    command = commands.add_parser("run", help="run a paper's method on one problem and check its lemmas")
    command.add_argument("key", metavar="PAPER", help=papers)
    command.add_argument("problem", metavar="PROBLEM", help="such as rosenbrock")
    command.add_argument("-n", type=int, help="the problem's size")
    command.add_argument("--set", nargs="+", action="extend", default=[], metavar="NAME=VALUE", help="such as eta=0.5")
    command.set_defaults(action=_run)

    command = commands.add_parser("notebooks", help="copy the notebooks to a folder, overwriting nothing")
    command.add_argument("folder", type=Path, metavar="DIR")
    command.set_defaults(action=_notebooks)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Exit with 1 if a result departs from the recorded findings, and 2 for a bad request."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # the tables hold Greek, whatever the locale
    arguments = _parser().parse_args(argv)
    try:
        return arguments.action(arguments)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (ValueError, OSError) as error:
        frames = traceback.extract_tb((error.__cause__ or error).__traceback__)
        paths = ((frame, Path(frame.filename)) for frame in frames)
        theirs = [frame for frame, path in paths if path.is_file() and path.with_name("paper.toml").exists()]
        where = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
        print(f"ntrlib: {error}{where}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130

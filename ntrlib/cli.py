"""The `ntrlib` command."""

import argparse
import ast
import inspect
import io
import multiprocessing
import os
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from ntrlib import checks, problems
from ntrlib.core.table import Table
from ntrlib.core.validate import known
from ntrlib.display import reports
from ntrlib.reproductions import PAPERS, find, reproduce
from ntrlib.reproductions.kit.paper import DATA, Report
from ntrlib.reproductions.kit.record import AGREED, departures


def _reports(keys: Sequence[str]) -> list[Report]:
    if len(keys) == 1:
        return [reproduce(keys[0])]
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers already fill the cores
    workers = min(len(keys), os.cpu_count() or 1)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        futures = [pool.submit(reproduce, key) for key in keys]
        for _ in tqdm(as_completed(futures), "reproducing", len(keys), leave=False, unit="paper", disable=None):
            pass
    return [future.result() for future in futures]


def _tables(report: Report) -> Iterator[Table]:
    name = reports.label(report.key)
    for table, method in dict.fromkeys((cell.table, cell.method) for cell in report.cells):
        yield reports.cell_table(report.cells, f"{name}, Table {table}, {method}", table=table, method=method)
    if (notes := reports.notes(report.cells)).rows:
        yield notes
    yield replace(reports.claims(report), title=f"{name}: claims")


def _reproduce(arguments: argparse.Namespace) -> int:
    keys = [find(key).key for key in dict.fromkeys(arguments.keys or PAPERS)]
    found, format = _reports(keys), arguments.format
    if format == "csv":
        print((reports.scoreboard if arguments.brief else reports.all_cells)(found).render("csv"), end="")
    else:
        tables = [] if arguments.brief else [table for report in found for table in _tables(report)]
        for table in [*tables, replace(reports.scoreboard(found), title="Scoreboard")]:
            print(table.render(format), end="\n\n")
        print("% " * (format == "latex") + reports.LEGEND)
    departed = [line for report in found for line in departures(report)]
    print(*departed or [AGREED], sep="\n", file=sys.stderr)
    return 1 if departed else 0


def _run(arguments: argparse.Namespace) -> int:
    paper, parameters = find(arguments.key), {}
    for setting in arguments.set:
        name, _, value = setting.partition("=")
        known("parameter", name, inspect.signature(paper.build).parameters)
        parameters[name] = value
        with suppress(ValueError, SyntaxError):
            parameters[name] = ast.literal_eval(value)
    solved = checks.run(paper.build(**parameters), problems.get(arguments.problem, arguments.n), disp=True)
    print("", reports.on_run(solved, paper.per_run, mark=""), sep="\n")
    return 0


def _notebooks(arguments: argparse.Namespace) -> int:
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for source in sorted((DATA / "notebooks").glob("*.ipynb")):
        target, content = arguments.folder / source.name, source.read_bytes()
        try:
            with target.open("xb") as file:
                file.write(content)
            print(f"wrote {target}")
        except FileExistsError:
            same = target.is_file() and target.read_bytes() == content
            print(
                f"kept {target}: "
                + ("it is up to date" if same else "it differs from ours; delete it for a fresh copy")
            )
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="ntrlib", description="Five nonmonotone trust-region papers, reproduced.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    papers = ", ".join(PAPERS)

    command = commands.add_parser("reproduce", help="regenerate the tables and check the claims")
    command.add_argument("keys", nargs="*", metavar="KEY", help=f"{papers}; all by default")
    command.add_argument("--format", choices=("text", "markdown", "latex", "csv"), default="text")
    command.add_argument("--brief", action="store_true", help="print the scoreboard alone")
    command.set_defaults(action=_reproduce)

    command = commands.add_parser("run", help="run a paper's method on one problem and check its lemmas")
    command.add_argument("key", metavar="KEY", help=papers)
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
        print(f"ntrlib: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130

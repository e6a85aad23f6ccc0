"""What the scripts with several studies share: how one is chosen, and how it prints a table."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

from ntrlib.tables.table import Table


def show(title: str, header: list[str], rows: list[list[Any]]) -> None:
    print(Table(header, rows, title).render("markdown"), end="\n\n", flush=True)


def run_named(studies: Mapping[str, Callable[[], None]]) -> None:
    """Those that the command line names, or else all."""
    if unknown := set(sys.argv[1:]) - set(studies):
        sys.exit(f"no study is called {min(unknown)!r}: choose from {', '.join(studies)}")
    for name in sys.argv[1:] or studies:
        studies[name]()

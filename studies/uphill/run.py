"""Makes the runs that the store lacks, packs it, and prints the findings. `make study` calls it.

With 0 or 1 as its argument it only runs that half of the functions, so that two processes can share the work.
"""

import gzip
import sys

from ntrlib import compare
from ntrlib.studies import uphill
from ntrlib.studies.uphill.analysis import STORE
from ntrlib.studies.uphill.design import CASES, HALF, PROTOCOL, methods


def run(half: int) -> None:
    for large in False, True:
        cases = [case.load() for case in CASES if case.large == large and HALF[case.function] == half]
        if compare(methods(large), cases, store=STORE, **PROTOCOL).interrupted:
            sys.exit("Interrupted: the same command resumes.")


def pack() -> None:
    for path in STORE.glob("runs-*.jsonl"):
        (partial := path.with_suffix(".partial")).write_bytes(gzip.compress(path.read_bytes(), mtime=0))
        partial.replace(path.with_suffix(".jsonl.gz"))
        path.unlink()


if __name__ == "__main__":
    for half in map(int, sys.argv[1:] or "01"):
        run(half)
    if not sys.argv[1:]:
        pack()
        print(uphill.table().render("markdown"), end="\n\n")
        print(*(each for each in (*uphill.effects(), *uphill.traits()) if each.verdict), sep="\n")

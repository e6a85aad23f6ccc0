"""How long `converges` takes with its defaults, and how far its bounds are above the longest runs of an attack."""

from statistics import median

from benchmarks.console import run_named, show
from benchmarks.timed import cpu, peer
from ntrlib import METHODS, checks
from ntrlib.methods.mo2006 import mo2006
from ntrlib.methods.ye2018 import ye2018
from tests.checks import grid

REPAIRED = {"Ye's, repaired": ye2018(success="max")}
PAPERS = REPAIRED | {key: METHODS[key] for key in ("mo2006", "cui2014", "amini2014", "simple-conic")}
GROUPS = {
    "the papers' methods": [*PAPERS.values(), ye2018(), mo2006(omega=0)],
    "the grid's radius rules": [method for method, _ in grid.RADII.values()],
    "the grid's references": [method for method, _ in grid.REFERENCES.values()],
}
LONG = 50  # a bound is compared only with runs of at least so many trials


def times() -> None:
    unit, rows = median(peer() for _ in range(5)), []
    for name, methods in GROUPS.items():
        seconds, verdicts = [], []
        for method in methods:
            start = cpu()
            verdicts.append(checks.converges(method).verdict)
            seconds.append(cpu() - start)
        counts = map(verdicts.count, ("proved", "refuted", "unknown"))
        rows.append([name, *counts, f"{median(seconds):.2f}", f"{max(seconds):.2f}", f"{max(seconds) / unit:.0f}"])
    header = ["calls", "proved", "refuted", "unknown", "median, s", "longest, s", "longest over the peer"]
    show(f"CPU time of converges; the peer takes {unit:.2f} s", header, rows)


def looseness() -> None:
    def least(method) -> float:
        return grid.least_slack(method, checks.converges(method).bound, runs=100, steps=4 * LONG, since=LONG)

    rows = [[name, 1, f"{least(method):.2g}", "", ""] for name, method in PAPERS.items()]
    for name, rules in ("the grid's radius rules", grid.RADII), ("the grid's references", grid.REFERENCES):
        found = [least(method) for method, is_sound in rules.values() if is_sound]
        rows.append([name, len(found), *(f"{pick(found):.2g}" for pick in (min, median, max))])
    show(
        "The bound over the trials made, where an attack comes nearest",
        ["methods", "how many", "least", "median", "most"],
        rows,
    )


if __name__ == "__main__":
    run_named({"times": times, "looseness": looseness})

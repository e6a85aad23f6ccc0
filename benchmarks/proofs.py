"""How long `prove` takes with its defaults, and how soon Ctrl-C stops it. Times include those of z3's process."""

import os
import signal
import threading
import time
from dataclasses import replace
from functools import partial
from statistics import median

from console import run_named, show
from hard_rules import Endless, Forking, Powers
from jupyter_client.manager import start_new_kernel
from timed import cpu, peer

from ntrlib import checks, papers, parts
from ntrlib.methods.amini2014 import STANDARD
from ntrlib.papers.lemmas import theorem_of


def seconds_for(claim, method, ranges=None) -> float:
    start = cpu()
    checks.prove(claim, method, ranges)
    return cpu() - start


def using(rule):
    """The builder of a method with this reference."""
    return lambda **parameters: replace(STANDARD, reference=rule(**parameters))


def printed_calls():
    """Each group's name, and its calls."""
    for key in papers.KEYS:
        paper = papers.load(key)
        lemmas = [lemma for lemma in paper.lemmas if lemma.kind == "check" and not theorem_of(lemma)]
        calls = [(lemma.claim, paper.family_of(lemma).build, paper.family_of(lemma).ranges) for lemma in lemmas]
        calls += [(claim, paper.build, paper.family.ranges) for claim in checks.REFERENCE_CLAIMS]
        yield f"{key}: each lemma, over all the ranges", calls
    rules = {
        parts.WindowMax: {"memory": (0, 10**9)},
        parts.ZhangHager: {"eta": "[0, 1]"},
        parts.GuMo: {"eta": "[0, 1)"},
        parts.WeightedMean: {"memory": (1, 10**9)},
        parts.DaiZhang: {"patience": (1, 1000), "age": (0, 1000), "memory": (0, 1000), "gamma": "[1, inf)"},
        parts.Blend: {"eta": "[0, 1]", "memory": (0, 1000), "schedule": ["averaged", "gradient"]},
        parts.Toint: {"patience": (1, 10**9), "accept": "[0, 1)"},
    }
    claims = checks.REFERENCE_CLAIMS
    yield "each reference, as printed", [(claim, using(rule)()) for rule in rules for claim in claims]
    yield "each, with up to 10⁹ choices", [(claim, using(rule), rules[rule]) for rule in rules for claim in claims]


HARD = {
    "a weight of η^k": (checks.NEVER_RISES, using(Powers), {"eta": "[0, 1)"}),
    "a rule with a path for each order of its window": (checks.NEVER_RISES, using(Forking)()),
    "a rule that never returns": (checks.NEVER_RISES, using(Endless)()),
}


def limits() -> None:
    unit, rows = median(peer() for _ in range(5)), []
    for name, calls in [*printed_calls(), *((name, [call]) for name, call in HARD.items())]:
        seconds = [seconds_for(*call) for call in calls]
        rows.append([name, len(calls), f"{median(seconds):.2f}", f"{max(seconds):.2f}", f"{max(seconds) / unit:.0f}"])
    header = ["calls", "how many", "median, s", "longest, s", "longest over the peer"]
    show(f"CPU time of prove; the peer takes {unit:.2f} s", header, rows)


def interrupted_here(name: str, after: float) -> float | None:
    """The seconds from Ctrl-C to the end of the call, unless it had ended before."""
    timer, due = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)), time.monotonic() + after
    try:
        timer.start()
        checks.prove(*HARD[name])
        timer.cancel()
    except KeyboardInterrupt:
        return time.monotonic() - due
    return None


def interrupted_in_a_kernel(kernel, client, name: str, after: float) -> float | None:
    client.execute(f"checks.prove(*HARD[{name!r}])")
    time.sleep(after)
    kernel.interrupt_kernel()
    due, reply = time.monotonic(), client.get_shell_msg(timeout=60)
    return time.monotonic() - due if reply["content"].get("ename") == "KeyboardInterrupt" else None


def interrupts() -> None:
    kernel, client = start_new_kernel(cwd=os.path.dirname(__file__))
    try:
        client.execute("from proofs import HARD, checks", reply=True)
        rows, in_a_kernel = [], partial(interrupted_in_a_kernel, kernel, client)
        for place, interrupt in ("a script", interrupted_here), ("a notebook", in_a_kernel):
            delays = [interrupt(name, after) for name in HARD for after in (0.2, 0.5, 0.8)]
            delays = [delay for delay in delays if delay is not None]
            rows.append([place, len(delays), f"{1000 * max(delays):.0f}"])
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
    show("From Ctrl-C to the end of the call", ["in", "interrupts", "longest, ms"], rows)


if __name__ == "__main__":
    run_named({"limits": limits, "interrupts": interrupts})

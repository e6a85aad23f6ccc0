"""References as a reader would write them: some that can rise, and some that cannot."""

from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from ntrlib import parts


@dataclass
class Median:
    memory: int

    def track(self, start):
        values = [start.f]
        while True:
            values.append((yield median(values[-self.memory :])).point.f)


@dataclass
class Trap:
    """A sound rule, until `sprung` is true of the values so far."""

    sprung: object
    base: object = parts.WindowMax(10)

    def track(self, start):
        values, base = [start.f], self.base.track(start)
        reference = next(base)
        while True:
            trial = yield reference
            values.append(trial.point.f)
            sound = base.send(trial)
            reference = reference + 0.01 * (abs(reference) + 1) if self.sprung(values) else sound


@dataclass
class Rounded:
    """f_0 for ever, by a formula that cancels when f is far below it."""

    def track(self, start):
        reference = start.f
        while True:
            f = (yield reference).point.f
            reference = f + (reference - f)


def moves(f):
    return "".join("u" if b > a else "d" if b < a else "=" for a, b in pairwise(f))


RISING = {
    "median of 4": Median(4),
    "median of 6": Median(6),
    "three rises": Trap(lambda f: moves(f).endswith("uuu")),
    "three rises under a mean": Trap(lambda f: moves(f).endswith("uuu"), parts.GuMo(0.5)),
    "eight rises": Trap(lambda f: moves(f).endswith("u" * 8)),
    "one pattern of ten": Trap(lambda f: moves(f) == "duuddudduu"),
    "ten falls": Trap(lambda f: moves(f) == "d" * 10, parts.Monotone()),
    "a huge drop": Trap(lambda f: f[-2] - f[-1] > 1e6 * (1 + abs(f[-2])), parts.Monotone()),
    "a tiny drop": Trap(lambda f: 0 < f[-2] - f[-1] < 1e-9 < abs(f[-1]) / 1e6, parts.Monotone()),
    "a big drop, then a tiny one": Trap(lambda f: len(f) > 2 and f[-3] - f[-2] > 100 and 0 < f[-2] - f[-1] < 1e-3),
    "a drop to a thousandth, then two rises": Trap(lambda f: moves(f)[-3:] == "duu" and 0 < f[-3] < f[-4] / 1000),
    "a rise below zero": Trap(lambda f: f[-2] < f[-1] < 0),
    "nearly back to the top": Trap(lambda f: len(f) > 4 and f[0] - f[-1] < (f[0] - f[-2]) / 1000),
}
SOUND = {
    "monotone": parts.Monotone(),
    "window": parts.WindowMax(3),
    "mean": parts.ZhangHager(1.0),
    "running mean": parts.GuMo(0.85),
    "rounded": Rounded(),
    "a trap that needs a rise": Trap(lambda f: f[-1] > f[-2], parts.Monotone()),
    "a trap above the start": Trap(lambda f: f[-1] > f[0]),
}

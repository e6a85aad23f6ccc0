"""The small CUTEst problems that defaults may be tuned on."""

from pathlib import Path

from ntrlib import Problem, problems

NAMES = Path(__file__).with_name("cutest-tuning-set.txt").read_text().split()


def tuning_set() -> list[Problem]:
    return [problems.cutest(name) for name in NAMES]

"""Move each tolerance of the stop 100 times up and down, one at a time, and see a test fail."""

import sys
from contextlib import redirect_stdout
from io import StringIO
from unittest.mock import patch

import pytest

from ntrlib.auto.stop import tolerances
from ntrlib.solver import causes, stopping

TESTS = "tests/solver/test_tolerances.py"
HOMES = {name: tolerances for name in vars(tolerances) if name.isupper()} | {"SHORT": stopping, "GROWN": causes}


class Failures(list[str]):
    """A pytest plugin."""

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.failed:
            self.append(report.nodeid.partition("::")[2].partition("[")[0])


def failures(name: str, factor: float) -> list[str]:
    with patch.object(HOMES[name], name, factor * getattr(HOMES[name], name)), redirect_stdout(StringIO()):
        status = pytest.main([TESTS, "--tb=no", "-p", "no:cacheprovider"], plugins=[failed := Failures()])
    if status not in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED):
        raise RuntimeError(f"pytest could not run {TESTS}")
    return list(dict.fromkeys(failed))


def main() -> int:
    names, missed = list(HOMES), 0
    if failed := failures(names[0], 1):
        sys.exit(f"{failed[0]} fails with no tolerance moved")
    for name in names:
        for sign, factor in ("×", 100), ("/", 0.01):
            failed = failures(name, factor)
            missed += not failed
            print(f"{name} {sign} 100: {', '.join(failed) or 'EVERY TEST PASSES'}", flush=True)
    print(f"{2 * len(names) - missed} of {2 * len(names)} changes make a test fail")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())

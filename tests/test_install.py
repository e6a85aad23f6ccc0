"""The built wheel, in a new environment and another folder."""

import os
import platform
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.install
ROOT = Path(__file__).parents[1]
OTHER_KERNEL = "Prescott" if platform.machine() == "x86_64" else "ARMV8"


@pytest.fixture(scope="module")
def call(tmp_path_factory):
    """Runs a command of a new environment that has the wheel, and nothing of the checkout."""
    home = tmp_path_factory.mktemp("installed")

    def call(*command, folder=".", **variables):
        path = f"{home / 'env' / 'bin'}{os.pathsep}{os.environ['PATH']}"
        environment = os.environ | {"PATH": path, **variables}
        done = subprocess.run(command, cwd=home / folder, env=environment, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    call(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", ROOT)
    call(sys.executable, "-m", "venv", "env")
    call("pip", "install", "--quiet", "-c", ROOT / "constraints.txt", next(home.glob("ntrlib-*.whl")))
    return call


def test_the_way_in_for_a_paper_of_ones_own(call):
    call("ntrlib", "new", "my paper")
    assert "proved" in call("ntrlib", "reproduce", "my paper")
    assert " passed" in call("pytest", "--nbval", folder="my paper")
    assert "refreshed" in call("ntrlib", "record", "--quick", folder="my paper")
    call("pytest", "--nbval", folder="my paper", OPENBLAS_CORETYPE=OTHER_KERNEL)


def test_the_copied_notebooks_validate_under_another_blas_kernel(call):
    assert "The simple conic" in call("ntrlib", "reproduce", "simple-conic", "--brief")
    assert call("ntrlib", "notebooks", "mine").count("wrote") == len(list(ROOT.glob("notebooks/**/[!.]*.ipynb")))
    assert " passed" in call("pytest", "--nbval", folder="mine", OPENBLAS_CORETYPE=OTHER_KERNEL)

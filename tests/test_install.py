"""The built wheel, in a new environment and another folder."""

import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.install
ROOT = Path(__file__).parents[1]


def test_the_wheel_reproduces_and_its_notebooks_run(tmp_path):
    def call(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout

    scripts = tmp_path / "env" / "bin"
    call(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", ROOT)
    call(sys.executable, "-m", "venv", "env")
    call(scripts / "pip", "install", "--quiet", "-c", ROOT / "constraints.txt", next(tmp_path.glob("ntrlib-*.whl")))
    assert "simple-conic" in call(scripts / "ntrlib", "reproduce", "--brief")
    assert call(scripts / "ntrlib", "notebooks", "mine").count("wrote") == 7
    call(scripts / "jupyter-execute", *sorted((tmp_path / "mine").iterdir()))

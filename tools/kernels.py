"""Runs a notebook in a kernel that is first given some code of ours."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


@contextmanager
def primed(code: str) -> Iterator[dict[str, str]]:
    """An environment in which each new IPython kernel first runs the code, which may import from `tools`."""
    with TemporaryDirectory() as home:
        startup = Path(home, "profile_default", "startup")
        startup.mkdir(parents=True)
        (startup / "prime.py").write_text(f"import sys\nsys.path.append({str(ROOT)!r})\n{code}\n")
        yield os.environ | {"IPYTHONDIR": home}

"""The five papers' folders, as packages below this module, so that their parts pickle by name."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent  # a wheel, or a checkout
KEYS = ("ye2018", "mo2006", "cui2014", "amini2014", "simple-conic")
"""The names of the papers that come with ntrlib, which `load` takes."""

__path__ = [str(DATA / "papers")]

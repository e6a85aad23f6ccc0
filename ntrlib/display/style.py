"""Matplotlib settings for one thread. `rc_context` changes them for all, and then undoes what the others set."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib

NOT_STYLE = ("backend", "backend_fallback", "interactive", "toolbar", "timezone", "date.epoch")
_DRAWING = threading.RLock()  # matplotlib's caches are not safe for threads either
_OURS = threading.local()


class _Overlaid(matplotlib.RcParams):
    """What `rcParams` is while a figure is drawn: the thread that draws reads its own settings first."""

    def __getitem__(self, key: Any) -> Any:
        ours: Any = getattr(_OURS, "settings", ())
        return ours[key] if key in ours else super().__getitem__(key)


@contextmanager
def settings(given: Mapping[str, Any]) -> Iterator[None]:
    with _DRAWING:
        kind, before = type(matplotlib.rcParams), getattr(_OURS, "settings", {})
        try:
            matplotlib.rcParams.__class__, _OURS.settings = _Overlaid, {**before, **given}
            yield
        finally:
            matplotlib.rcParams.__class__, _OURS.settings = kind, before


@contextmanager
def own_style() -> Iterator[None]:
    """Matplotlib's defaults, whatever the reader's matplotlibrc says."""
    defaults: Any = matplotlib.rcParamsDefault
    with settings({key: defaults[key] for key in defaults if key not in NOT_STYLE}):
        yield

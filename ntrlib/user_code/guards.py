"""What surrounds a run or a proof, in whichever thread it is: silence from warnings, and a limit on its time."""

import ctypes
import signal
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

GRACE = 0.25  # seconds in which a late run may still stop in good order, at its next evaluation
LONGEST_ALARM = 1e8  # seconds; some systems refuse more


class _InRun(threading.local):
    """Stands for the pattern in a warning filter, and matches only in a thread that is inside a run."""

    inside = False

    def match(self, message: str) -> bool:
        return self.inside


_IN_RUN = _InRun()


@contextmanager
def hushed(here: bool = True) -> Iterator[None]:
    """Ignore the warnings of runs. Threads that each used `catch_warnings` would restore the filters out of order."""
    filters: Any = warnings.filters
    entry, before = ("ignore", _IN_RUN, Warning, None, 0), _IN_RUN.inside
    filters.insert(0, entry)
    _IN_RUN.inside = here or before
    try:
        yield
    finally:
        _IN_RUN.inside = before
        with suppress(ValueError):
            filters.remove(entry)


class Late(BaseException):
    """Raised inside a run that is past its time. A solver's `except Exception` does not catch it."""


def limited(work: Callable[[], Any], seconds: float | None) -> Any:
    """What `work` returns, or `Late`. Unlike a signal, this works in any thread and on any system."""
    if seconds is None:
        return work()
    worker, running, ended = ctypes.c_ulong(threading.get_ident()), True, threading.Event()

    def watch() -> None:
        wait = min(seconds + GRACE, threading.TIMEOUT_MAX)
        while not ended.wait(wait) and running:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(Late))
            wait = GRACE  # a bare `except` may have swallowed it

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        watcher.start()
        return work()
    finally:
        running = False
        ended.set()
        watcher.join()  # a `Late` that is on its way arrives here, and not in the caller's code


@contextmanager
def cpu_alarm(seconds: float) -> Iterator[None]:
    """Raise `Late` after this much processor time, even in a long operation on integers, which `limited` waits for.

    Only a signal gets into one, so this does nothing on Windows or outside the main thread.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not (is_main and hasattr(signal, "setitimer")) or any(signal.getitimer(signal.ITIMER_VIRTUAL)):
        yield
        return

    def ring(number: int, frame: Any) -> None:
        raise Late

    before = signal.signal(signal.SIGVTALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, min(seconds + GRACE, LONGEST_ALARM))
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before or signal.SIG_DFL)

"""Many independent runs, here or on an executor, under a progress bar."""

import os
import pickle
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import cloudpickle
from tqdm import tqdm

from ntrlib.user_code.guards import hushed

Key = TypeVar("Key")
Value = TypeVar("Value")


class NotRun(Exception):
    """Stands for the result of a job that the executor lost. It says nothing of the job's method."""


class _Unsendable(Exception):
    """A job could not be pickled here, or unpickled in the worker."""


def run_all(
    jobs: Mapping[Key, Callable[[], Value]],
    executor: Executor | None,
    progress: bool,
    unit: str = "run",
    keep: Callable[[Key, Value], None] | None = None,
) -> dict[Key, Value | Exception]:
    """What each job returned or raised, or a `NotRun`, in the jobs' order. After an interrupt, those that had finished.

    `keep` is given each returned value at once.
    """
    done: dict[Key, Value | Exception] = {}
    with suppress(KeyboardInterrupt), _bar(len(jobs), unit, progress) as advance:

        def finish(key: Key, result: Any) -> None:
            done[key] = result
            if keep and not isinstance(result, Exception):
                keep(key, result)
            advance()

        if executor is None:
            for key, job in jobs.items():
                finish(key, _attempt(job))
        else:
            with warnings.catch_warnings(), hushed(here=False):  # solvers in threads leave filters behind
                _gather(jobs, executor, finish)
    if done and all(isinstance(getattr(result, "__cause__", None), _Unsendable) for result in done.values()):
        raise ValueError(f"{next(iter(done.values()))}. Use threads, or create that object inside the function")
    return {key: done[key] for key in jobs if key in done}


def _attempt(job: Callable[[], Value]) -> Value | Exception:
    try:
        return job()
    except Exception as error:
        return error


def _gather(jobs: Mapping[Key, Callable[[], Any]], executor: Executor, finish: Callable[[Key, Any], None]) -> None:
    """`as_completed` would wait for ever on a future that a shutdown has cancelled; a callback hears of it."""
    pending: dict[Future, Key] = {}
    ended: SimpleQueue[Future] = SimpleQueue()

    def collect(future: Future) -> None:
        key = pending.pop(future)
        try:
            result = future.result()
        except (Exception, CancelledError, SystemExit) as error:
            result = _lost(error)
        finish(key, result)

    try:
        for key, job in jobs.items():
            try:
                future = executor.submit(_Parcel(job))
            except Exception as error:
                finish(key, _lost(error))
                continue
            pending[future] = key
            future.add_done_callback(ended.put)
            while not ended.empty():
                collect(ended.get())
        while pending:
            with suppress(Empty):
                collect(ended.get(timeout=1))  # on Windows only a timed wait hears Ctrl-C
    except KeyboardInterrupt:
        for future in [future for future in pending if not future.cancel() and future.done()]:
            with suppress(KeyboardInterrupt):
                collect(future)
        raise
    finally:
        for future in pending:
            future.cancel()


def _lost(error: BaseException) -> NotRun:
    text = str(error) if isinstance(error, _Unsendable) else f"{type(error).__name__}: {error}".removesuffix(": ")
    lost = NotRun(text)
    lost.__cause__ = error
    return lost


class _Parcel:
    """A job that travels by value, so that a function from a notebook reaches a fresh process as it is now."""

    def __init__(self, job: Callable[[], Any]) -> None:
        self.job = job

    def __call__(self) -> Any:
        return _attempt(self.job)

    def __reduce__(self) -> tuple:
        for dumps in cloudpickle.dumps, pickle.dumps:  # by name, a function may still use what cannot be pickled
            try:
                return partial, (_unpack, dumps(self.job))
            except Exception as error:
                if dumps is cloudpickle.dumps:
                    reason = f"the job cannot be pickled for a worker process ({error})"
        return partial, (_refuse, reason)


def _refuse(reason: str) -> None:
    raise _Unsendable(reason)


def _unpack(data: bytes) -> Any:
    try:
        job = pickle.loads(data)
    except Exception as error:
        raise _Unsendable(f"a worker process cannot unpickle the job ({type(error).__name__}: {error})") from None
    return _attempt(job)


class _Bar(tqdm):
    monitor_interval = 0  # no thread, which a pool might then fork


@contextmanager
def _bar(total: int, unit: str, wanted: bool) -> Iterator[Callable[[], Any]]:
    """Drawn in a terminal or a notebook, unless TQDM_DISABLE is set."""
    watched = sys.stderr is not None and (sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel"))
    if wanted and watched and os.environ.get("TQDM_DISABLE", "").lower() in ("", "0", "false"):
        with _Bar(total=total, unit=unit, leave=False, miniters=1, disable=False) as bar:
            yield bar.update
    else:
        yield lambda: None

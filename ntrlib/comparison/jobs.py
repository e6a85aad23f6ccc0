"""Many independent runs, here or on an executor, under a progress bar."""

import warnings
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import Executor, Future, as_completed
from contextlib import closing, suppress
from typing import TypeVar

from tqdm import tqdm

Key = TypeVar("Key")
Value = TypeVar("Value")


def run_all(
    jobs: Mapping[Key, Callable[[], Value]], executor: Executor | None, progress: bool, unit: str = "run"
) -> dict[Key, Value | Exception]:
    """What each job returned or raised, in the jobs' order. After an interrupt, those that had finished.

    A job also raises if it could not be pickled, or if its worker died.
    """
    done: dict[Key, Value | Exception] = {}
    # Runs in threads restore the warning filters out of order; this restores them last.
    with suppress(KeyboardInterrupt), warnings.catch_warnings(), closing(_finished(jobs, executor)) as finished:
        for key, result in tqdm(finished, total=len(jobs), unit=unit, leave=False, disable=not progress):
            try:
                done[key] = result()
            except Exception as error:
                done[key] = error
    return {key: done[key] for key in jobs if key in done}


def _finished(
    jobs: Mapping[Key, Callable[[], Value]], executor: Executor | None
) -> Generator[tuple[Key, Callable[[], Value]], None, None]:
    if executor is None:
        yield from jobs.items()
        return
    futures: dict[Future, Key] = {}
    try:
        for key, job in jobs.items():
            futures[executor.submit(job)] = key
        yield from ((futures[future], future.result) for future in as_completed(futures))
    finally:
        for future in futures:
            future.cancel()

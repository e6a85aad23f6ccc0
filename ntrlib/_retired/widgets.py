"""The tables that described our five papers' widgets, computed from their folders."""

from typing import Any, NamedTuple

from ntrlib.display.widgets.subject import subject
from ntrlib.papers import KEYS, load
from ntrlib.problems import Problem


class Story(NamedTuple):
    symbol: str
    lemma: str
    chain: dict[str, str]
    start: tuple[float, float] | None = None


def _story(reference: str, lemma: str, chain: dict[str, str], start: Any = (), **others: Any) -> Story:
    return Story(reference, lemma, chain, tuple(start) or None)


CONTROLS = {key: {name: tuple(p[:2]) for name, p in subject(key).parameters.items()} for key in KEYS}
MAIN = {key: tuple(subject(key).main) for key in KEYS}
STORIES = {key: _story(**subject(key).explorer) for key in KEYS}
WITH_TABLES = tuple(key for key in KEYS if load(key).tables.files)


def defaults(key: str) -> dict[str, Any]:
    return {name: parameter.default for name, parameter in subject(key).parameters.items()}


def opening(key: str) -> Problem:
    return subject(key).opening


def label(key: str) -> str:
    return subject(key).name

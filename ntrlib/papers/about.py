"""`paper.toml`, which is data alone: nothing in it is run."""

import re
import tomllib
from collections.abc import Callable, Iterator
from graphlib import CycleError, TopologicalSorter
from numbers import Real
from pathlib import Path
from typing import Any

from ntrlib.checks.claims.ranges import parse
from ntrlib.core.validate import known

FORMAT = 1
MAX_BYTES = 1_000_000
MOST_INTEGERS = 10**7  # in a range
OWN = "Our own questions"
ANY = "*"  # stands for a name of the author's choice
CLAIM = {"uses": [str]} | dict.fromkeys(("place", "apart", "repairs", "gap", "missing", "given", "why"), str)
SCHEMA = {
    "format": int,
    "title": str,
    "citation": str,
    "method": str,
    "reconstruction": bool,
    "assumptions": [str],
    "errata": [str],
    "parameters": {ANY: {"label": str, "range": str | list, "slider": [Real], "choices": {ANY: str | Real}}},
    "explorer": {"main": [str], "tried": [Real], "reference": str, "lemma": str, "chain": {ANY: str}, "start": [Real]},
    "columns": {ANY: str},
    "problems": {ANY: str},
    "claims": {ANY: CLAIM},
}
KINDS: dict[Any, str] = {int: "a whole number", Real: "a number", str: "text in quotes", bool: "true or false"}
# The macros of LaTeX whose first letter TOML takes for an escape, between double quotes. A \n is most often meant.
MACRO = re.compile(r"\\([bfrte][A-Za-z]+|n(u|abla|e|eq|eg|ot|otin|orm|um)(?![A-Za-z]))")
SINGLE_QUOTES = r"put text with a backslash in single quotes, as in '\beta'"


def _hold(value: Any, shape: Any, where: str) -> None:
    """Refuse what the schema does not allow. `where` is the dotted key."""
    kind = type(shape) if isinstance(shape, dict | list) else shape
    if not isinstance(value, kind):
        wanted = (KINDS | {dict: "a table", list: "a list"}).get(kind, "text, a number or a list")
        raise ValueError(f"{where} must be {wanted}, not {value!r:.60}")
    if kind is list:
        for item in value:
            _hold(item, shape[0], f"each entry of {where}")
    for key in value if kind is dict else ():
        if ANY not in shape:
            known(f"key in [{where}]" if where else "key", key, shape)
        _hold(value[key], shape.get(key, shape.get(ANY)), f"{where}.{key}".lstrip("."))


def _texts(value: Any) -> Iterator[str]:
    """Every key and every string."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.items() if isinstance(value, dict) else value:
            yield from _texts(item)


def _loaded(source: str) -> dict[str, Any]:
    """The TOML, unless it would turn a macro of LaTeX into something else."""
    try:
        about = tomllib.loads(source)
    except tomllib.TOMLDecodeError as error:
        is_about_an_escape = re.search(r"escape|hex value", str(error), re.IGNORECASE)
        raise ValueError(f"{error}; {SINGLE_QUOTES}" if is_about_an_escape else str(error)) from None
    # An escape that is put in a macro's place turns into a NUL only where the macro's own backslash is an escape.
    probed = tomllib.loads(MACRO.sub(r"\\u0000\1", source))
    if found := next(filter(None, (re.search(r"\0([A-Za-z]+)", text) for text in _texts(probed))), None):
        raise ValueError(
            rf"in double quotes, the \{found[1][0]} of \{found[1]} is a control character; {SINGLE_QUOTES}"
        )
    return about


def _parsed(path: Path) -> dict[str, Any]:
    if path.stat().st_size > MAX_BYTES:
        raise ValueError(f"it is larger than {MAX_BYTES:,} bytes")
    try:
        about = _loaded(path.read_text("utf-8-sig"))
    except UnicodeDecodeError:
        raise ValueError("it is not UTF-8 text; save it as UTF-8") from None
    if isinstance(version := about.get("format"), int) and version > FORMAT:
        raise ValueError(f"it has format {version}, and this ntrlib reads format {FORMAT}; upgrade ntrlib")
    _hold(about, SCHEMA, "")
    if version != FORMAT or version is True:
        raise ValueError(f"its first line must be: format = {FORMAT}")
    return about


def _ranges(parameters: dict[str, Any]) -> dict[str, Any]:
    """TOML has no tuples, so a list stands for the pair of ends."""
    given = {name: entry["range"] for name, entry in parameters.items() if "range" in entry}
    ranges = {name: tuple(ends) if isinstance(ends, list) else ends for name, ends in given.items()}
    for name, domain in parse(ranges).items():
        if isinstance(domain, range) and len(domain) > MOST_INTEGERS:
            low, high = domain[0], domain[-1]
            raise ValueError(
                f"the range of {name} has whole ends, so it means each of {len(domain):,} integers, which is too many; "
                f'narrow it, or write "[{low}, {high}]" for the real numbers between them'
            )
    for name, entry in parameters.items():
        if len(slider := entry.get("slider", (1, 2))) not in (2, 3) or not slider[0] < slider[1] or slider[-1] <= 0:
            raise ValueError(f"the slider of {name} must be [low, high, step], or [low, high] for a logarithmic one")
    return ranges


def layers(claims: dict[str, Any]) -> dict[str, int]:
    """For each claim that uses or repairs another, or is used, the length of the longest chain that leads to it."""
    graph = {name: [*entry.get("uses", ())] for name, entry in claims.items() if {"uses", "repairs"} & set(entry)}
    graph |= {entry["repairs"]: [] for entry in claims.values() if entry.get("repairs", ANY) not in [*graph, ANY]}
    depth: dict[str, int] = {}
    try:
        for name in TopologicalSorter(graph).static_order():
            depth[name] = 1 + max((depth[used] for used in graph.get(name, ())), default=-1)
    except CycleError as error:
        raise ValueError(f"these claims use each other in a circle: {' → '.join(error.args[1])}") from None
    return depth


def failed_supports(claims: dict[str, Any], name: str, fails: Callable[[str], bool]) -> list[str]:
    """The claims that fail and that this one uses, directly or through claims that do not fail."""
    found, used = [], list(claims.get(name, {}).get("uses", ()))
    for support in used:  # the list grows
        if fails(support):
            found.append(support)
        else:
            used += [each for each in claims.get(support, {}).get("uses", ()) if each not in used]
    return found


def read(folder: Path, key: str) -> dict[str, Any]:
    """The file's keys, with defaults; also `ranges`, `places`, `apart`, `gaps`, `missing`, `given` and `why`."""
    path = folder / "paper.toml"
    try:
        about: dict[str, Any] = {
            "title": key,
            "citation": "",
            "method": key,
            "assumptions": [],
            "errata": [],
        } | _parsed(path)
        about = {name: {} for name, shape in SCHEMA.items() if isinstance(shape, dict)} | about
        about["ranges"] = _ranges(about["parameters"])
        layers(claims := about["claims"])
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    apart: dict[str, list[str]] = {}
    for name, entry in claims.items():
        if "apart" in entry:
            apart.setdefault(entry["apart"], []).append(name)

    def texts(topic: str) -> dict[str, str]:
        return {name: entry[topic] for name, entry in claims.items() if topic in entry}

    return about | {
        "places": {name: entry.get("place", "") for name, entry in claims.items() if "apart" not in entry},
        "apart": apart,
        "own_questions": apart.get(OWN, []),
        "gaps": texts("gap") | texts("missing"),  # a missing text is the widest of gaps
        "missing": texts("missing"),
        "given": texts("given"),
        "why": texts("why"),
    }


def mentioned(about: dict[str, Any]) -> list[str]:
    """Every claim that the file names."""
    repaired = (entry["repairs"] for entry in about["claims"].values() if "repairs" in entry)
    return [*about["claims"], *layers(about["claims"]), *repaired]

"""The methods by name."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType

from ntrlib.core.validate import known
from ntrlib.methods import amini2014, cui2014, mo2006, simple_conic, ye2018
from ntrlib.solver.method import Method

OURS = ("auto", "quasi-newton")
PAPERS = ye2018.METHODS | mo2006.METHODS | cui2014.METHODS | amini2014.METHODS | simple_conic.METHODS


class _Methods(Mapping[str, Method]):
    """Answers as a dict does, but loads the room of `auto` only when one of its methods is asked for."""

    def __getitem__(self, name: str) -> Method:
        if name not in OURS:
            return PAPERS[name]
        from ntrlib.auto import method

        return method.METHODS[name]

    def __iter__(self) -> Iterator[str]:
        return iter((*OURS, *PAPERS))

    def __reversed__(self) -> Iterator[str]:
        return reversed(list(self))

    def __len__(self) -> int:
        return len(OURS) + len(PAPERS)

    def __or__(self, other: Mapping) -> dict:
        return {**self, **other}

    def __ror__(self, other: Mapping) -> dict:
        return {**other, **self}

    def __repr__(self) -> str:
        return repr(self.copy())

    def copy(self) -> dict[str, Method]:
        return dict(self)


METHODS: Mapping[str, Method] = MappingProxyType(_Methods())
"""Every method that `minimize` knows by name. It is read-only."""


def resolve(method: Method | str) -> Method:
    if isinstance(method, Method):
        return method
    known("method", method, METHODS)
    return METHODS[method]

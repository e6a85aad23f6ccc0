"""The named methods, one module for each paper."""

from collections.abc import Mapping
from types import MappingProxyType

from ntrlib.core.validate import known
from ntrlib.methods import amini2014, auto, cui2014, mo2006, simple_conic, ye2018
from ntrlib.solver.method import Method

METHODS: Mapping[str, Method] = MappingProxyType(
    auto.METHODS | ye2018.METHODS | mo2006.METHODS | cui2014.METHODS | amini2014.METHODS | simple_conic.METHODS
)


def resolve(method: Method | str) -> Method:
    if isinstance(method, Method):
        return method
    known("method", method, METHODS)
    return METHODS[method]

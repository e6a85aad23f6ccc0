"""Whether rounding could decide a counterexample.

A constant that is read a last digit off leaves two numbers almost equal where they should be equal. Any comparison of
those may go either way, in the claim, in a premise or in a branch of a rule.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from ntrlib.checks.proofs.symbols import Symbol

NEAR = 1e-13  # a few hundred roundings


def subterms(terms: Iterable[Any]) -> list[Symbol]:
    """These terms and all that they are made of, each after its arguments."""
    found: dict[str, Symbol] = {}
    pending = [(term, False) for term in terms if isinstance(term, Symbol)]
    while pending:
        term, expanded = pending.pop()
        if expanded:
            found[term.name] = term
        elif term.name not in found:
            pending += [(term, True), *((each, False) for each in term.arguments if isinstance(each, Symbol))]
    return list(found.values())


def near_tie(terms: list[Symbol], values: Mapping[str, Any]) -> bool:
    """Whether some comparison among the `subterms` is of two numbers that differ, by no more than rounding."""
    sizes: dict[str, Any] = {}  # what a term would come to if nothing in it cancelled; its rounding is a share of that
    for term in terms:
        names = [each.name for each in term.arguments if isinstance(each, Symbol)]
        if term.head in ("<", "<=", "="):
            a, b = names
            if 0 < abs(values[a] - values[b]) <= NEAR * max(sizes[a], sizes[b]):
                return True
        elif term.sort == "Real":
            sizes[term.name] = _size(term, names, values, sizes)
    return False


def _size(term: Symbol, names: list[str], values: Mapping[str, Any], sizes: Mapping[str, Any]) -> Any:
    if term.head in ("+", "-"):
        return sizes[names[0]] + sizes[names[1]]
    if term.head == "*":
        return sizes[names[0]] * sizes[names[1]]
    if term.head == "/" and values[names[1]]:
        return sizes[names[0]] * sizes[names[1]] / values[names[1]] ** 2
    if term.head == "ite":
        return sizes[names[1] if values[names[0]] else names[2]]
    return abs(values[term.name])

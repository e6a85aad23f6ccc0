"""Linear facts about products, as SMT-LIB text. They spare z3 most of its nonlinear search."""

from itertools import permutations
from typing import Any


def _signs(p: str, a: str, b: str) -> str:
    return (
        f"(=> (>= {b} 0.0) (and (=> (>= {a} 0.0) (>= {p} 0.0)) (=> (<= {a} 0.0) (<= {p} 0.0))"
        f" (=> (<= {a} 1.0) (<= {p} {b})) (=> (>= {a} 1.0) (>= {p} {b}))))"
    )


def _of_product(p: str, a: str, b: str) -> str:
    return f"(and {_signs(p, a, b)} {_signs(p, b, a)})"


def of_root(root: str, x: str) -> tuple[str, str]:
    """The equation that defines the root, for which z3 has no operation; and the linear facts about it."""
    return (
        f"(or (< {x} 0.0) (= (* {root} {root}) {x}))",
        f"(and (>= {root} 0.0) (or (< {x} 0.0) {_signs(x, root, root)}))",
    )


def _factors(term: Any) -> list[tuple[Any, Any]]:
    """Both orders of them, if the term is a product."""
    return [term.arguments, term.arguments[::-1]] if term.head == "*" else []


def _of_mean(total: str, first: Any, second: Any) -> list[str]:
    """If the sum is w x + (1 - w) y, it lies between x and y for a weight w in [0, 1]."""
    return [
        f"(=> (<= 0.0 {w.name} 1.0) (or (<= {x.name} {total} {y.name}) (<= {y.name} {total} {x.name})))"
        for w, x in _factors(first)
        for rest, y in _factors(second)
        if rest.head == "-" and rest.arguments[0].exact == 1 and rest.arguments[1] is w
    ]


def of_pairs(terms: list[Any]) -> list[str]:
    """For two products with a factor in common, that their difference is a product too."""
    return [
        _signs(f"(- {first.name} {second.name})", common.name, f"(- {x.name} {y.name})")
        for first, second in permutations(terms, 2)
        for common, x in _factors(first)
        for other, y in _factors(second)
        if common is other
    ]


def hints(term: Any) -> list[str]:
    """For a term that an arithmetic operation has made of two symbols."""
    a, b = term.arguments
    if term.head == "*" and a.exact is None and b.exact is None:
        return [_of_product(term.name, a.name, b.name)]
    if term.head == "/" and b.exact is None:
        return [f"(or (= {b.name} 0.0) {_of_product(a.name, term.name, b.name)})"]
    if term.head == "+":
        return [*_of_mean(term.name, a, b), *_of_mean(term.name, b, a)]
    return []

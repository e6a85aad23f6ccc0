"""Vectors of any dimension, known by their lengths and inner products."""

from typing import Any

from ntrlib.checks.proofs.symbols import Symbol, World


class Space:
    """Named vectors. Each pair has an inner product of its own, so nothing is assumed beyond Cauchy and Schwarz."""

    def __init__(self, world: World, lengths: dict[str, Any], bounds: dict[str, Any]) -> None:
        """Of the vectors in `bounds`, only a bound on the length is known."""
        self.world, self.lengths, self.sizes = world, lengths, lengths | bounds
        self.inners: dict[frozenset[str], Symbol] = {}

    def vector(self, name: str) -> "Vector":
        return Vector(self, {name: 1})

    def inner(self, a: str, b: str) -> Any:
        if a == b and a in self.lengths:
            return self.lengths[a] ** 2
        if (pair := frozenset((a, b))) not in self.inners:
            inner = self.inners[pair] = self.world.fresh()
            most = self.sizes[a] * self.sizes[b]
            self.world.define_by(inner, self.world.all(-most <= inner, inner <= most))
        return self.inners[pair]


class Vector:
    """A sum of multiples of the vectors of one space."""

    __array_ufunc__ = None  # so that a number times a vector comes here

    def __init__(self, space: Space, multiples: dict[str, Any]) -> None:
        self.space = space
        self.multiples = {name: c for name, c in multiples.items() if (c == 0) is not True}

    def _beside(self, other: Any) -> dict[str, Any]:
        if not (isinstance(other, Vector) and other.space is self.space):
            self.space.world.refuse("a proof can combine only the vectors of one trial")
        return other.multiples

    def __add__(self, other: Any) -> "Vector":
        mine, theirs = self.multiples, self._beside(other)
        return Vector(self.space, {name: mine.get(name, 0) + theirs.get(name, 0) for name in mine | theirs})

    def __sub__(self, other: Any) -> "Vector":
        return self + -1 * other

    def __neg__(self) -> "Vector":
        return -1 * self

    def __mul__(self, number: Any) -> "Vector":
        return Vector(self.space, {name: c * self.space.world.number(number) for name, c in self.multiples.items()})

    __rmul__ = __mul__

    def __truediv__(self, number: Any) -> "Vector":
        return Vector(self.space, {name: c / self.space.world.number(number) for name, c in self.multiples.items()})

    def __matmul__(self, other: Any) -> Any:
        space, pairs = self.space, self._beside(other).items()
        return space.world.number(sum(c * e * space.inner(a, b) for a, c in self.multiples.items() for b, e in pairs))

    def norm(self) -> Any:
        space = self.space
        if len(self.multiples) > 1 or self.multiples.keys() - space.lengths.keys():
            space.world.refuse("a proof does not know the length of this vector")
        return space.world.number(sum(abs(c) * space.lengths[name] for name, c in self.multiples.items()))

    def refuse(self, *others: Any) -> Any:
        return self.space.world.refuse("a proof knows a vector by `lengths` and `rowdot`, and not by its entries")

    __eq__ = __lt__ = __le__ = __gt__ = __ge__ = __abs__ = __pow__ = __radd__ = __rsub__ = __rtruediv__ = refuse
    __bool__ = refuse

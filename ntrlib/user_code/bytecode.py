"""Compiled code, for the rooms that read a user's functions."""

import dis
from collections.abc import Iterator
from itertools import pairwise
from types import CodeType


def codes(code: CodeType) -> Iterator[CodeType]:
    """This code, and that of every function, lambda and comprehension within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes(constant)


def instruction_pairs(code: CodeType) -> Iterator[tuple[dis.Instruction, dis.Instruction]]:
    """Each instruction of these `codes`, with the next."""
    for each in codes(code):
        yield from pairwise(dis.get_instructions(each))

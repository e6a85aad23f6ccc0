"""Processor time with that of z3's process, and a unit for it."""

import os

import z3


def cpu() -> float:
    return sum(os.times()[:4])


def peer() -> float:
    """z3 alone, on a fixed question: nine pigeons do not fit in eight holes."""
    solver, start = z3.Solver(), cpu()
    pigeons = [[z3.Bool(f"p{i}_{j}") for j in range(8)] for i in range(9)]
    solver.add(*map(z3.Or, pigeons))
    for hole in zip(*pigeons):
        solver.add(*(z3.Not(z3.And(a, b)) for i, a in enumerate(hole) for b in hole[:i]))
    assert solver.check() == z3.unsat
    return cpu() - start

"""Does any nearby program give cui2014's table? Ranks 144 readings on the entries that need no guess of a size.

N_i decides the order and N_f is held out. It takes about 20 s of CPU, and prints the chance levels that
notebooks/appendix/cui2014-table.ipynb quotes.
"""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from ntrlib.papers._bundled.cui2014.tables import SIZE_FREE, counts
from ntrlib.papers._bundled.cui2014.variants import FIRST, MEMORY, SCALE, variant

from ntrlib import Method, parts, rank_readings

MU0S = (0.1, 1.0, 10.0)
SAFEGUARDS = ("skip", "damp")


def build(first: str, memory: str, scale: str, mu0: float, safeguard: str, **column: Any) -> Method:
    matrix = parts.BFGS(safeguard)
    model = parts.Conic(matrix) if column.get("conic", True) else matrix
    return replace(variant(first, memory, scale, mu0=mu0, **column), model=model)


def readings() -> dict[str, partial[Method]]:
    label = "Δ0 = {}, cuts {}, Δ = μ {}, μ0 = {:g}, BFGS {}".format
    space = product(FIRST, MEMORY, SCALE, MU0S, SAFEGUARDS)
    return {label(*choice): partial(build, *choice) for choice in space}


def main() -> None:
    with ProcessPoolExecutor() as pool:
        ranking = rank_readings(SIZE_FREE, readings(), counts, held_out="evaluations", executor=pool)
    print(ranking.summary("markdown"))


if __name__ == "__main__":
    main()

"""What the notebooks leave out for its cost or its noise: ye2018's CPU times, and simple-conic at n = 10⁶."""

from concurrent.futures import ProcessPoolExecutor
from time import process_time

from ntrlib import compare, papers, problems
from ntrlib.checks import run
from ntrlib.tables.table import Table


def cpu_time(problem) -> float:
    start = process_time()
    run("ye2018-tables", problem, trace=False)
    return process_time() - start


def main() -> None:
    rows = [
        [problem.name, problem.n, row["TCPU"], f"{min(cpu_time(problem) for _ in range(3)):.4f}"]
        for row, problem in ((row.cells, row.problem) for row in papers.load("ye2018").tables.rows)
    ]
    print(Table(["problem", "n", "published, s", "ours, s"], rows, "ye2018, CPU time").render("markdown"), end="\n\n")

    conic = papers.load("simple-conic").code
    cases = [problems.get(name, 10**6) for name in conic.SCALABLE]
    with ProcessPoolExecutor() as pool:
        comparison = compare(conic.AT_SCALE, cases, executor=pool)
    title = "simple-conic (a reconstruction) at n = 1,000,000: calls of f and g"
    rows = [[name, *(f"{cost:.0f}" for cost in costs)] for name, costs in zip(comparison.problems, comparison.costs())]
    print(Table(["problem", *comparison.methods], rows, title).render("markdown"))


if __name__ == "__main__":
    main()

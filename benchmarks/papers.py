"""What the notebooks leave out for its cost or its noise: ye2018's CPU times, and simple-conic at n = 10⁶."""

from concurrent.futures import ProcessPoolExecutor
from time import process_time

from ntrlib import compare, problems
from ntrlib.checks import run
from ntrlib.core.table import Table
from ntrlib.display import reports
from ntrlib.reproductions import simple_conic, ye2018


def cpu_time(problem) -> float:
    start = process_time()
    run("ye2018-tables", problem, trace=False)
    return process_time() - start


def main() -> None:
    rows = [
        [problem.name, problem.n, row["TCPU"], f"{min(cpu_time(problem) for _ in range(3)):.4f}"]
        for row, problem in zip(ye2018.ROWS, ye2018.PROBLEMS)
    ]
    print(Table(["problem", "n", "published, s", "ours, s"], rows, "ye2018, CPU time").render("markdown"), end="\n\n")

    cases = [problems.get(name, 10**6) for name in simple_conic.SCALABLE]
    with ProcessPoolExecutor() as pool:
        comparison = compare(simple_conic.RIVALS, cases, executor=pool)
    title = "simple-conic (a reconstruction) at n = 1,000,000: calls of f and g"
    print(reports.costs(title, comparison).render("markdown"))


if __name__ == "__main__":
    main()

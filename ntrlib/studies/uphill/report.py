"""The study's figure and table, and the sample that holds its store to the code."""

import numpy as np

from ntrlib.comparison import compare
from ntrlib.comparison.agreement import above, mean_ratio
from ntrlib.display import plots
from ntrlib.studies.uphill.analysis import AVERAGE, UPHILL, by_function, cases, effects, runs, twins
from ntrlib.studies.uphill.design import MODELS, PROTOCOL, RECOVERIES, VALLEYS, methods
from ntrlib.tables.table import Table

SAMPLE = ("jennrich-sampson", "broyden-tridiagonal")  # no count on these moves with the last bits of f and g
IN_WORDS = {"rejection": "shrink and retry", "line search": "line search"}  # what each recovery does


@plots.own_style()
def figure() -> plots.Picture:
    """Each model's cost against its monotone twin: the five references averaged, and each alone."""
    picture, axes = plots.canvas("On average, going uphill saves much only with a scalar model", panels=2, height=4.6)
    rows = list(dict.fromkeys((effect.model, effect.problems) for effect in effects()))
    for ax, recovery in zip(axes, RECOVERIES):
        own = [effect for effect in effects() if effect.recovery == recovery]
        mean, low, high = np.transpose([(e.ratio, e.low, e.high) for e in own if e.reference == AVERAGE])
        y = np.arange(len(rows))
        ax.axvline(1, color="0.4", linestyle=":")
        ax.hlines(y - 0.15, low, high, color="black")
        ax.plot(mean, y - 0.15, "o", color="black", label="all five references,\nwith 95% interval")
        for reference, style in zip(UPHILL, plots.STYLES):
            ratios = [effect.ratio for effect in own if effect.reference == reference]
            ax.plot(ratios, y + 0.2, label=reference, fillstyle="none", markersize=5, **style | {"linestyle": "none"})
        names = [model + ", large only" * (problems == "large") for model, problems in rows]
        ax.set_yticks(y, names if ax is axes[0] else [""] * len(rows))
        ax.set(xlim=(0.55, 1.2), ylim=(len(rows) - 0.5, -0.5), xlabel="cost / the monotone twin's cost")
        ax.set_title(f"After a rejection: {IN_WORDS[recovery]}", fontsize=10)
    plots.legend_beside(axes[1])
    return picture


def table() -> Table:
    """For each model, over all references and recoveries: costs, runs solved, and ends at another minimum."""

    def shown(logs: list[float]) -> str:
        return "{:.2f} ({:.2f} to {:.2f})".format(*mean_ratio(np.exp(logs)))

    rows = []
    for model in MODELS:
        among = cases(model)
        logs = by_function(model, RECOVERIES, AVERAGE, among)
        pairs = [pair for recovery in RECOVERIES for each in UPHILL for pair in twins(model, recovery, each, among)]
        solved = np.array([[run.solved for run in pair] for pair in pairs])
        ours, theirs = np.transpose([[run.fun for run in pair] for pair in pairs])[:, solved.all(axis=1)]
        rows.append([
            model,
            *(shown(list(by_function(model, [recovery], AVERAGE, among).values())) for recovery in RECOVERIES),
            shown([logs[function] for function in VALLEYS if function in logs]),
            "{:.0%} against {:.0%}".format(*solved.mean(axis=0)),
            f"{above(theirs, ours).sum()} lower, {above(ours, theirs).sum()} higher, of {ours.size}",
        ])  # fmt: skip
    return Table(["model", *IN_WORDS.values(), "curved valleys", "solved", "another minimum"], rows)


Counts = tuple[str, str, str, float, int, int, float]  # method, problem, status, nit, nfev, njev, nhev


def sample() -> tuple[list[Counts], list[Counts]]:
    """Run every method again on two small problems. Returns the counts, as stored and as found now."""
    solvers = methods(large=False)
    both = runs().select(solvers, SAMPLE), compare(solvers, SAMPLE, progress=False, **PROTOCOL)
    stored, fresh = ([(*run[:2], run.status, run.nit, run.nfev, run.njev, run.nhev) for run in c.runs] for c in both)
    return stored, fresh

"""One sequence of values of f, and what each reference makes of it."""

from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass
from itertools import cycle, pairwise
from typing import Any

import numpy as np
import traitlets

from ntrlib import parts
from ntrlib.core.objective import Point
from ntrlib.display import plots
from ntrlib.display.widgets.panel import Drawn, Lesson, cause

RULES: dict[str, Any] = {
    "monotone": parts.Monotone(),
    "window max": parts.WindowMax(),
    "Zhang–Hager": parts.ZhangHager(),
    "Gu–Mo": parts.GuMo(),
    "weighted mean": parts.WeightedMean(),
    "Dai–Zhang": parts.DaiZhang(),
    "blend": parts.Blend(),
    "Toint": parts.Toint(),
}
OPENING = "window max", "Gu–Mo"  # the lines that are drawn unasked, since all eight make a tangle
SEQUENCES = {  # invented
    "a bumpy descent": [10, 7, 7.3, 5, 6.4, 4, 4.2, 3, 6.5, 3.4, 3.8, 3.3, 3.6, 2, 2.4, 1],
    "a steady descent": [10, 8.2, 6.8, 5.6, 4.7, 3.9, 3.3, 2.8, 2.4, 2.1, 1.8, 1.6, 1.4, 1.25, 1.1, 1],
    "a sawtooth": [10, 5, 8.5, 4.4, 7.5, 3.8, 6.5, 3.2, 5.5, 2.6, 4.5, 2, 3.5, 1.4, 2.5, 1],
    "a slow climb": [10, 6, 3, 1, 1.3, 1.6, 1.9, 2.2, 2.5, 2.8, 3.1, 3.4, 3.7, 4, 4.3, 4.6],
    "a late spike": [10, 7, 5, 4, 3.3, 2.8, 2.4, 2.1, 1.9, 1.7, 1.6, 1.5, 1.4, 6, 1.3, 1],
}
MAX_VALUES = 200


def _checked(values: Any) -> list[float]:
    f = np.asarray(values)
    if f.dtype.kind not in "fiu" or f.ndim != 1 or not 2 <= f.size <= MAX_VALUES or not np.isfinite(f).all():
        raise ValueError(f"the values must be a list of 2 to {MAX_VALUES} finite numbers, not {values!r:.60}")
    return f.astype(float).tolist()


def line(rule: parts.Reference, values: Sequence[float]) -> list[float | None]:
    """The reference that each value after the first meets. None is an infinite one.

    The rule is told that every value was accepted, that each decrease was as predicted, and that ‖g‖ is 1.
    """
    points = [Point(np.array([float(k)]), f, np.array([-1.0]), 1.0) for k, f in enumerate(values)]
    track = rule.track(points[0])
    found = [float(next(track))]
    for old, new in pairwise(points[:-1]):
        fall = max(old.f - new.f, 1e-12)
        trial = parts.Trial(old, found[-1], 1.0, np.ones(1), 1.0, fall, new.f, (found[-1] - new.f) / fall, True, new)
        found.append(float(track.send(trial)))
    if not all(value > -np.inf for value in found):
        raise ValueError(f"{type(rule).__name__} gave a reference that is NaN or -inf")
    return [value if value < np.inf else None for value in found]


def _answer(rules: Mapping[str, Any], values: Sequence[float]) -> dict[str, Any]:
    return {"values": values, "lines": [line(rule, values) for rule in rules.values()]}


def _opening(rules: Mapping[str, Any]) -> dict[int, str]:
    """The names of the rules that are always drawn, by their places. A reader's own rules all are."""
    return {i: name for i, name in enumerate(rules) if rules is not RULES or name in OPENING}


def stored(sequences: Mapping[str, Any] = SEQUENCES, rules: Mapping[str, Any] = RULES) -> dict[str, Any]:
    return {
        "rules": [{"name": name, "code": repr(rule) * is_dataclass(rule)} for name, rule in rules.items()],
        "opening": list(_opening(rules)),
        "stored": [{"name": name, **_answer(rules, _checked(values))} for name, values in sequences.items()],
    }


class _Canvas(Drawn):
    data, answer = traitlets.Dict().tag(sync=True), traitlets.Dict().tag(sync=True)
    values: Any = traitlets.Any().tag(sync=True)

    def __init__(self, sequences: Mapping[str, Any], rules: Mapping[str, Any]) -> None:
        self.rules, data = rules, stored(sequences, rules)
        super().__init__("references.js", data=data, values=data["stored"][0]["values"])

    @traitlets.validate("values")
    def _refuse(self, proposal: Any) -> list[float]:
        try:
            return _checked(proposal.value)
        except ValueError as error:
            raise traitlets.TraitError(str(error)) from None

    @traitlets.observe("values")
    def _follow(self, change: object) -> None:
        try:
            self.answer = _answer(self.rules, self.values)
        except Exception as error:  # a widget would otherwise swallow it
            self.answer = {"error": cause(error)}

    @plots.own_style()
    def still(self) -> plots.Picture:
        f, k = np.array(self.values), np.arange(len(self.values))
        figure, ax = plots.canvas("A value gets through if it lies below the rule's line", height=3.6)
        ax.plot(k, f, "o-", color="black", label="f", zorder=3)
        colours = cycle([*(colour for colour in plots.COLOURS if colour != "#000000"), "#882255"])
        for name, colour, dash in zip(_opening(self.rules).values(), colours, cycle(plots.DASHES[:5])):
            bars = np.array(line(self.rules[name], self.values), float)
            out = k[1:][f[1:] >= bars]
            listed = ", ".join(map(str, out))
            label = f"{name}: rejects {'k = ' + listed if 0 < len(listed) < 30 else out.size or 'none'}"
            ax.plot((k[1:, None] + [-0.5, 0.5]).ravel(), bars.repeat(2), color=colour, linestyle=dash, label=label)
        ax.set(xlabel="k", ylabel="value", xticks=k[:: 1 + k.size // 20])
        plots.legend_beside(ax)
        return figure


def references(values: Any = None, rules: Any = None) -> Lesson:
    """A sequence of `values` of f to drag, under each rule's reference. A cross marks a value that a rule would reject.

    `rules` is a reference such as `parts.GuMo(0.5)`, a list of them, or a dict by name; by default, the library's.
    Of those it draws the window maximum and Gu and Mo's running average, and any other whose row is clicked.
    """
    if not isinstance(rules, Mapping | None):
        listed = rules if isinstance(rules, list | tuple) else [rules]
        names = [type(rule).__name__ for rule in listed]
        rules = {name + f" {i + 1}" * (names.count(name) > 1): listed[i] for i, name in enumerate(names)}
    rules = RULES if rules is None else {str(name): rule for name, rule in rules.items()}
    for rule in rules.values() or [rules]:
        if isinstance(rule, type) or not isinstance(rule, parts.Reference):
            raise ValueError(f"each rule must be a reference such as parts.GuMo(0.5), not {rule!r:.60}")
    canvas = _Canvas(SEQUENCES if values is None else {"yours": values}, rules)
    return Lesson("The references", canvas, canvas.still)

"""Figures, tables and widgets for the notebooks and the command."""

from typing import Any


def draw_profiles(*arguments: Any) -> Any:
    from ntrlib.display.plots import profiles  # matplotlib loads only when a figure is asked for

    return profiles(*arguments)


def draw_counterexample(explanation: Any) -> Any:
    from ntrlib.display.counterexample import picture

    return picture(explanation)

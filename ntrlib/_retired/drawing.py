"""How a comparison once reached the display."""

from typing import Any


def draw_profiles(*arguments: Any) -> Any:
    from ntrlib.display.plots import profiles

    return profiles(*arguments)

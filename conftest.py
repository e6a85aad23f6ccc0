"""Under nbval, a figure after ~ is held to its recorded range. All other text must match to the character."""

pytest_plugins = ["tools.fragile"]

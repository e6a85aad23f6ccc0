"""The plugin's entry point exists only where ntrlib was installed from this pyproject.toml."""

pytest_plugins = ["_ntrlib_nbval"]

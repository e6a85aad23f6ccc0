"""The stop of `auto`."""

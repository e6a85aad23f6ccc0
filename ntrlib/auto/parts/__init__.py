"""The model and the radius rule that were written for `auto`."""

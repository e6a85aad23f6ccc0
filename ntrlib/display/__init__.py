"""Figures, tables and widgets for the notebooks and the command."""

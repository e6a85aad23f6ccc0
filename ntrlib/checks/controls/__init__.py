"""Checks on the checks: methods with a known fault, which a check must notice."""

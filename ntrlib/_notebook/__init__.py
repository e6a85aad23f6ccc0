"""Stores a notebook's outputs, and lets nbval tell rounding from a change in them."""

"""The loop that all methods share, and what starts, stops and records it."""

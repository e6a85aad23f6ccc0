"""For each paper, the released names that its folder no longer has."""

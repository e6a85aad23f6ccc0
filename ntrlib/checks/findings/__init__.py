"""What a set of runs says of a claim, and how a counterexample is explained."""

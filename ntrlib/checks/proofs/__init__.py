"""Proofs by induction, and shortest counterexamples, from the solver's own rules run on symbols."""

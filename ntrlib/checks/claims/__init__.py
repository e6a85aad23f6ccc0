"""What is stated: the inequalities, and the runs, hypotheses and parameters that they speak of."""

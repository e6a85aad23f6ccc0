"""The convergence theorem: a proof from three facts, with its bound, or a run that stalls for ever."""

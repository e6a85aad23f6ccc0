"""Questions answered with `compare`. The runs of each are stored in the folder `studies`, which ships with ntrlib."""

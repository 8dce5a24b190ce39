"""Batches of runs: generated kernels, the two solvers, and the outputs of a study."""

"""A compartmental model, its disease-free state, R0 and equilibria."""

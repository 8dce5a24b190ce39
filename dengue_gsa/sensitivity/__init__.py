"""Designs, estimators, checks, and the comparison of local with global."""

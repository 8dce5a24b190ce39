"""Global sensitivity and uncertainty analysis of epidemic models."""

__version__ = "0.1.0"

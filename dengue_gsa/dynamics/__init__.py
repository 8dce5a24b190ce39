"""The behaviour of a model at chosen values: stability, scenarios and optimal control."""

"""A study: the parameters, their distributions and the outcomes asked of a model."""

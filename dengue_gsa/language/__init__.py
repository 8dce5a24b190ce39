"""What users write: expressions, YAML and the errors that point into them."""

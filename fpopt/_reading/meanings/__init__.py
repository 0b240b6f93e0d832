"""Stage 3: which column holds what, checked against the data."""

"""Stage 2: a header, and the rows under it."""

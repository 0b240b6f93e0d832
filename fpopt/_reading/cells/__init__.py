"""Stage 1: any file or DataFrame as cells of text."""

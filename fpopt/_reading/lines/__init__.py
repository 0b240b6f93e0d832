"""Stage 4: which rows are demand, and their quantities."""

"""Stage 5: sales by part and period."""

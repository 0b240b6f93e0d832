"""Stage 6: the prices, times and stock of each part."""

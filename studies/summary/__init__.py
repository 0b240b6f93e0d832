"""The results as the paper and the docs quote them."""

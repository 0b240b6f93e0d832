"""Questions answered by running the engines many times."""

"""Errors, checks, files and parallel work: what every layer needs."""

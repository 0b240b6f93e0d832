"""Plots, command line and browser app: no mathematics here."""

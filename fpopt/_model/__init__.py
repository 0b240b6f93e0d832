"""The problem, its demand rate and the costs of holding a position."""

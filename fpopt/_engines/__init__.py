"""Solver, evaluator, simulator and checks. They read decisions and know no policy."""

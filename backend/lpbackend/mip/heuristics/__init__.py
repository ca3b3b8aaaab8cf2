"""Primal heuristics, which look for feasible points."""

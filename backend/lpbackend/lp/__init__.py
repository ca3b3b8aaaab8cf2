"""The way of one LP: plan, presolve, start, simplex, postsolve, check and recovery."""

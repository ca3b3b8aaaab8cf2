"""The simplex method in fractions: no tolerances, no rounding, and so no doubt."""

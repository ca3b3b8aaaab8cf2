"""The final check: certificates of optimality, infeasibility and unboundedness."""

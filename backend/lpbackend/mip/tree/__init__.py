"""The branch-and-bound tree, and the workers that search it."""

"""A batch on the CPU: a compiled loop solves one problem after another, on each core."""

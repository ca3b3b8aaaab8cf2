"""Many problems of one shape, each on a small condensed tableau. `solve.solve_batch` leads."""

"""What a model holds: its columns, rows, coefficients and names."""

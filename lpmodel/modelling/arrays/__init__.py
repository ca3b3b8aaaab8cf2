"""Arrays of variables, expressions and constraints."""

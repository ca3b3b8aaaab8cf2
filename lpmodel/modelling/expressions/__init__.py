"""Single variables, expressions and constraints, and tables of their terms."""

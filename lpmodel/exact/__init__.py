"""Problems and optima in rational numbers, and as SymPy's expressions."""

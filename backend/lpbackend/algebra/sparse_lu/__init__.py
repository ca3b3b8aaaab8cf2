"""The sparse engine: LU factors with Forrest-Tomlin updates, and products by rows."""

"""Special constraints as further columns, rows and indicators, and the way back from a result."""

"""Time this machine, for the cost model."""

"""A batch on a GPU: every problem pivots at once, in tensor operations."""

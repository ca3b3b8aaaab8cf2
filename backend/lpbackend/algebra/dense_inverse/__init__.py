"""Dense linear algebra: array primitives on the host, and the algebra that is written over them."""

"""Many LPs of one shape, each solved on a small condensed tableau. `solve.py` is the entry.

`host/` and `gpu/` are twins: a compiled loop over the problems, and tensor operations on them all.
"""

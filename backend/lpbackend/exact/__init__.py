"""The simplex method in rational arithmetic, which needs no tolerance. `proof.py` is the entry."""

"""The families of cuts, one in each file. `base.py` has their interface."""

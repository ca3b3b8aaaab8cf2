"""The pricing rules, one in each file. `base.py` says how to write one."""

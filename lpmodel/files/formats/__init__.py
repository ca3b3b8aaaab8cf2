"""The formats of model files, one to a module or folder. `base.py` says how to add one."""

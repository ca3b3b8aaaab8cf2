"""The rules that the option `ratio_test` names, one in each file. See `base.py`."""

"""The revised simplex method for bounded variables, primal and dual.

`driver.py` is the way in. `dual.py` and `primal.py` hold the iterations, which are made of pricing
(`pricing/`), a ratio test (`dual_ratio_test.py`, `primal_ratio_test.py`) and `update.py`.
"""

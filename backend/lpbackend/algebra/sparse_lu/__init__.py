"""The sparse engine: LU factors of the basis, with Forrest-Tomlin updates.

`factorizer`, `markowitz` and `dense_lu` compute the `factors`. `forrest_tomlin` has the LU update,
FTRAN and BTRAN, which it builds from `triangular_solves`. `rowwise_matrix` has PRICE.
"""

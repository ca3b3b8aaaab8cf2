"""The factorisation L D Lᵀ of the sparse systems of an interior-point method.

`gram` is the matrix. `minimum_degree` and `dissection` order its graph, `elimination_tree` counts
what an order costs, `supernodes` lays out L, and `analysis` chooses among them. `cholesky` computes
L, with the kernels of `panel`, and `team` shares that work among threads.
"""

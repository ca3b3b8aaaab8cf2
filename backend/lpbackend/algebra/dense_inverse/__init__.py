"""The dense engine: an explicit inverse of the working basis, in `algebra`.

It is written over `block` and `matrix_view`, which the tableau shares and the gpu package overrides
with tensor operations. Their inner loops on the host are in `kernels`.
"""

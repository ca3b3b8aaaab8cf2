cimport cython
from lpbackend.algebra.dense_inverse.block cimport Block, Picks
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Index, Indices, Reals

@cython.final
cdef class TensorPicks(Picks):
    cdef readonly object tensor


@cython.final
cdef class TensorBlock(Block):
    cdef readonly object mirror


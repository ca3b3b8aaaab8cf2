cimport cython
from lpbackend.algebra.dense.block cimport Block, Picks
from lpbackend.monitor cimport Monitor
from lpbackend.types cimport Index, Indices, Reals

@cython.final
cdef class TensorPicks(Picks):
    cdef readonly object tensor


@cython.final
cdef class TensorBlock(Block):
    cdef readonly object mirror


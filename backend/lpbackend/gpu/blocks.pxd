cimport cython
from lpbackend.algebra.dense_inverse.block cimport DenseBlock, IndexList
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Index, Indices, Reals

@cython.final
cdef class TensorIndexList(IndexList):
    cdef readonly object store
    cdef Index first, step


@cython.final
cdef class TensorBlock(DenseBlock):
    cdef readonly object mirror
    cdef object window


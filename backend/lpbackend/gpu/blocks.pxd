cimport cython
from lpbackend.algebra.dense_inverse.block cimport DenseBlock, IndexList
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Index, Indices, Reals

@cython.final
cdef class TensorIndexList(IndexList):
    cdef readonly object tensor
    cdef public object writes


@cython.final
cdef class TensorBlock(DenseBlock):
    cdef readonly object mirror
    cdef object window


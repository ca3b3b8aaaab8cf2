cimport cython
from lpbackend.algebra.dense_inverse.block cimport DenseBlock, IndexList
from lpbackend.algebra.dense_inverse.matrix_view cimport MatrixView
from lpbackend.core.types cimport Index

@cython.final
cdef class TensorView(MatrixView):
    cdef DenseBlock matrix

@cython.final
cdef class CsrView(MatrixView):
    cdef object start, owner, index, value, transposed
    cdef DenseBlock spread

cimport cython
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.monitor cimport Monitor
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Word
from lpbackend.mip.arrays cimport sort_by_key
from lpbackend.mip.data cimport MipData
from lpbackend.mip.domain cimport Domain

@cython.final
cdef class IndexSet:
    cdef Indices member, place
    cdef Index count

    cdef void put(self, Index k, Flag is_member) noexcept nogil

@cython.final
cdef class LocalSearch:
    cdef MipData data
    cdef Domain domain
    cdef SparseMatrix rows, columns
    cdef readonly Reals x
    cdef Reals activity, unit, weight, step, gain, kink, kink_slope
    cdef Indices kinks
    cdef IndexSet violated, gaining
    cdef Index work
    cdef Word seed

    cdef Index random(self, Index count) noexcept nogil
    cdef double violation(self, Index i, double activity) noexcept nogil
    cdef double best_value(self, Index j) noexcept nogil
    cdef void plan_jump(self, Index j) noexcept nogil
    cdef void count_row(self, Index i, double weight) noexcept nogil
    cdef void jump(self, Index j) noexcept nogil
    cdef Index choose(self) noexcept nogil

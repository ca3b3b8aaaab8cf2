cimport cython
from lpbackend.core.types cimport Flag, Index, Reals
from lpbackend.core.sparse_vector cimport SparseVector

@cython.final
cdef class CandidateList:
    cdef Reals merit, ceiling
    cdef Index size, block_count
    cdef Flag is_all_changed

    cdef void set(self, Index entry, double merit) noexcept nogil
    cdef void note_changes(self, SparseVector changed) noexcept nogil
    cdef Index best(self) noexcept nogil
    cdef double largest_in(self, Index block) noexcept nogil

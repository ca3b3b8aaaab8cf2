cimport cython
from lpbackend.core.matrix cimport SparseMatrix
from lpbackend.core.sparse_vector cimport SparseVector
from lpbackend.core.types cimport Flag, Index, Indices, Reals, Void
from lpbackend.mip.cuts.draft cimport CutDraft
from lpbackend.mip.cuts.separation_point cimport LEAST_EFFICACY, OFF_BOUND, SeparationPoint
from lpbackend.mip.domain cimport Domain

@cython.final
cdef class CutPool:
    cdef Domain domain
    cdef CutDraft draft
    cdef readonly Index count
    cdef Indices start, index, age
    cdef Reals x, value, limit, norm, dense
    cdef double cost_norm

    cdef Flag add_draft(self) except -1
    cdef Void store(self) except -1
    cdef double product(self, Index cut, Reals x) noexcept
    cdef double score(self, Index cut) noexcept
    cdef Flag is_parallel(self, Index cut, Indices taken, Index count, double cosine) noexcept
